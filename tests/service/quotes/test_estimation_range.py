"""How sure a quote says that it is."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.indices import index_of, underlying
from degreedesk.quant.models.state import given_state
from degreedesk.schemas.calibrations.parameters import ParameterValues
from degreedesk.valuation.calibration.parameters import to_parameters
from tests.quant.calibration.stations import simulated, station_with
from tests.service.quotes.steps import calibrated, codes, quote

MEAN = {"type": "swap", "strike": 0}
SUMMER = {"start": "2020-06-01", "end": "2020-08-31"}


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "base"), [("CAT", None), ("CDD", 20), ("DAYS_ABOVE", 25)])
def test_the_range_of_a_mean_is_that_over_draws_of_the_fitted_mean(client, berlin, kind, base):
    stored = client.get(f"/v1/parameter-sets/{berlin[1]}").json()["parameters"]
    parameters, day = to_parameters(ParameterValues(**stored)), date(2018, 12, 2)

    def mean(c):
        known = {"alpha0": c[0], "beta0": c[1], "alpha": (*c[2:5],), "beta": (*c[5:8],), "seasonal_trend": (*c[8:10],)}
        truth = replace(parameters, **known, wander=replace(parameters.wander, level=c[10]), mean_covariance=None)
        return underlying(
            truth, given_state(truth, day), index_of(kind, *map(date.fromisoformat, SUMMER.values()), base)
        ).mean

    draws = np.random.default_rng(0).multivariate_normal(parameters.mean_coefficients, parameters.mean_covariance, 100)
    means = [mean(each) for draw in draws for each in (draw, 2 * parameters.mean_coefficients - draw)]
    low, high = np.quantile(means, [0.1, 0.9])
    span = quote(client, berlin[1], {"type": kind, "base": base} | SUMMER, MEAN)["estimation_range"]
    assert (span["low"], span["high"]) == pytest.approx((low, high), abs=0.15 * (high - low))


@pytest.mark.parametrize("model", ["two_factor", "stochastic_vol"])
def test_a_shorter_record_leaves_a_wider_range(client, model):
    station, widths = station_with(client, simulated(years=38)), []
    for start in ("1988-01-01", "2012-01-01"):
        answer = quote(client, calibrated(client, station, start=start, model=model), ladder={"strikes": [393.3]})
        span = answer["estimation_range"]
        assert span["low"] < answer["expected_payoff"] < span["high"]
        assert answer["ladder"][0]["estimation_range"] == pytest.approx(span)
        widths.append((span["high"] - span["low"]) / answer["expected_payoff"])
    assert widths[1] > 1.3 * widths[0]


def test_only_a_calibrated_model_has_a_range(client, paris, berlin):
    assert quote(client, paris)["estimation_range"] is None
    assert quote(client, berlin[1], method="burn")["estimation_range"] is None
    assert quote(client, berlin[1], valuation_date="2019-06-01")["estimation_range"] is None


def test_burn_says_that_it_cannot_see_beyond_its_years(client, berlin):
    cover, loaded = (
        ({"type": "CAT"} | SUMMER, MEAN | {"strike": 1800}),
        {"method": "burn", "premium": {"cost_of_capital": 0.1}},
    )
    far, near = (quote(client, berlin[1], *cover, **loaded, risk_level=level) for level in (0.99, 0.9))
    assert codes(far) == ["risk_beyond_sample"]
    fitted = quote(client, berlin[1], *cover, method="index_fit")["risk"]
    worst = max(year["detrended_payoff"] for year in far["history"]["years"])
    assert far["risk"]["cvar"] == pytest.approx(max(fitted["cvar"], worst)) and far["premium"]["standard_error"] > 0
    assert codes(near) == []
    assert near["standard_error"] < near["risk"]["cvar_standard_error"] < 3 * near["standard_error"]


@pytest.mark.parametrize(("first", "last", "warned"), [(2015, 2018, True), (2001, 2004, False)])
def test_left_out_years_that_may_bend_the_trend_are_warned_of(client, berlin, first, last, warned):
    station, fitted = berlin
    client.delete(f"/v1/stations/{station}/observations", params={"start": f"{first}-01-01", "end": f"{last}-09-30"})
    answer = quote(client, fitted, {"type": "CAT"} | SUMMER, MEAN, method="index_fit")
    assert len(answer["history"]["left_out"]) == 4
    assert ("years_left_out" in codes(answer)) == warned


def test_a_price_that_rests_on_a_few_paths_says_so(client, paris):
    call = {"type": "call", "strike": 490}
    assert codes(quote(client, paris, payoff=call, method="monte_carlo", paths=20_000)) == ["rare_payout"]
    assert codes(quote(client, paris, payoff=call)) == []


@pytest.mark.parametrize(("threshold", "expected"), [(26, []), (31, ["extreme_days"])])
def test_a_cover_on_extreme_days_warns_only_on_a_set_that_overstates_them(client, berlin, threshold, expected):
    hot = {"type": "DAYS_ABOVE", "threshold": threshold} | SUMMER
    end = client.get(f"/v1/parameter-sets/{berlin[1]}").json()["end"]
    plain = calibrated(client, berlin[0], end=end, day_shape=False, seasonal_kappa=False)
    for fitted, warned in ((plain, expected), (berlin[1], [])):
        assert [code for code in codes(quote(client, fitted, hot, MEAN)) if code != "far_from_history"] == warned
