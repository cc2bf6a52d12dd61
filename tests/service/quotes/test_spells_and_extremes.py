"""Quotes and backtests on maxima and minima that need no model."""

import csv
import io
import json

import numpy as np
import pytest

from degreedesk.service.quotes.tables import QuoteRow
from tests.service.quotes.steps import post_quote, quote, refused, upload_berlin, upload_file

JULY = {"start": "2018-07-01", "end": "2018-07-31"}
SPELL = {"type": "SPELL_ABOVE", "element": "tmax", "threshold": 25, "inclusive": True, **JULY}
HIGHEST = {"type": "MAXIMUM", "element": "tmax", **JULY}
LOWEST = {"type": "MINIMUM", "element": "tmin", **JULY}
SWAP = {"type": "swap", "strike": 10}


@pytest.fixture
def station(client, shared):
    return upload_berlin(client, shared)


def on_history(client, station, index, day="2018-06-01", method="burn", payoff=SWAP, **more):
    return quote(client, None, index, payoff, station_id=station, method=method, valuation_date=day, **more)


def settled(client, station, index, year=2018):
    period = {"start": f"{year}-07-01", "end": f"{year}-07-31"}
    return client.get(f"/v1/stations/{station}/index", params=index | period).json()["value"]


@pytest.mark.slow
@pytest.mark.parametrize("index", [SPELL, HIGHEST, LOWEST])
def test_burn_is_the_mean_of_past_settlements_and_a_fit_lies_near(client, station, index):
    past = [settled(client, station, index, year) for year in range(1988, 2018)]
    burn, fit = (
        on_history(client, station, index, method=method, history={"detrend": False})
        for method in ("burn", "index_fit")
    )
    assert burn["expected_payoff"] == pytest.approx(np.mean(past) - 10)
    assert fit["expected_payoff"] == pytest.approx(burn["expected_payoff"], abs=0.05)
    assert (fit["history"]["index_fit"]["gamma"] is None) == (index is not SPELL)
    over = on_history(client, station, index, "2018-08-15")
    assert (over["status"], over["expected_payoff"]) == ("settled", pytest.approx(settled(client, station, index) - 10))


@pytest.mark.parametrize("method", ["burn", "index_fit"])
@pytest.mark.parametrize(("index", "side"), [(SPELL, 1), (HIGHEST, 1), (LOWEST, -1)])
def test_what_a_running_contract_has_reached_stands(client, station, index, side, method):
    running = on_history(client, station, index, "2018-07-20", method)["index"]
    so_far = client.get(f"/v1/stations/{station}/index", params=index | {"end": "2018-07-20"}).json()["value"]
    assert running["accrued"] == running["quantiles"]["0.01" if side > 0 else "0.99"] == so_far
    assert 0 <= side * (running["mean"] - so_far) < 5


def test_a_gamma_law_is_refused_for_an_extreme(client, station):
    request = {"station_id": station, "method": "index_fit", "history": {"distribution": "gamma"}}
    response = post_quote(client, None, HIGHEST, SWAP, valuation_date="2018-06-01", **request)
    assert refused(response) == ("gamma_fit_impossible", "method")


def test_detrended_extremes_are_values_that_the_station_writes(client, shared):
    ohare = upload_file(client, shared / "stations/files/noaa-ghcnd-dly/USW00094846.dly")
    years = on_history(client, ohare, HIGHEST, "2016-01-01")["history"]["years"]
    written = {round((fahrenheit - 32) / 1.8, 1) for fahrenheit in range(80, 115)}
    assert {year["detrended_index"] for year in years} <= written


def test_the_list_names_the_element_also_of_a_quote_stored_without_one(client, station, session):
    earlier = on_history(client, station, SPELL | {"element": None, "inclusive": None})
    row = session.get(QuoteRow, earlier["id"])
    row.summary = json.dumps(
        {name: value for name, value in json.loads(row.summary).items() if name not in ("element", "inclusive")}
    )
    session.commit()
    on_history(client, station, SPELL)
    items = client.get("/v1/quotes").json()["items"]
    assert [(item["element"], item["inclusive"]) for item in items] == [("tmax", True), ("mean", False)]
    rows = csv.DictReader(io.StringIO(client.get("/v1/quotes?format=csv").text))
    assert [(row["element"], row["inclusive"]) for row in rows] == [("tmax", "true"), ("mean", "false")]


@pytest.mark.parametrize("index", [SPELL, HIGHEST, LOWEST])
def test_a_backtests_baselines_are_that_years_quotes(client, station, finish_job, index):
    request = {
        "station_id": station,
        "contract": {"index": index, "payoff": SWAP},
        "history_years": 25,
        "forecasters": ["burn_detrended", "normal_fit", "burn", "gamma_fit"],
    }
    years = client.get(finish_job(client.post("/v1/backtests", json=request))["result_url"]).json()["years"]
    assert [year["index"] for year in years] == [settled(client, station, index, year) for year in range(2013, 2020)]
    history = on_history(client, station, index, history={"years": 25})["history"]
    quoted = [
        history["burn"]["detrended"],
        history["index_fit"]["normal"],
        history["burn"]["raw"],
        history["index_fit"]["gamma"],
    ]
    priced = [forecast["priced"] for forecast in years[-2]["forecasts"]]
    assert priced == pytest.approx([each["expected_payoff"] for each in quoted if each])
