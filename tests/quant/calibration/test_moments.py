from dataclasses import replace

import numpy as np
import pytest

from degreedesk.quant.calibration.dynamics.moments import shock_moments
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Model, Options
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.observations.series import DailySeries
from tests.quant.calibration.stations import ORIGIN, simulated, with_gaps

STOCKHOLM = replace(PARIS, kappa=0.192, gamma0=4.79, gamma=(0.684, -0.45), delta=(1.401, 0.704), K=0.147, eta2=0.629)


def test_shock_moments_agree_with_a_fine_euler_scheme():
    kappa, K, eta2, rho, steps, paths = 0.5, 0.6, 0.8, -0.7, 40, 200_000
    rng = np.random.default_rng(1)
    variance = rng.gamma(2 * K / eta2, eta2 / (2 * K), paths)
    shocks = np.zeros((2, paths))
    for shock in shocks:
        for _ in range(steps):
            first, second = rng.standard_normal((2, paths)) * np.sqrt(np.maximum(variance, 0) / steps)
            shock += rho * first + np.sqrt(1 - rho**2) * second - kappa * shock / steps
            variance += K * (1 - variance) / steps + np.sqrt(eta2) * first
    today, tomorrow = shocks / shocks.std()
    model = shock_moments(kappa, np.array([K]), 1)
    leverage = [np.mean(today**3), np.mean(today * tomorrow**2)]
    clustering = [np.mean(today**4) - 3, np.cov(today**2, tomorrow**2)[0, 1]]
    assert leverage == pytest.approx(rho * np.sqrt(eta2) * model.leverage[0], rel=0.06)
    assert clustering == pytest.approx(eta2 * (model.clustering[0] + rho**2 * model.feedback[0]), rel=0.06)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "model", "gaps"),
    [
        (PARIS, Model.TWO_FACTOR, 0.0),
        (STOCKHOLM, Model.STOCHASTIC_VOL, 0.05),
        (replace(PARIS, rho=-0.5), Model.TWO_FACTOR, 0.05),
    ],
)
def test_recovers_K_eta2_and_rho(truth, model, gaps):
    stations = [with_gaps(simulated(truth, seed=seed), gaps, seed) for seed in range(15)]
    fits = [fit_model(series, Options(model, start=ORIGIN)).parameters for series in stations]
    K, eta2, rho = np.median([(fit.K, fit.eta2, fit.rho) for fit in fits], axis=0)
    assert (K, eta2) == pytest.approx((truth.K, truth.eta2), rel=0.15)
    assert rho == pytest.approx(truth.rho, abs=0.05)


@pytest.mark.parametrize("model", [Model.STOCHASTIC_VOL, Model.TWO_FACTOR])
def test_gaussian_data_is_called_gaussian(model):
    fit = fit_model(simulated(replace(PARIS, eta2=0.0)), Options(model))
    assert (fit.parameters.eta2, fit.parameters.rho) == (0, 0)
    assert [warning.code for warning in fit.warnings] == ["volatility_not_identified"]


def test_a_rho_that_turns_with_the_season_is_seasonal_or_dropped():
    cold_skew, warm_skew = (simulated(replace(PARIS, rho=rho)) for rho in (-0.6, 0.6))
    month = cold_skew.dates.astype("datetime64[M]").astype(int) % 12
    series = DailySeries(ORIGIN, np.where((month < 2) | (month > 8), cold_skew.values, warm_skew.values))
    january, july = fit_model(series, Options()).parameters.seasonal_rho(np.array([0.0, 182.0]))
    assert january < -0.4
    assert july > 0.4
    assert fit_model(series, Options(Model.STOCHASTIC_VOL)).parameters.rho == 0
