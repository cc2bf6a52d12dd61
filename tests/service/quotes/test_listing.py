import csv
import io
import json
import re
from datetime import date, timedelta
from itertools import product

import pytest

from degreedesk.service.quotes.tables import QuoteRow
from degreedesk.service.stations.tables import Station
from tests.service.quotes.steps import CAT, codes, new_station, post_quote, quote, refused, upload_days

SWAP = {"type": "swap", "strike": 200}


def listed(client, **filters):
    return [item["id"] for item in client.get("/v1/quotes", params=filters).json()["items"]]


def test_quotes_are_listed_by_station_and_date_a_page_at_a_time(client, paris):
    station = upload_days(client, new_station(client), "2018-12-01", [3, 4, 5])
    a, b, c = (
        quote(client, paris, CAT, SWAP, station_id=place, valuation_date=f"2018-12-0{day}")["id"]
        for day, place in enumerate([station, None, station], 1)
    )
    assert listed(client, station_id=station) == [c, a]
    assert listed(client, valuation_date="2018-12-02") == [b]
    assert listed(client, valuation_from="2018-12-02", parameter_set_id=paris) == [c, b]
    assert listed(client, valuation_to="2018-12-02", station_id=station) == [a]
    today = date.fromisoformat(client.get(f"/v1/quotes/{a}").json()["created_at"][:10])
    assert a in listed(client, created_from=today, created_to=today)
    assert listed(client, created_to=today - timedelta(days=1)) == []
    assert listed(client, cursor=client.get("/v1/quotes?limit=2").json()["next_cursor"]) == [a]
    assert refused(client.get("/v1/quotes?station=x")) == ("invalid_request", "station")


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("-2+3", "'-2+3"),
        ('<script>,"Zürich"', '<script>,"Zürich"'),
        ("x;=1+1", "x;'=1+1"),
        ("Saint-Denis; roof (+2 m), a=b", "Saint-Denis; roof (+2 m), a=b"),
    ],
)
def test_the_export_keeps_names_as_text_and_numbers_as_numbers(client, paris, name, cell):
    station = upload_days(client, new_station(client, name), "2018-12-01", [3, 4])
    result = quote(client, paris, CAT, SWAP, station_id=station)
    response = client.get("/v1/quotes?format=csv")
    (row,) = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    assert (row["id"], row["station_name"], row["limit"]) == (result["id"], cell, "")
    assert float(row["expected_payoff"]) == result["expected_payoff"] < 0
    assert client.get("/v1/quotes", headers={"Accept": "text/csv"}).content == response.content
    assert client.get("/v1/quotes").json()["items"][0]["station_name"] == name


def test_no_name_makes_a_formula_whatever_the_spreadsheet_splits_at(client, paris, session):
    station = upload_days(client, new_station(client), "2018-12-01", [3, 4])
    quote(client, paris, CAT, SWAP, station_id=station)
    # Set past the API, which takes no tabs or line breaks.
    pieces = product(["", "x;", "x\t", "x\n", "x\r", '";', ";;"], ["", " ", '"', ' " '], "=+-@\uff1d")
    for name in ("".join(piece) + "A1" for piece in pieces):
        session.get(Station, station).name = name
        session.commit()
        text = client.get("/v1/quotes?format=csv").text
        for separator in ",;\t":
            cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
            assert not [cell for cell in cells if re.match(r"\s*[-=+@\uff1d]A1", cell)], (name, separator)
        assert next(csv.DictReader(io.StringIO(text, newline="")))["station_name"].replace("'", "") == name


def test_a_quote_reads_back_as_it_was_given_and_holds_its_parameter_set(client, paris):
    response = post_quote(client, paris)
    assert client.get(response.headers["Location"]).content == response.content
    assert refused(client.delete(f"/v1/parameter-sets/{paris}"), 409)[0] == "parameter_set_in_use"
    assert refused(client.get("/v1/quotes/quo_none"), 404)[0] == "quote_not_found"
    assert refused(client.post("/v1/quotes/quo_none/replay"), 404)[0] == "quote_not_found"


def test_a_replay_that_differs_says_so(client, paris, session):
    stored = quote(client, paris)
    session.get(QuoteRow, stored["id"]).document = json.dumps(stored | {"expected_payoff": 2.0})
    session.commit()
    assert codes(client.post(f"/v1/quotes/{stored['id']}/replay").json()) == ["replay_differs"]


def test_binaries_above_and_below_differ_in_the_list_and_the_export(client, paris):
    for direction in ("above", "below"):
        quote(client, paris, CAT, {"type": "binary", "strike": 120, "direction": direction})
    exported = csv.DictReader(io.StringIO(client.get("/v1/quotes.csv").text))
    for rows in (client.get("/v1/quotes").json()["items"], exported):
        assert [row["direction"] for row in rows] == ["below", "above"]
