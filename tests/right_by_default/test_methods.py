"""Faults 16, 17, 18 and 20 of ../shared/reference/wrong-defaults.md, with their right values."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.right_by_default.steps import BERLIN, PARIS, book_of, calibrated, call, made, station_of
from tests.service.quotes.steps import codes, hand_set

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("fitted_once")]

MADRID = "stations/series/madrid_barajas.csv"
HEAT = {"type": "SPELL_ABOVE", "element": "tmax", "threshold": 25, "start": "2018-07-01", "end": "2018-08-03"}


@pytest.fixture
def client(make_client):
    return make_client(max_inline_seconds=60)


def baselines(answer):
    history = answer["history"]
    return [each["expected_payoff"] for each in (*history["burn"].values(), *history["index_fit"].values()) if each]


def days_of(path):
    return pd.read_csv(path, index_col="date", parse_dates=True)


def test_16_past_years_carry_on_a_spell_under_way(client, shared):
    station = station_of(client, shared / BERLIN)
    request = {"contract": {"index": HEAT, "payoff": {"type": "binary", "strike": 20}}, "valuation_date": "2018-07-31"}
    # What followed Berlin's other summer days that were about as hot, after four more above the threshold.
    tmax = days_of(shared / BERLIN).tmax
    alike = (tmax.rolling(5).min() > 25) & (tmax > 32) & tmax.index.month.isin([7, 8]) & (tmax.index.year != 2018)
    went_on = (tmax.rolling(3).min().shift(-3) > 25)[alike]
    assert len(went_on) > 50
    model = made(
        client, "quotes", request, parameter_set_id=calibrated(client, station, element="tmax", end="2018-07-31")
    )
    for method in ("burn", "index_fit"):
        answer = made(client, "quotes", request, station_id=station, method=method, risk_level=0.9)
        assert (answer["index"]["accrued"], codes(answer)) == (17, [])
        assert answer["expected_payoff"] > went_on.mean() > 0.5
        assert answer["expected_payoff"] == pytest.approx(model["expected_payoff"], abs=0.15)
        assert baselines(answer) == baselines(model)
    assert min(baselines(model)) > 0.5


def test_16_so_do_a_baskets(client, shared):
    berlin, paris = (station_of(client, shared / path) for path in (BERLIN, PARIS))
    request = {"contract": {"index": HEAT, "payoff": {"type": "swap", "strike": 0}}, "valuation_date": "2018-07-31"}
    alone = [made(client, "quotes", request, station_id=each, method="burn") for each in (berlin, paris)]
    legs = [{"station_id": each, "weight": 0.5} for each in (berlin, paris)]
    both = made(client, "quotes", request, basket=legs, method="burn")
    assert both["expected_payoff"] == pytest.approx(np.mean([each["expected_payoff"] for each in alone]))


@pytest.mark.parametrize("method", ["burn", "index_fit"])
def test_a_station_that_has_reported_the_period_counts_as_it_fell_beside_a_late_one(client, shared, method):
    berlin, paris = station_of(client, shared / BERLIN), station_of(client, shared / PARIS, last="2018-01-20")
    request = call("HDD", "2018-01-01", "2018-01-31", 0, tick=1) | {"valuation_date": "2018-02-02", "method": method}
    alone = [made(client, "quotes", request, station_id=each) for each in (berlin, paris)]
    both = made(client, "quotes", request, basket=[{"station_id": each, "weight": 0.5} for each in (berlin, paris)])
    assert [each["status"] for each in (*alone, both)] == ["settled", "running", "running"]
    assert both["expected_payoff"] == pytest.approx(np.mean([each["expected_payoff"] for each in alone]), rel=1e-4)
    assert both["risk"]["std"] == pytest.approx(alone[1]["risk"]["std"] / 2, rel=1e-3)


@pytest.mark.parametrize(("years", "is_shrunk"), [(10, True), (19, True), (30, False)])
def test_17_a_short_historys_slope_is_weighed_against_the_usual_warming(client, shared, years, is_shrunk):
    request = call("AVERAGE", "2020-02-01", "2020-02-28", 3) | {"valuation_date": "2019-12-31", "method": "burn"}
    answer = made(client, "quotes", request, station_id=station_of(client, shared / BERLIN), history={"years": years})
    days = days_of(shared / BERLIN)[["tmax", "tmin"]].mean(axis=1)
    past = np.arange(2020 - years, 2020)
    means = np.array([days[f"{year}-02-01" : f"{year}-02-28"].mean() for year in past])
    line = stats.linregress(past, means)
    slope = np.average([line.slope, 0.03], weights=[line.stderr**-2, is_shrunk * 0.015**-2])
    assert answer["history"]["warming"] == pytest.approx(slope)
    assert answer["index"]["mean"] == pytest.approx(np.mean(means + slope * (2020 - past)))


def test_18_a_day_on_the_threshold_counts_as_it_settles(client, shared):
    station = station_of(client, shared / MADRID, "1900")
    source = {"parameter_set_id": calibrated(client, station)}

    def hot_days(threshold, **terms):
        return call("DAYS_ABOVE", "2024-06-01", "2024-08-31", 10, threshold=threshold, **terms)

    def figures(contract):
        dated = {"valuation_date": "2022-10-31"}
        answer = made(client, "quotes", source | contract | dated)
        basket = made(client, "quotes", contract | dated, basket=[source | {"weight": 1}])
        book = made(client, f"{book_of(client, source | contract)}/valuations", dated)
        return [answer["index"]["mean"], answer["expected_payoff"], basket["expected_payoff"], *baselines(answer)], book

    # On tenths, these three settle alike.
    (strict, book), (next_up, _) = figures(hot_days(30)), figures(hot_days(30.1, inclusive=True))
    assert strict == next_up == figures(hot_days(30, resolution="tenths"))[0]
    assert strict[0] == pytest.approx(5.663, abs=0.002)
    assert [strict[1], strict[2], book["expected_payout"]] == pytest.approx([880] * 3, rel=0.015)


def test_20_plain_paths_agree_with_the_exact_mean_at_once_and_as_a_job(client, finish_job):
    index = {"type": "DAYS_BELOW", "threshold": 13, "start": "2025-09-16", "end": "2025-09-29"}
    request = {
        "parameter_set_id": hand_set(client, rho=0.95, eta2=2),
        "contract": {"index": index, "payoff": {"type": "swap", "strike": 0}},
        "valuation_date": "2025-09-14",
    }
    exact = made(client, "quotes", request, method="fft")["expected_payoff"]
    request |= {"method": "monte_carlo", "paths": 1_000_000}
    plain = made(client, "quotes", request)
    assert plain["expected_payoff"] == pytest.approx(exact, abs=3 * plain["standard_error"])
    assert (plain["standard_error"] < 0.004 * exact, codes(plain)) == (True, [])
    job = finish_job(client.post("/v1/quotes", json=request, headers={"Prefer": "respond-async"}))
    assert client.get(job["result_url"]).json()["expected_payoff"] == plain["expected_payoff"]
