import csv
import io
from concurrent.futures import ThreadPoolExecutor

from tests.service.books.steps import basket_of, id_of, new_book, position, post_position, post_valuation, quote, value
from tests.service.quotes.steps import CALL, HDD, created, hand_set, refused

EUROS, DOLLARS = CALL | {"currency": "EUR"}, CALL | {"currency": "USD"}


def test_a_book_lists_exports_and_removes_its_positions(client, sites):
    book = new_book(client)
    first = position(client, book, sites[0], payoff=EUROS, premium=4.5)
    second = position(client, book, basket_of(sites, 0.5, -0.25), quantity=-2)
    assert (id_of(book)[:4], first["id"][:4]) == ("bok_", "pos_")
    page = client.get(f"{book}/positions?limit=1").json()
    assert page["items"] + client.get(f"{book}/positions", params={"cursor": page["next_cursor"]}).json()["items"] == [
        second,
        first,
    ]
    one, other = csv.DictReader(io.StringIO(client.get(f"{book}/positions", headers={"Accept": "text/csv"}).text))
    assert (one["strike"], one["premium"], one["index_type"], other["quantity"]) == ("393.3", "4.5", "HDD", "-2.0")
    assert f"-0.25 {sites[1]['parameter_set_id']} on {sites[1]['station_id']}" in other["basket"]

    assert client.delete(f"{new_book(client)}/positions/{first['id']}").status_code == 404
    assert client.delete(f"{book}/positions/{first['id']}").status_code == 204
    assert refused(client.get(f"{book}/positions/{first['id']}"), 404)[0] == "position_not_found"
    listed = client.get("/v1/books").json()["items"][1]
    assert (listed, listed["revision"], listed["position_count"]) == (client.get(book).json(), 3, 1)


def test_a_quote_is_booked_as_it_was_priced(client, sites):
    book, by_quantile = new_book(client), {"type": "put", "strike_quantile": 0.2, "currency": "EUR"}
    for source in (sites[0], basket_of(sites, 0.5, 0.5)):
        quoted = quote(client, source, payoff=by_quantile, premium={"std_share": 0.2})
        booked = created(client.post(f"{book}/positions", json={"quote_id": quoted["id"], "quantity": 3}))
        assert (booked["contract"], booked["premium"]) == (quoted["contract"], quoted["premium"]["total"])
        assert value(client, book)["positions"][-1]["mark"] == quoted["expected_payoff"]


def test_a_book_has_one_currency_while_anything_names_it(client, sites):
    book, stated = new_book(client), new_book(client, currency="EUR")
    position(client, book, sites[0])
    euros = position(client, book, sites[0], payoff=EUROS)
    for url in (book, stated):
        assert refused(post_position(client, url, sites[0], payoff=DOLLARS)) == (
            "currency_mismatch",
            "contract.payoff.currency",
        )
    client.delete(f"{book}/positions/{euros['id']}")
    position(client, book, sites[0], payoff=DOLLARS)
    assert (client.get(book).json()["currency"], client.get(stated).json()["position_count"]) == ("USD", 0)


def test_of_two_currencies_at_once_only_one_gets_in(client, sites):
    book = new_book(client)
    with ThreadPoolExecutor(6) as pool:
        answers = list(
            pool.map(lambda payoff: post_position(client, book, sites[0], payoff=payoff), [EUROS, DOLLARS] * 3)
        )
    assert sorted(answer.status_code for answer in answers) == [201] * 3 + [422] * 3
    assert client.get(book).json()["position_count"] == 3


def test_what_could_not_be_valued_is_not_booked(client, sites):
    book, site = new_book(client), sites[0]
    burn = quote(client, {"station_id": site["station_id"]}, method="burn")["id"]
    for answer, expected in [
        (post_position(client, book, {"parameter_set_id": hand_set(client)}), ("station_required", "station_id")),
        (post_position(client, book, {"station_id": site["station_id"]}), ("missing_field", "parameter_set_id")),
        (post_position(client, book, site | basket_of(sites, 1)), ("conflicting_fields", "parameter_set_id")),
        (post_position(client, book, site, quantity=0), ("invalid_request", "quantity")),
        (post_position(client, book, site, HDD | {"element": "tmax"}), ("element_mismatch", "contract.index.element")),
        (
            post_position(client, book, site, payoff={"type": "call", "strike_quantile": 0.9}),
            ("strike_in_points_required", "contract.payoff.strike_quantile"),
        ),
        (post_position(client, book, {"quote_id": burn}), ("conflicting_fields", "contract")),
        (client.post(f"{book}/positions", json={"quote_id": burn, "quantity": 1}), ("missing_field", "quote_id")),
        (client.post(f"{book}/positions", json=site | {"quantity": 1}), ("missing_field", "contract")),
    ]:
        assert refused(answer) == expected
    assert refused(client.post(f"{book}/positions", json={"quote_id": "quo_0", "quantity": 1}), 404) == (
        "quote_not_found",
        "quote_id",
    )
    assert refused(post_position(client, "/v1/books/bok_0", site), 404)[0] == "book_not_found"
    assert client.get(book).json()["revision"] == 0


def test_the_limits_leave_nothing_half_stored(client, sites, monkeypatch):
    monkeypatch.setattr("degreedesk.service.books.positions.MOST_STATIONS", 2)
    monkeypatch.setattr("degreedesk.service.books.positions.MOST_POSITIONS", 2)
    book = new_book(client)
    position(client, book, basket_of(sites, 1, 1))
    assert refused(post_position(client, book, sites[2]))[0] == "too_many_stations"
    position(client, book, sites[1])
    assert refused(post_position(client, book, sites[1]))[0] == "too_many_positions"
    assert client.get(book).json()["revision"] == 2
    assert client.delete(f"/v1/stations/{sites[2]['station_id']}").status_code == 204


def test_a_position_a_job_and_a_valuation_each_hold_what_they_use(client, sites, finish_job):
    book = new_book(client)
    used = [f"/v1/parameter-sets/{sites[1]['parameter_set_id']}", f"/v1/stations/{sites[1]['station_id']}"]

    def deletions():
        return [client.delete(url).status_code for url in used]

    booked = position(client, book, basket_of(sites, 0.5, 0.5), payoff={"type": "swap", "strike": 300})
    assert deletions() == [409, 409]
    queued = post_valuation(client, book, {"Prefer": "respond-async"})
    client.delete(f"{book}/positions/{booked['id']}")
    assert (deletions(), refused(client.delete(book), 409)[0]) == ([409, 409], "book_in_use")
    valuation = finish_job(queued)["result_url"]
    assert (deletions(), len(client.get(valuation).json()["positions"])) == ([409, 409], 1)
    assert client.delete(valuation).status_code == 204
    assert deletions() == [204, 204]


def test_a_deleted_book_lets_go_of_everything(client, sites):
    book = new_book(client)
    position(client, book, sites[0])
    value(client, book)
    client.post(f"{post_valuation(client, book, {'Prefer': 'respond-async'}).headers['Location']}/cancel")
    assert client.delete(book).status_code == 204
    assert client.get(f"{book}/valuations").status_code == 404
    assert client.delete(f"/v1/stations/{sites[0]['station_id']}").status_code == 204


def test_a_position_keeps_its_number_and_the_exports_name_what_they_are_of(client, sites):
    book = new_book(client)
    for site, name in zip(sites, ("Kew", "=Orly"), strict=False):
        client.patch(f"/v1/stations/{site['station_id']}", json={"name": name})
    first, _, third = (position(client, book, source) for source in (sites[0], sites[1], sites[0]))
    for removed in (first, third):
        client.delete(f"{book}/positions/{removed['id']}")
    assert position(client, book, basket_of(sites, 1, 1))["number"] == 4
    valuation = value(client, book)
    named = [("2", "'=Orly", "Winter"), ("4", "Kew, =Orly", "Winter")]
    for path in ("positions.csv", f"valuations/{valuation['id']}.csv"):
        rows = list(csv.DictReader(io.StringIO(client.get(f"{book}/{path}").text)))
        assert [(row["number"], row["station_name"], row["book_name"]) for row in rows] == named
    assert (rows[0]["valuation_id"], rows[0]["valuation_date"]) == (valuation["id"], "2018-12-02")
    assert client.get(f"{book}/valuations").json()["items"][0]["request"] == valuation["request"]


def test_a_currency_is_refused_in_words(client):
    problem = client.post("/v1/books", json={"name": "Winter", "currency": "euro"}).json()
    assert problem["detail"] == "currency: Write the currency as three capital letters, such as EUR."
