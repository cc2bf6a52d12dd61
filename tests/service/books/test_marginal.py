from datetime import date

import pytest

from tests.service.books.steps import (
    basket_of,
    cold_forecast,
    contract,
    id_of,
    new_book,
    new_site,
    position,
    post_quote,
    quote,
    value,
)
from tests.service.quotes.steps import CALL, CAT, HDD, codes, created, figures, hand_set, refused

PUT = {"type": "put", "strike": 300}
ASYNC = {"Prefer": "respond-async"}


@pytest.fixture
def book(client, sites):
    book = new_book(client, currency="EUR")
    position(client, book, sites[0], payoff=CALL | {"strike": 340})
    position(client, book, sites[1], CAT, {"type": "put", "strike": 130})
    return book


def valuations(client, book):
    return [each["id"] for each in client.get(f"{book}/valuations").json()["items"]]


@pytest.mark.parametrize("held", ["in the book", "elsewhere", "basket"])
def test_it_is_what_booking_the_contract_then_changes(client, sites, book, held):
    source = {"in the book": sites[1], "elsewhere": sites[2], "basket": basket_of(sites[::-1], 0.7, 0.3)}[held]
    before = value(client, book)
    quoted = quote(client, source, HDD | {"end": "2019-02-10"}, CALL | {"strike": 470, "tick": 3}, book_id=id_of(book))
    created(client.post(f"{book}/positions", json={"quote_id": quoted["id"], "quantity": 1}))
    after, marginal = value(client, book), quoted["marginal"]
    assert (marginal["valuation_id"], marginal["book_cvar"]) == (before["id"], before["cvar"])
    for name in ("var", "cvar"):
        assert marginal[name] == pytest.approx(after[name] - before[name], rel=1e-4)
    assert quoted["expected_payoff"] < marginal["cvar"] < quoted["risk"]["cvar"]


def test_against_an_empty_book_it_is_the_contracts_own_risk(client, sites):
    quoted = quote(client, sites[0], book_id=id_of(new_book(client)))
    for name in ("var", "cvar"):
        assert quoted["marginal"][name] == pytest.approx(quoted["risk"][name], rel=0.005)


def test_a_settled_contract_adds_what_it_paid(client, sites, book):
    value(client, book)
    quoted = quote(
        client, sites[2], HDD | {"start": "2018-01-01", "end": "2018-01-31"}, CALL | {"strike": 0}, book_id=id_of(book)
    )
    assert [quoted["marginal"][name] for name in ("var", "cvar")] == pytest.approx([quoted["expected_payoff"]] * 2)


def test_the_premium_can_be_loaded_on_it_and_a_hedge_bears_no_load(client, sites, book):
    value(client, book)
    terms = {"book_id": id_of(book), "premium": {"cost_of_capital": 0.1, "capital": "marginal"}}
    more, hedge = (
        quote(client, sites[2], ladder={"strikes": [350]}, **terms),
        quote(client, sites[0], payoff=PUT, **terms),
    )
    for each in (more, more["ladder"][0]):
        assert each["premium"]["risk_load"] == pytest.approx(0.1 * (each["marginal"]["cvar"] - each["expected_payoff"]))
        assert 0 < each["premium"]["risk_load"] < 0.1 * (each["risk"]["cvar"] - each["expected_payoff"])
    assert hedge["marginal"]["cvar"] < hedge["expected_payoff"] == hedge["premium"]["total"]


def test_the_book_is_valued_again_only_once_something_has_changed(client, sites, book):
    def used(**more):
        return quote(client, sites[0], book_id=id_of(book), **more)["marginal"]["valuation_id"]

    asked = value(client, book, seed=4, forecasts=[cold_forecast(client, sites[1])])
    assert used(risk_level=0.95) == asked["id"]
    position(client, book, sites[2])
    assert used() == used() == valuations(client, book)[0] != asked["id"]
    assert client.get(f"{book}/valuations/{used()}").json()["request"] == asked["request"]
    client.delete(f"/v1/stations/{sites[2]['station_id']}/observations?start=2005-01-01&end=2005-01-02")
    assert [used(), used(valuation_date="2018-12-01")] == valuations(client, book)[1::-1]
    assert len(valuations(client, book)) == 4


@pytest.mark.slow
def test_a_job_a_price_and_a_late_replay_have_the_same_figures(client, sites, book, finish_job, monkeypatch, today_is):
    today_is("2018-12-03")
    monkeypatch.setattr("degreedesk.service.books.valuations.KEPT_SCENARIOS", 1)
    queued = post_quote(client, sites[2], headers=ASYNC, book_id=id_of(book), valuation_date=None)
    request = {"contract": {"index": HDD, "payoff": CALL}, "book_id": id_of(book)} | sites[2]
    [price] = client.post("/v1/prices", json={"quotes": [request]}).json()["items"]
    assert valuations(client, book) == []
    position(client, book, sites[0], quantity=50)
    first = client.get(finish_job(queued)["result_url"]).json()
    assert price["marginal"] == first["marginal"] | {"valuation_id": None}
    value(client, book)
    replay = f"/v1/quotes/{first['id']}/replay"
    assert figures(created(client.post(replay))) == figures(first)
    assert figures(client.get(finish_job(client.post(replay, headers=ASYNC))["result_url"]).json()) == figures(first)
    assert len(valuations(client, book)) == 2
    assert (
        refused(client.delete(f"{book}/valuations/{first['marginal']['valuation_id']}"), 409)[0] == "valuation_in_use"
    )
    assert refused(client.delete(book), 409)[0] == "book_in_use"


def test_scenarios_of_another_scheme_are_drawn_again(client, sites, book, monkeypatch):
    value(client, book)
    monkeypatch.setattr("degreedesk.service.books.marginal.SCHEME", 0)
    monkeypatch.setattr(
        "degreedesk.service.books.marginal.BookScenarios.from_text", lambda *_: pytest.fail("they were read")
    )
    assert quote(client, sites[0], book_id=id_of(book))["marginal"]["valuation_id"] == valuations(client, book)[0]


@pytest.mark.slow
def test_a_contract_and_its_book_have_the_same_forecast(client, sites, book):
    against, week = {"book_id": id_of(book)}, HDD | {"start": "2018-12-03", "end": "2018-12-12"}
    position(client, book, sites[0], week, CALL | {"strike": 120})
    before, forecast = value(client, book)["id"], cold_forecast(client, sites[0])

    def used(**more):
        made = quote(client, sites[0], week, CALL | {"strike": 150}, **against, **more)
        valuation = client.get(f"{book}/valuations/{made['marginal']['valuation_id']}").json()
        assert figures(created(client.post("/v1/quotes", json=made["request"]))) == figures(made)
        return made["forecast_ids"], {each["forecast_id"] for each in valuation["stations"]} - {None}

    assert used() == used(forecast=forecast) == ([forecast["id"]], {forecast["id"]})
    assert used(use_forecast=False) == ([], set())
    # January lies beyond the forecast, so a contract on it has no view of its own.
    assert "book_forecast_differs" not in codes(
        quote(client, sites[0], valuation_id=value(client, book)["id"], **against)
    )
    old = against | {"valuation_id": before}
    assert refused(post_quote(client, sites[0], week, **old)) == ("book_forecast_differs", "valuation_id")
    assert codes(quote(client, sites[0], week, accept=["book_forecast_differs"], **old))[-1] == "book_forecast_differs"


@pytest.mark.slow
def test_by_default_a_contract_is_dated_so_that_its_book_forgets_nothing(client, sites, book, today_is, finish_job):
    today_is("2018-12-03")
    late, against = new_site(client, 2, last=date(2018, 11, 30)), {"book_id": id_of(book), "valuation_date": None}
    job = finish_job(post_quote(client, late, headers={"Prefer": "respond-async"}, **against))
    made = client.get(job["result_url"]).json()
    assert made["valuation_date"] == "2018-12-02"
    assert figures(created(client.post(f"/v1/quotes/{made['id']}/replay"))) == figures(made)
    [price] = client.post("/v1/prices", json={"quotes": [late | contract() | against]}).json()["items"]
    assert price["marginal"] == made["marginal"]


def test_a_payout_that_the_book_cannot_show_is_a_warning(client, sites, book):
    value(client, book)
    assert codes(quote(client, sites[0], CAT, PUT | {"strike": -40}, book_id=id_of(book)))[-1] == "rare_positions"


def test_what_has_no_marginal_risk_is_refused(client, sites, book):
    against, site, valued = {"book_id": id_of(book)}, sites[0], value(client, book, valuation_date="2018-12-01")["id"]
    for source, more, expected in [
        (site, {"premium": {"cost_of_capital": 0.1, "capital": "marginal"}}, ("missing_field", "book_id")),
        (site, against | {"premium": {"capital": "marginal"}}, ("missing_field", "premium.cost_of_capital")),
        (site, against | {"method": "burn"}, ("field_not_applicable", "book_id")),
        (site, against | {"state": {"temperature": 0}}, ("conflicting_fields", "state")),
        (site, against | {"payoff": CALL | {"currency": "USD"}}, ("currency_mismatch", "contract.payoff.currency")),
        (site, against | {"valuation_id": valued}, ("conflicting_fields", "valuation_date")),
        (site, against | {"ladder": {"strikes": list(range(101))}}, ("ladder_too_large", "ladder")),
        ({"parameter_set_id": hand_set(client)}, against, ("station_required", "station_id")),
        (new_site(client, 2, date(2017, 1, 1)), against, ("too_little_in_common", "book_id")),
    ]:
        assert refused(post_quote(client, source, **more)) == expected
    assert refused(post_quote(client, site, book_id="bok_0"), 404) == ("book_not_found", "book_id")
    assert valuations(client, book) == [valued]
