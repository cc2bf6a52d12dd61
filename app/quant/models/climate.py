"""A model's long-run second moments, through the year."""

from functools import lru_cache

import numpy as np

from app.quant.arrays import Floats
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.models.cycle import Cycle
from app.quant.models.parameters import Parameters
from app.quant.recursions import decayed_sums

# Celsius a decade: warming over land since about 1960, and how stations differ in it.
USUAL_TREND, TREND_SPREAD = 0.3, 0.15
_STEPS_A_DAY = 16


def expected_variance(parameters: Parameters) -> Cycle:
    """E[v], which follows sigma^2 with a lag."""
    return Cycle.of(parameters.gamma0, parameters.gamma, parameters.delta).filtered(
        lambda s: parameters.K / (parameters.K + s)
    )


def factor_variances(parameters: Parameters) -> tuple[Floats, Floats]:
    """The variance of the fast and of the slow anomaly on each day of the year."""
    fast = expected_variance(parameters).filtered(lambda s: 1 / (2 * parameters.kappa + s)).daily
    if parameters.slow is None:
        return fast, np.zeros(DAYS_PER_YEAR)
    return fast, parameters.slow.amplitude(np.arange(float(DAYS_PER_YEAR))) ** 2


@lru_cache(maxsize=64)
def daily_spread(parameters: Parameters) -> Floats:
    """The anomaly's standard deviation on each day of the year."""
    return np.sqrt(np.add(*factor_variances(parameters)))


def factor_decays(parameters: Parameters) -> tuple[float, float]:
    """The share of the fast and of the slow anomaly that is left after a day."""
    return float(np.exp(-parameters.kappa)), float(np.exp(-parameters.slow.kappa)) if parameters.slow else 0.0


def shock_variances(parameters: Parameters) -> tuple[Floats, Floats]:
    """What the fast and the slow factor add to the variance in the step to each day of the year."""
    fast, slow = factor_variances(parameters)
    fast_decay, slow_decay = factor_decays(parameters)
    return fast - fast_decay**2 * np.roll(fast, 1), slow * (1 - slow_decay**2)


def autocorrelation(parameters: Parameters, lags: np.ndarray) -> Floats:
    """Of the anomaly over its seasonal standard deviation, averaged over the year."""
    fast, slow = factor_variances(parameters)
    fast_decay, slow_decay = factor_decays(parameters)
    share = float((slow / (fast + slow)).mean())
    return (1 - share) * fast_decay**lags + share * slow_decay**lags


def covariance_of_sums(parameters: Parameters, weights: Floats) -> Floats:
    """Of the anomaly's sums under each column of `weights`, whose rows are consecutive days from 1 January."""
    fast, slow = (np.resize(variance, len(weights))[:, None] for variance in factor_variances(parameters))
    fast_decay, slow_decay = factor_decays(parameters)
    loaded = np.sqrt(slow) * weights
    # Unfused, so that a calibration keeps the last digits that earlier releases gave it.
    earlier = weights.T @ decayed_sums((fast * weights).T, fast_decay, fused=False).T
    earlier += loaded.T @ decayed_sums(loaded.T, slow_decay, fused=False).T
    return earlier + earlier.T - weights.T @ ((fast + slow) * weights)


def skew_responses(parameters: Parameters, days: int) -> tuple[Floats, Floats]:
    """The skewness of a sum of that many days, by day of the year: for a rho of 1, and for a slow skew of 1."""
    fast, slow = factor_variances(parameters)
    lags = np.abs(np.subtract.outer(np.arange(days), np.arange(days)))
    fast_reach, slow_reach = ((decay**lags).sum(axis=1) for decay in factor_decays(parameters))
    # Back in time: a shock's weight in the sum, and the weight of a rise in v in the sum's variance.
    kappa, K, step = parameters.kappa, parameters.K, 1 / _STEPS_A_DAY
    fixings = np.zeros(_STEPS_A_DAY * (days + int(10 / kappa) + 1))
    fixings[: _STEPS_A_DAY * days : _STEPS_A_DAY] = np.exp(-kappa * step / 2)
    weight = decayed_sums(fixings, np.exp(-kappa * step))
    later = step * (decayed_sums(weight**2, np.exp(-K * step)) - weight**2 / 2)
    by_rho = 3 * np.sqrt(parameters.eta2) * step * (weight @ later) * 2 * kappa * fast
    spread = (fast * fast_reach.sum() + slow * slow_reach.sum()) ** 1.5
    return by_rho / spread, slow**1.5 * (slow_reach @ slow_reach) / spread


def day_skew(parameters: Parameters) -> Floats:
    """A day's skewness, by day of the year."""
    (by_rho, by_slow), year = skew_responses(parameters, 1), np.arange(float(DAYS_PER_YEAR))
    return by_rho * parameters.seasonal_rho(year) + by_slow * (
        parameters.slow.seasonal_skew(year) if parameters.slow else 0
    )


def day_kurtosis(parameters: Parameters) -> tuple[float, float]:
    """A day's excess kurtosis, averaged over the year: the part that goes with eta2, and with (rho eta)^2."""
    fast, slow = factor_variances(parameters)
    kappa, K, rho = parameters.kappa, parameters.K, parameters.seasonal_rho(np.arange(float(DAYS_PER_YEAR)))
    common = 3 * parameters.eta2 * fast / ((2 * kappa + K) * (fast + slow) ** 2)
    return float(common.mean() / (2 * K)), float((common * rho**2).mean() * 2 / (kappa + K))
