"""A station that moved, with its adjustment, against the same weather read at the new site all along."""

from datetime import date
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import simulated, station_with
from tests.service.quotes.steps import calibrated, codes, created, post_quote, quote, refused, terms

MOVE = {"date": "1995-01-10", "size": -0.8}
JANUARY = {"type": "CAT", "start": "2000-01-01", "end": "2000-01-31"}
CALL = {"type": "call", "strike": 230}
# The sets are fitted on all twenty years, and some of these quotes are as of the move.
HINDSIGHT = ["fitted_after_valuation_date"]


def before_move(series, size):
    return DailySeries(series.start, series.values - size * (series.dates < np.datetime64(MOVE["date"])))


@pytest.fixture
def sites(client):
    series = simulated(years=20)
    clean, moved = station_with(client, series), station_with(client, before_move(series, MOVE["size"]))
    return SimpleNamespace(
        clean=clean,
        moved=moved,
        true=calibrated(client, clean, model="gaussian"),
        adjusted=calibrated(client, moved, model="gaussian", adjustments=[MOVE]),
    )


def january(year):
    return JANUARY | {"start": f"{year}-01-01", "end": f"{year}-01-31"}


def prices(answer):
    history = answer["history"]
    baselines = [*history["burn"].values(), history["index_fit"]["normal"]]
    return [each["expected_payoff"] for each in (answer, *baselines)] + [year["index"] for year in history["years"]]


def test_the_adjusted_price_and_history_are_the_clean_ones(client, sites):
    for method in ("auto", "burn"):
        true, unadjusted, adjusted = (
            quote(client, each, JANUARY, CALL, valuation_date="1999-12-31", method=method)
            for each in (sites.true, calibrated(client, sites.moved, model="gaussian"), sites.adjusted)
        )
        assert prices(adjusted) == pytest.approx(prices(true), rel=1e-6)
        assert unadjusted["expected_payoff"] != pytest.approx(true["expected_payoff"], rel=0.02)
        assert codes(adjusted) == codes(true)
        assert adjusted["history"]["adjustments"] == [MOVE | {"standard_error": None}]
        assert unadjusted["history"]["adjustments"] == []


def test_a_job_and_a_study_are_adjusted_too(client, sites, finish_job):
    day = {"valuation_date": "1995-01-20", "accept": HINDSIGHT}
    soon = JANUARY | {"start": "1995-01-21", "end": "1995-02-20"}
    job = finish_job(post_quote(client, sites.adjusted, soon, CALL, headers={"Prefer": "respond-async"}, **day))
    true = quote(client, sites.true, soon, CALL, **day)
    assert prices(client.get(job["result_url"]).json()) == pytest.approx(prices(true), rel=1e-6)
    studies = [
        created(client.post("/v1/sensitivities", json=terms(each, soon, CALL, vary={"kappa": [0.5]}, **day)))
        for each in (sites.true, sites.adjusted)
    ]
    assert studies[1]["scenarios"][0]["change"] == pytest.approx(studies[0]["scenarios"][0]["change"], rel=1e-6)


def test_observed_days_and_settlement_are_never_adjusted(client, sites):
    def fell(end):
        return client.get(f"/v1/stations/{sites.moved}/index", params=january(1995) | {"end": end}).json()["value"]

    running, settled = (
        quote(client, sites.adjusted, january(1995), CALL, valuation_date=day, accept=HINDSIGHT)
        for day in ("1995-01-15", "1995-02-01")
    )
    true = quote(client, sites.true, january(1995), CALL, valuation_date="1995-01-15", accept=HINDSIGHT)
    assert running["index"]["accrued"] == pytest.approx(fell("1995-01-15"))
    assert running["index"]["mean"] == pytest.approx(true["index"]["mean"] + 9 * 0.8)
    assert settled["index"]["mean"] == pytest.approx(fell("1995-01-31"))
    assert "period_before_move" not in codes(running) + codes(settled)


def test_before_the_move_the_state_is_the_true_anomaly_and_its_temperature_as_read(client, sites):
    soon, day = january(1995) | {"start": "1995-01-10"}, {"valuation_date": "1995-01-08", "accept": HINDSIGHT}
    true, adjusted = (quote(client, each, soon, CALL, **day) for each in (sites.true, sites.adjusted))
    assert adjusted["state"]["temperature"] == pytest.approx(true["state"]["temperature"] + 0.8)
    given = quote(client, sites.adjusted, soon, CALL, state={"temperature": adjusted["state"]["temperature"]}, **day)
    assert [each["index"]["mean"] for each in (adjusted, given)] == pytest.approx([true["index"]["mean"]] * 2)
    assert "period_before_move" not in codes(adjusted)


def test_days_before_the_move_cannot_be_priced_in_silence(client, sites):
    for method in ("auto", "burn"):
        early = partial(post_quote, client, sites.adjusted, january(1995), CALL, valuation_date="1994-12-01")
        assert refused(early(method=method, accept=HINDSIGHT))[0] == "period_before_move"
        assert "period_before_move" in codes(created(early(method=method, accept=[*HINDSIGHT, "period_before_move"])))


def test_a_simulated_series_is_at_the_level_that_the_station_reads(client, sites):
    read, true = (
        client.get(f"/v1/parameter-sets/{each}/series?start=1995-01-08&end=1995-01-11").json()["paths"][0]
        for each in (sites.adjusted, sites.true)
    )
    assert np.subtract(read, true) == pytest.approx([-MOVE["size"]] * 2 + [0] * 2, abs=2e-3)


def test_another_station_is_not_adjusted(client, sites):
    request = {"valuation_date": "1999-12-31", "method": "burn", "station_id": sites.clean}
    true, other = (quote(client, each, JANUARY, CALL, **request) for each in (sites.true, sites.adjusted))
    assert other["history"] == true["history"]
    assert "adjustments_not_applied" in codes(other)


def test_days_that_were_corrected_since_are_not_adjusted_twice_in_silence(client, sites):
    burn = partial(post_quote, client, sites.adjusted, JANUARY, CALL, valuation_date="1999-12-31", method="burn")
    station_with(client, DailySeries(date(1998, 1, 1), np.linspace(0, 20, 1000)), sites.moved)
    assert "adjusted_days_changed" not in codes(created(burn()))
    station_with(client, simulated(years=20), sites.moved)
    assert refused(burn())[0] == "adjusted_days_changed"


def test_a_count_on_whole_fahrenheit_keeps_its_resolution_and_moves_by_the_right_share(client):
    def read(series):
        return station_with(client, DailySeries(series.start, ((series.values * 1.8 + 32).round() - 32) / 1.8))

    # Added to whole degrees, so small a step would take every day on the threshold across it.
    series, size = simulated(years=20), 0.1
    count = {"type": "DAYS_ABOVE", "threshold": 66, "unit": "F", "start": "1996-05-01", "end": "1996-09-30"}
    moved = read(before_move(series, size))
    sets = [calibrated(client, each, model="gaussian") for each in (read(series), moved)]
    sets.append(calibrated(client, moved, model="gaussian", adjustments=[MOVE | {"size": size}]))
    true, unadjusted, adjusted = (
        quote(client, each, count, method="burn", valuation_date="1994-12-31") for each in sets
    )
    means = [each["history"]["burn"]["raw"]["index_mean"] for each in (true, unadjusted, adjusted)]
    assert adjusted["index"]["resolution"] == "whole_f"
    assert abs(means[2] - means[0]) < 0.5 < means[0] - means[1]


def test_a_backtest_adjusts_what_is_known_and_never_the_outcome(client, sites, finish_job):
    def years(station, **more):
        request = {"station_id": station, "contract": {"index": JANUARY, "payoff": CALL}, "history_years": 10}
        request |= {"first_year": 1994, "last_year": 1996, "forecasters": ["gaussian", "burn"], **more}
        found = client.get(finish_job(client.post("/v1/backtests", json=request))["result_url"]).json()["years"]
        return [[year["index"], *(each["mean"] for each in year["forecasts"])] for year in found]

    true, unadjusted, adjusted = years(sites.clean), years(sites.moved), years(sites.moved, adjustments=[MOVE])
    assert adjusted[:2] == unadjusted[:2]
    assert adjusted[2] == pytest.approx(true[2]) and adjusted[2] != pytest.approx(unadjusted[2], rel=0.01)


def test_adjustments_add_up_are_kept_in_order_and_say_when_they_make_no_step(client):
    station = station_with(client, simulated(years=12))

    def fit(*adjustments):
        written = [{"date": str(date(year, 1, 1)), "size": size} for year, size in adjustments]
        request = {"station_id": station, "model": "gaussian", "adjustments": written}
        return created(client.post("/v1/calibrations", json=request))

    plain, idle, late = fit(), fit((1980, 1)), fit((2001, 1), (2000, 0.5))
    assert idle["parameters"] == plain["parameters"]
    assert late["parameters"]["alpha0"] == pytest.approx(plain["parameters"]["alpha0"] + 1.5)
    assert codes(idle) == [*codes(plain), "adjustment_without_effect"]
    assert codes(late) == [*codes(plain), "adjustment_shifts_window"]
    stored = client.get(f"/v1/parameter-sets/{late['id']}").json()["adjustments"]
    assert [each["size"] for each in stored] == [0.5, 1]


@pytest.mark.parametrize(
    ("adjustments", "field"),
    [
        ([MOVE, MOVE | {"size": 1}], "adjustments"),
        ([MOVE | {"size": 5.1}], "adjustments.0.size"),
        ([MOVE | {"unit": "F"}], "adjustments.0.unit"),
        ([MOVE | {"date": f"{1900 + n}-01-01"} for n in range(51)], "adjustments"),
    ],
)
def test_bad_adjustments_are_refused(client, adjustments, field):
    response = client.post("/v1/calibrations", json={"station_id": "stn_demo", "adjustments": adjustments})
    assert refused(response) == ("invalid_request", field)
