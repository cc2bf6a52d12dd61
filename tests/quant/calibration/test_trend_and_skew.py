from dataclasses import replace

import numpy as np
import pytest

from degreedesk.errors import Refusal
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Options
from degreedesk.quant.models.climate import day_skew
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import SlowFactor
from degreedesk.quant.observations.calendar import DECADE
from degreedesk.valuation.calibration.fitting import calibrate
from tests.quant.calibration.stations import SOUTHERN, options_of, real, simulated


def slope(parameters):
    return DECADE * parameters.beta0, DECADE * np.sqrt(parameters.mean_covariance[1][1])


def test_the_shrunk_trend_weighs_the_stations_own_against_the_usual_by_their_precisions():
    series = simulated(SOUTHERN, years=20)
    own, error = slope(fit_model(series, options_of(trend="linear")).parameters)
    precision = error**-2 + 0.15**-2
    expected = (own / error**2 + 0.3 / 0.15**2) / precision, precision**-0.5
    assert slope(fit_model(series, Options(seasonal_trend=False, wander=False)).parameters) == pytest.approx(expected)


def test_a_short_record_takes_about_the_usual_trend():
    assert slope(fit_model(simulated(years=3), Options()).parameters) == pytest.approx((0.3, 0.15), abs=0.03)


def test_a_trend_far_from_the_usual_is_warned_of():
    warnings = fit_model(simulated(replace(PARIS, beta0=-0.6 / DECADE)), Options()).warnings
    assert [warning.code for warning in warnings] == ["unusual_trend"]


def test_a_seasonal_trend_is_found_in_part():
    truth = replace(PARIS, seasonal_trend=(0.0, 0.6 / DECADE))
    sine, cosine = DECADE * np.array(fit_model(simulated(truth), Options()).parameters.seasonal_trend)
    assert abs(sine) < 0.12
    assert 0.15 < cosine < 0.6


@pytest.mark.parametrize("sign", [-1, 1])
def test_each_seasons_skew_is_recovered_whichever_way_it_leans(sign):
    truth = replace(PARIS, kappa=0.3, rho_cosine=0.6 * sign, slow=SlowFactor(0.02, 1.5, skew_cosine=1.0 * sign))
    fits = [fit_model(simulated(truth, 30, seed), Options()).parameters for seed in range(8)]
    assert np.mean([day_skew(fit) for fit in fits], axis=0) == pytest.approx(day_skew(truth), abs=0.08)


def test_the_usual_skew_follows_a_southern_stations_seasons():
    fits = [fit_model(simulated(SOUTHERN, 30, seed), Options()).parameters for seed in range(8)]
    assert np.mean([fit.slow.skew_cosine for fit in fits]) > 0
    assert [fit.eta2 for fit in fits].count(0) >= 7


def test_a_station_whose_shocks_look_gaussian_still_gets_its_skew(shared):
    series = real(shared, "paris_montsouris")
    assert fit_model(series, Options(seasonal_skew=False)).parameters.eta2 == 0
    by_variance, by_shape = (fit_model(series, Options(day_shape=each)) for each in (False, None))
    assert day_skew(by_variance.parameters)[15] < -0.15 < 0.15 < day_skew(by_variance.parameters)[196]
    assert (by_variance.warnings, by_shape.warnings, by_shape.options.day_shape) == ((), (), True)


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"model": "gaussian", "trend": "shrunk"}, "trend"),
        ({"model": "stochastic_vol", "level_doubt": 0.2}, "level_doubt"),
        ({"model": "stochastic_vol", "seasonal_skew": True}, "seasonal_skew"),
        ({"trend": "none", "seasonal_trend": True}, "seasonal_trend"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused(options, field):
    with pytest.raises(Refusal) as refusal:
        fit_model(simulated(), options_of(**options))
    assert refusal.value.field == field


def test_partial_autocorrelations_end_at_the_first_lag_under_one_rate_of_decay():
    diagnostics = calibrate(simulated(), options_of(model="stochastic_vol")).diagnostics
    anomaly, one_lag = diagnostics.anomaly_partial_autocorrelation, [np.exp(-PARIS.kappa)] + [0] * 29
    assert anomaly.observed == pytest.approx(one_lag, abs=0.03)
    assert anomaly.model == pytest.approx(one_lag, abs=0.01)
    assert diagnostics.residual_partial_autocorrelation.observed == pytest.approx([0] * 30, abs=0.03)
