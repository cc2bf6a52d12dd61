from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from degreedesk.quant.models.filtering import filtered_state
from degreedesk.quant.models.forward import forward_distribution
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import SlowFactor
from degreedesk.quant.models.state import given_state
from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import simulated

TWO_FACTOR = replace(PARIS, gamma=(), delta=(), slow=SlowFactor(0.02, 2.0, (0.5,), (1.0,)))
START, DAY = date(2019, 12, 1), date(2020, 3, 20)
TIME = model_time(PARIS.origin, date_range(START, DAY))


def station(anomaly):
    return DailySeries(START, PARIS.seasonal_mean(TIME) + anomaly)


@pytest.mark.parametrize("missing", [[], [3, 50, 51, 109], range(104, 111), range(110)])
def test_agrees_with_conditioning_the_joint_normal_law(missing):
    anomaly = 3 * np.random.default_rng(0).standard_normal(len(TIME))
    anomaly[list(missing)] = np.nan
    apart = np.abs(np.subtract.outer(np.arange(len(TIME)), np.arange(len(TIME))))
    amplitude = TWO_FACTOR.slow.amplitude(TIME)
    fast = PARIS.gamma0 / (2 * PARIS.kappa) * np.exp(-PARIS.kappa * apart)
    slow = np.outer(amplitude, amplitude) * np.exp(-0.02 * apart)
    seen = np.isfinite(anomaly)
    with_data = np.array([fast[-1, seen], slow[-1, seen]])
    gain = with_data @ np.linalg.inv((fast + slow)[np.ix_(seen, seen)])

    state = filtered_state(TWO_FACTOR, station(anomaly), DAY)
    assert [state.fast, state.slow] == pytest.approx(gain @ anomaly[seen])
    assert np.array(state.covariance) == pytest.approx(np.diag([fast[-1, -1], slow[-1, -1]]) - gain @ with_data.T)


def test_one_factor_state_is_the_days_anomaly():
    state = filtered_state(PARIS, station(np.linspace(0, 4, len(TIME))), DAY)
    assert (state.fast, state.slow, state.covariance) == (pytest.approx(4), 0, ((0, 0), (0, 0)))


def test_later_days_are_not_seen():
    day, series = date(2000, 6, 1), simulated()
    known = series.between(series.start, day)
    assert filtered_state(TWO_FACTOR, series, day) == filtered_state(TWO_FACTOR, known, day)


def test_very_stale_data_leaves_the_long_run_law():
    for years in (1, 5):
        state = filtered_state(PARIS, station(5.0), DAY + timedelta(days=365 * years))
        assert state.fast == pytest.approx(0)
        assert state.covariance[0][0] == pytest.approx(state.variance / (2 * PARIS.kappa), rel=0.02)


def test_filtered_variance_is_an_unbiased_forecast_of_the_next_shock():
    truth = replace(PARIS, gamma=(), delta=(), K=0.1, eta2=0.8, rho=-0.5)
    series = simulated(truth)
    anomaly = series.values - truth.seasonal_mean(model_time(truth.origin, series.dates))
    days = np.arange(200, len(anomaly) - 1, 15)
    states = [filtered_state(truth, series, series.start + timedelta(days=int(day))).variance for day in days]
    shocks = anomaly[days + 1] - np.exp(-truth.kappa) * anomaly[days]
    realised = shocks**2 * 2 * truth.kappa / (1 - np.exp(-2 * truth.kappa))
    assert np.std(states) > 2
    assert np.mean(states) == pytest.approx(realised.mean(), rel=0.1)
    assert np.polyfit(states, realised, 1)[0] == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    "state_of", [lambda model: filtered_state(model, station(1.0), DAY), lambda model: given_state(model, DAY, 9.0)]
)
def test_doubt_about_the_level_is_what_a_wrong_level_does_to_the_forecast(state_of):
    def forward(model):
        return forward_distribution(model, state_of(model), DAY + timedelta(days=1), DAY + timedelta(days=40))

    known = forward(TWO_FACTOR)
    shift = forward(replace(TWO_FACTOR, alpha0=PARIS.alpha0 + 1)).mean - known.mean
    doubted = forward(replace(TWO_FACTOR, mean_covariance=tuple(map(tuple, np.diag([1.0, 0, 0, 0])))))
    added = doubted.loadings @ doubted.loadings.T - known.loadings @ known.loadings.T
    assert added == pytest.approx(np.outer(shift, shift), abs=1e-9)
    assert shift[0] < 0.25


def test_rho_follows_the_calendar():
    model = replace(TWO_FACTOR, rho=0.1, rho_cosine=-0.6)
    forward = forward_distribution(model, given_state(model, DAY), date(2021, 1, 1), date(2021, 7, 2))
    assert forward.daily_rho[[forward.lead, -1]] == pytest.approx([-0.5, 0.7], abs=1e-3)
