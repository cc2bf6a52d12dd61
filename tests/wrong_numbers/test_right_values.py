from datetime import date, timedelta

import numpy as np
import pytest

from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.schemas.calibrations.parameters import ParameterValues
from degreedesk.valuation.calibration.parameters import to_parameters
from tests.service.quotes.steps import calibrated, codes, created, quote
from tests.wrong_numbers.conftest import FITS

pytestmark = pytest.mark.slow

MEAN = {"type": "swap", "strike": 0}
SUMMER = {"start": "2025-06-01", "end": "2025-08-31"}
WINTER = {"start": "2025-11-01", "end": "2026-03-31"}
US_WINTER = {"type": "HDD", "base": 65, "unit": "F", "rounding": 1, "start": "2011-11-01", "end": "2012-03-31"}


def settled(client, station, **terms):
    return client.get(f"/v1/stations/{station}/index", params=terms).raise_for_status().json()


def test_1_whole_degrees_fahrenheit_are_restored(client, upload):
    ohare = upload("files/noaa-ghcnd-dly/USW00094846.dly")
    answer = settled(client, ohare, **US_WINTER)
    assert (answer["value"], answer["resolution"]) == (3895, "whole_f")
    assert settled(client, ohare, **US_WINTER, resolution="exact")["value"] == 3938
    hot = {"type": "DAYS_ABOVE", "threshold": 80, "unit": "F", "start": "2011-06-01", "end": "2011-08-31"}
    assert settled(client, ohare, **hot)["value"] == 14
    february = {"type": "CAT", "start": "2014-02-01", "end": "2014-02-28"}
    assert settled(client, ohare, **february)["value"] == pytest.approx(-226.35)
    assert (settled(client, ohare, **february, unit="F")["value"] - 28 * 32) / 1.8 == pytest.approx(-228.89, abs=0.005)

    contract = {"index": US_WINTER, "payoff": MEAN}
    request = {"station_id": ohare, "method": "burn", "contract": contract}
    assert created(client.post("/v1/quotes", json=request))["expected_payoff"] == 3895
    contract["index"] = US_WINTER | {"start": "2015-11-01", "end": "2016-03-31"}
    years = created(client.post("/v1/quotes", json=request | {"valuation_date": "2015-06-30"}))["history"]["years"]
    assert {year["year"]: year["index"] for year in years}[2011] == 3895


def test_1_the_same_days_settle_alike_in_either_unit(client, upload):
    stations = upload("files/noaa-cdo-csv/jfk.csv", unit="F"), upload("series/new_york_jfk.csv", unit="C")
    assert [settled(client, station, **US_WINTER)["value"] for station in stations] == [3175, 3175]


def test_1_celsius_readings_are_not_moved(client, berlin_station):
    terms = US_WINTER | {"rounding": 0.1}
    as_written = settled(client, berlin_station, **terms, resolution="exact")
    assert settled(client, berlin_station, **terms)["daily"] == as_written["daily"]


def test_2_the_model_is_read_on_the_grid_of_the_settlement(jfk):
    winter = jfk(US_WINTER | {"start": "2022-11-01", "end": "2023-03-31"}, {"type": "call", "strike": 4000, "tick": 20})
    assert winter["expected_payoff"] == pytest.approx(575.5, rel=0.01)
    summer = US_WINTER | {"type": "CDD", "start": "2022-05-01", "end": "2022-09-30"}
    assert jfk(summer, {"type": "call", "strike": 1200, "tick": 20})["expected_payoff"] == pytest.approx(1343, rel=0.01)
    hot = {"type": "DAYS_ABOVE", "unit": "F", "start": "2022-06-01", "end": "2022-08-31"}
    counts = [jfk(hot | {"threshold": threshold}, MEAN)["expected_payoff"] for threshold in (80, 80.4)]
    assert counts[0] == counts[1] == pytest.approx(17.75, abs=0.04)


def test_3_a_days_law_is_the_same_in_every_contract(berlin):
    hot = {"type": "DAYS_ABOVE", "threshold": 26, "resolution": "exact"}  # as the reference has it
    year, summer = berlin(hot | {"start": "2025-01-01", "end": "2025-12-31"}, MEAN), berlin(hot | SUMMER, MEAN)
    assert (year["expected_payoff"], summer["expected_payoff"]) == pytest.approx((5.96, 5.43), abs=0.03)
    chances = [[day["value"] for day in each["index"]["daily"]] for each in (year, summer)]
    assert chances[0][151:243] == pytest.approx(chances[1], abs=1e-6)


@pytest.mark.parametrize("method", ["burn", "index_fit"])
def test_4_detrending_keeps_the_atom_at_zero(berlin, method):
    hot = {"type": "DAYS_ABOVE", "threshold": 28} | SUMMER
    none = berlin(hot, {"type": "binary", "strike": 0, "direction": "below"}, method=method)
    assert none["expected_payoff"] == pytest.approx(0.40)
    assert none["standard_error"] >= 0.09
    assert none["history"]["warming"] == pytest.approx(0.068, abs=0.001)
    assert berlin(hot, {"type": "put", "strike": 1}, method=method)["expected_payoff"] == pytest.approx(0.40)
    may = berlin({"type": "CDD", "base": 20, "start": "2025-05-01", "end": "2025-05-15"}, MEAN, method=method)
    assert may["history"]["index_fit"]["gamma"]["probability_of_zero"] == pytest.approx(20 / 30, abs=0.1)


def test_4_no_payment_in_thirty_years_is_no_certainty(berlin):
    january = {"type": "HDD", "base": 18, "start": "2025-01-01", "end": "2025-01-31"}
    answer = berlin(january, {"type": "call", "strike": 680}, method="burn")
    assert answer["expected_payoff"] == 0
    assert answer["standard_error"] > 0.16
    assert "payout_never_varied" in codes(answer)


@pytest.mark.parametrize("method", ["burn", "index_fit"])
def test_5_the_error_of_history_includes_the_trends(berlin, method):
    answer = berlin({"type": "HDD", "base": 18} | WINTER, {"type": "swap", "strike": 2100}, method=method)
    assert answer["expected_payoff"] == pytest.approx(-107.4, abs=1)
    assert answer["standard_error"] == pytest.approx(84.7, rel=0.01)


def test_6_lead_days_moves_the_whole_state(client, berlin):
    july, call = (
        {"type": "CDD", "base": 18, "start": "2025-07-01", "end": "2025-07-31"},
        {"type": "call", "strike": 170},
    )
    direct = berlin(july, call, valuation_date="2025-06-26", state={"temperature": 20.38, "variance": 10.93})
    assert direct["expected_payoff"] == pytest.approx(2.38, abs=0.04)
    request = {name: direct["request"][name] for name in ("parameter_set_id", "station_id", "contract")}
    request |= {"valuation_date": "2024-12-31", "vary": {"lead_days": [5]}}
    for state, right in (({"temperature": 2.45, "variance": 10.93}, 2.38), (None, 2.30)):
        (scenario,) = created(client.post("/v1/sensitivities", json=request | {"state": state}))["scenarios"]
        assert scenario["expected_payoff"] == pytest.approx(right, abs=0.04)
        assert scenario["index_std"] == pytest.approx(43.0, abs=0.6)


def test_7_heathrows_winter_leans_cold(client, upload):
    fitted = calibrated(client, upload("series/london_heathrow.csv", unit="C"))
    day = {"type": "AVERAGE", "start": "2027-01-15", "end": "2027-01-15"}

    def distribution(index):
        return quote(client, fitted, index, MEAN, valuation_date="2026-06-30")["index"]

    def skew(distribution):
        edges = np.array(distribution["distribution"]["edges"])
        return (
            distribution["distribution"]["probabilities"]
            @ (((edges[1:] + edges[:-1]) / 2 - distribution["mean"]) / distribution["std"]) ** 3
        )

    one_day = distribution(day)
    assert skew(one_day) == pytest.approx(-0.17, abs=0.07)
    low, median, high = (one_day["quantiles"][level] for level in ("0.01", "0.5", "0.99"))
    assert (median - low) / (high - median) == pytest.approx(7.6 / 6.3, abs=0.1)
    assert skew(distribution(day | {"start": "2027-01-01", "end": "2027-01-31"})) < 0


def test_7_a_set_that_leans_the_wrong_way_says_so_in_that_season(client, upload):
    fitted = calibrated(client, upload("series/london_heathrow.csv", unit="C"), seasonal_skew=False, end="2024-12-31")
    for period, warned in ((WINTER, True), (SUMMER, False)):
        answer = quote(client, fitted, {"type": "CAT"} | period, MEAN, valuation_date="2024-12-31")
        assert ("skew_mismatch" in codes(answer)) == warned


def test_8_a_very_rare_cover_is_priced_within_its_error(client, upload):
    fitted = calibrated(client, upload("series/paris_montsouris.csv", unit="C"), model="gaussian")
    cold = {"type": "DAYS_BELOW", "threshold": -12, "resolution": "exact"}  # as the reference has it
    cover = cold | WINTER, {"type": "binary", "strike": 1, "limit": 1_000_000}
    quotes = [quote(client, fitted, *cover, valuation_date="2024-12-31", seed=seed) for seed in range(20)]
    prices, errors = np.array([(each["expected_payoff"], each["standard_error"]) for each in quotes]).T
    assert prices == pytest.approx(6.425, rel=0.03)
    assert (np.abs(prices - 6.425) < 1.96 * errors).mean() >= 0.9
    assert errors.max() < 0.2


def at_one_rho(first_fit, start, end):
    """Numbers 9 and 10 were worked out before rho followed the calendar, at the mean rho of their period."""
    parameters = to_parameters(ParameterValues(**FITS["berlin"]))
    rho = parameters.seasonal_rho(model_time(parameters.origin, date_range(*map(date.fromisoformat, (start, end)))))
    return first_fit("berlin", rho=rho.mean(), rho_sine=0, rho_cosine=0)


def test_9_risk_and_premium_are_as_steady_as_the_price(berlin, first_fit):
    cover = {"type": "HDD", "base": 18, "start": "2025-02-01", "end": "2025-02-28"}
    call = {"type": "call", "strike": 640, "tick": 10000}
    fitted = at_one_rho(first_fit, cover["start"], cover["end"])
    for seed in range(5):
        answer = berlin(cover, call, parameter_set_id=fitted, premium={"cost_of_capital": 0.1}, seed=seed)
        price, risk, premium = answer["expected_payoff"], answer["risk"], answer["premium"]
        assert risk["cvar"] == pytest.approx(price / 0.01)
        assert risk["cvar_standard_error"] == pytest.approx(answer["standard_error"] / 0.01, rel=0.01)
        assert premium["total"] == pytest.approx(1412, rel=0.01)
        assert premium["standard_error"] == pytest.approx(10.9 * answer["standard_error"], rel=0.01)


def test_10_a_long_count_stays_whole(berlin, first_fit):
    cold = {"type": "DAYS_BELOW", "threshold": -10, "start": "2025-01-01", "end": "2026-12-31"}
    fitted = at_one_rho(first_fit, cold["start"], cold["end"])
    three = berlin(cold, {"type": "binary", "strike": 3}, parameter_set_id=fitted, paths=32768)
    assert three["risk"]["probability_of_payout"] == pytest.approx(three["expected_payoff"])
    assert three["expected_payoff"] == pytest.approx(0.063, abs=0.002)
    assert all(level.is_integer() for level in three["index"]["quantiles"].values())
    assert berlin(cold, {"type": "binary", "strike_quantile": 0.9}, parameter_set_id=fitted, paths=4096)["strike"] == 2


def test_10_a_one_in_ten_cover_does_not_always_pay(berlin):
    answer = berlin({"type": "DAYS_ABOVE", "threshold": 33} | SUMMER, {"type": "binary", "strike_quantile": 0.9})
    assert (answer["strike"], answer["expected_payoff"]) == pytest.approx((1, 0.065), abs=0.003)
    assert "strike_quantile_missed" in codes(answer)


def test_11_a_quote_carries_its_calibrations_warnings(client, berlin_station):
    cover = {"type": "HDD", "base": 18} | WINTER, {"type": "call", "strike": 2300}
    for options, code in (({"model": "stochastic_vol"}, "spread_mismatch"), ({"start": "2020-01-01"}, "short_record")):
        fitted = calibrated(client, berlin_station, **options)
        assert code in codes(quote(client, fitted, *cover, valuation_date="2024-12-31"))
    assert codes(quote(client, calibrated(client, berlin_station), *cover, valuation_date="2024-12-31")) == []


def test_12_a_few_days_of_extremes_leave_the_daily_mean_alone(client, upload):
    madrid, first = upload("series/madrid_barajas.csv", unit="C"), date(2022, 10, 27)
    means = enumerate([19.0, 18.0, 18.0, 15.2, 12.4])
    days = [{"date": str(first + timedelta(days=n)), "tmax": mean + 8, "tmin": mean - 4} for n, mean in means]
    report = created(client.post(f"/v1/stations/{madrid}/observations?unit=C", json={"observations": days}))
    assert "extremes_unused" in codes(report)
    period = {"type": "CAT", "start": "2022-10-27", "end": "2022-10-31"}
    assert settled(client, madrid, **period)["value"] == pytest.approx(82.6)
    assert settled(client, madrid, **period, daily_mean="midpoint")["value"] == pytest.approx(92.6)
    assert client.get(f"/v1/stations/{madrid}").json()["days"] == 23_198


def test_the_first_releases_model_is_a_choice_of_options(client, berlin_station):
    request = {"station_id": berlin_station, "trend": "linear", "level_doubt": 0, "seasonal_skew": False}
    parameters, first = created(client.post("/v1/calibrations", json=request))["parameters"], FITS["berlin"]
    assert (parameters.keys(), parameters["slow"].keys()) == (first.keys(), first["slow"].keys())
    for name in first.keys() - {"origin", "slow", "mean_covariance"}:
        assert parameters[name] == pytest.approx(first[name], rel=1e-5, abs=1e-9), name
    assert np.array(parameters["mean_covariance"]) == pytest.approx(np.array(first["mean_covariance"]), rel=1e-4)
