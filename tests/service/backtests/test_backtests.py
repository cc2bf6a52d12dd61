from datetime import date

import numpy as np
import pytest

from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import ORIGIN, simulated, station_with

JANUARY = {"type": "HDD", "base": 18, "start": "2030-01-01", "end": "2030-01-31"}
CALL = {"index": JANUARY, "payoff": {"type": "call", "strike_quantile": 0.7, "tick": 10, "limit": 500}}


def start(client, station_id, **request):
    return client.post(
        "/v1/backtests", json={"station_id": station_id, "contract": CALL, "history_years": 10} | request
    )


@pytest.fixture
def run(client, finish_job):
    return lambda station_id, **request: client.get(
        finish_job(start(client, station_id, **request))["result_url"]
    ).json()


def test_a_year_is_what_calibration_quote_and_index_give(client, run):
    station_id = station_with(client, simulated(years=17))
    backtest = run(station_id)
    assert [year["year"] for year in backtest["years"]] == list(range(1991, 1997))
    assert [score["years"] for score in backtest["scores"]] == [6] * 7

    year = backtest["years"][-1]
    forecast, period = year["forecasts"][0], JANUARY | {"start": "1996-01-01", "end": "1996-01-31"}
    window = {"station_id": station_id, "start": "1985-12-03", "end": "1995-12-02"}
    request = {
        "parameter_set_id": client.post("/v1/calibrations", json=window).json()["id"],
        "valuation_date": year["valuation_date"],
        "contract": CALL | {"index": period},
    }
    quote = client.post("/v1/quotes", json=request).json()
    assert (forecast["forecaster"], year["valuation_date"]) == ("two_factor", "1995-12-02")
    assert (forecast["strikes"][0], forecast["priced"]) == pytest.approx(
        (quote["strike"], quote["expected_payoff"]), 1e-3
    )
    assert year["index"] == client.get(f"/v1/stations/{station_id}/index", params=period).json()["value"]
    assert forecast["paid"] == pytest.approx(np.clip(10 * (year["index"] - forecast["strikes"][0]), 0, 500))

    own = [year["forecasts"][0] for year in backtest["years"]]
    ratio = sum(each["paid"] for each in own) / sum(each["priced"] for each in own)
    assert backtest["scores"][0]["paid_over_priced"] == pytest.approx(ratio)


def test_its_request_repeats_it_after_a_correction_and_it_can_be_listed_and_deleted(client, run):
    station_id = station_with(client, simulated(years=13), midpoints=True)
    first = run(station_id, contract={"preset": "us", "index": JANUARY | {"base": None}, "payoff": CALL["payoff"]})
    station_with(client, DailySeries(date(1992, 1, 15), np.array([-5.5])), station_id, midpoints=True)
    assert run(**first["request"])["years"] == first["years"]
    listed = client.get("/v1/backtests", params={"station_id": station_id}).json()["items"]
    assert (len(listed), listed[1]["scores"]) == (2, first["scores"])
    assert client.delete(f"/v1/backtests/{first['id']}").status_code == 204
    assert client.get(f"/v1/backtests/{first['id']}").status_code == 404


def test_missing_days_and_missing_answers_are_reported(client, run):
    series = simulated(years=14)
    lost = (series.dates >= np.datetime64(date(1992, 1, 10))) & (series.dates <= np.datetime64(date(1992, 1, 20)))
    lost |= series.dates == np.datetime64(date(1993, 1, 5))
    station_id = station_with(client, DailySeries(ORIGIN, np.where(lost, np.nan, series.values - 5)))
    swap = {"index": JANUARY | {"type": "CAT", "base": None}, "payoff": {"type": "swap", "strike": 0}}
    backtest = run(station_id, contract=swap, forecasters=["burn", "gamma_fit"])
    assert [(year["index"] is None, year["missing_days"]) for year in backtest["years"]] == [(0, 0), (1, 11), (0, 1)]
    assert [(score["forecaster"], score["years"], score["paid_over_priced"]) for score in backtest["scores"]] == [
        ("burn", 2, None)
    ]
    codes = [warning["code"] for warning in backtest["warnings"]]
    assert codes == ["years_left_out", "days_filled", "forecasts_missing", "few_payouts"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"history_years": 30}, "history_years"),
        ({"first_year": 2000}, "first_year"),
        ({"first_year": 1992, "last_year": 1991}, "last_year"),
        ({"contract": CALL | {"index": JANUARY | {"end": "2029-01-01"}}}, "contract.index.end"),
        ({"contract": CALL | {"payoff": {"type": "put"}}}, "contract.payoff.strike"),
    ],
)
def test_what_cannot_be_tested_is_refused_before_a_job_is_made(client, changes, field):
    response = start(client, station_with(client, simulated(years=13)), **changes)
    assert response.status_code == 422
    assert [error["field"] for error in response.json()["errors"]] == [field]


def test_an_unlikely_base_in_a_stated_unit_is_warned_of(client, run):
    contract = CALL | {"index": JANUARY | {"base": 65, "unit": "C"}}
    backtest = run(station_with(client, simulated(years=13)), contract=contract, forecasters=["burn"])
    assert (backtest["warnings"][0]["code"], backtest["warnings"][0]["severity"]) == ("implausible_base", "serious")
