"""A model's long-run second moments, through the year."""

from functools import lru_cache

import numpy as np
from scipy import special

from degreedesk.quant.models.cycle import Cycle
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.recursions import decayed_sums
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

# Celsius a decade: warming over land since about 1960, and how stations differ in it.
USUAL_TREND, TREND_SPREAD = 0.3, 0.15
_STEPS_A_DAY = 16
_RATES = 7  # of a seasonal kappa, between which moments are interpolated


def expected_variance(parameters: Parameters) -> Cycle:
    """E[v], which follows sigma^2 with a lag."""
    return Cycle.of(parameters.gamma0, parameters.gamma, parameters.delta).filtered(
        lambda s: parameters.K / (parameters.K + s)
    )


def daily_kappa(parameters: Parameters) -> Floats:
    """In the step to each day of the year."""
    return parameters.kappa * parameters.relative_kappa(np.arange(-0.5, DAYS_PER_YEAR - 1, dtype=np.float64))


@lru_cache(maxsize=64)
def factor_variances(parameters: Parameters) -> tuple[Floats, Floats]:
    """The variance of the fast and of the slow anomaly on each day of the year, at the pivot of any spread trend."""
    expected = expected_variance(parameters)
    if parameters.kappa_sines:
        kappas = daily_kappa(parameters)
        shocks = expected.filtered(lambda s: np.exp(-s / 2)).daily * special.exprel(-2 * kappas)
        kept = np.exp(-2 * np.cumsum(kappas))
        fast = decayed_sums(shocks, np.exp(-2 * kappas))
        fast += kept * fast[-1] / (1 - kept[-1])  # what the years before have left
    else:
        fast = expected.filtered(lambda s: 1 / (2 * parameters.kappa + s)).daily
    if parameters.slow is None:
        return fast, np.zeros(DAYS_PER_YEAR)
    return fast, parameters.slow.amplitude(np.arange(float(DAYS_PER_YEAR))) ** 2


@lru_cache(maxsize=64)
def daily_spread(parameters: Parameters) -> Floats:
    """The anomaly's standard deviation on each day of the year."""
    return np.sqrt(np.add(*factor_variances(parameters)))


def factor_decays(parameters: Parameters) -> tuple[Floats, float]:
    """The share of the fast anomaly that the step to each day of the year leaves, and that of the slow one."""
    return np.exp(-daily_kappa(parameters)), float(np.exp(-parameters.slow.kappa)) if parameters.slow else 0.0


def shock_variances(parameters: Parameters) -> tuple[Floats, Floats]:
    """What the fast and the slow factor add to the variance in the step to each day of the year."""
    fast, slow = factor_variances(parameters)
    fast_decay, slow_decay = factor_decays(parameters)
    return fast - fast_decay**2 * np.roll(fast, 1), slow * (1 - slow_decay**2)


def autocorrelation(parameters: Parameters, lags: np.ndarray) -> Floats:
    """Of the anomaly over its seasonal standard deviation, averaged over the year."""
    fast, slow = factor_variances(parameters)
    fast_decay, slow_decay = factor_decays(parameters)
    shares = slow / (fast + slow)
    return (1 - shares) @ fast_decay[:, None] ** lags / DAYS_PER_YEAR + shares.mean() * slow_decay**lags


def covariance_of_sums(parameters: Parameters, weights: Floats) -> Floats:
    """Of the anomaly's sums under each column of `weights`, whose rows are consecutive days from 1 January."""
    fast, slow = (np.resize(variance, len(weights))[:, None] for variance in factor_variances(parameters))
    fast_decay, slow_decay = factor_decays(parameters)
    loaded = np.sqrt(slow) * weights
    # Unfused, so that a calibration keeps the last digits that earlier releases gave it.
    earlier = weights.T @ decayed_sums((fast * weights).T, np.resize(fast_decay, len(weights)), fused=False).T
    earlier += loaded.T @ decayed_sums(loaded.T, slow_decay, fused=False).T
    return earlier + earlier.T - weights.T @ ((fast + slow) * weights)


def skew_responses(parameters: Parameters, days: int) -> tuple[Floats, Floats]:
    """The skewness of a sum of that many days, by day of the year: for a rho of 1, and for a slow skew of 1."""
    (fast, slow), kappas = factor_variances(parameters), daily_kappa(parameters)
    rates = np.unique(np.geomspace(kappas.min(), kappas.max(), _RATES)) if parameters.kappa_sines else kappas[:1]
    of_rates = np.array([_fast_sum_moments(float(rate), parameters.K, days) for rate in rates]).T
    second, third = (np.interp(kappas, rates, moments) for moments in of_rates)
    slow_reach = _reach(factor_decays(parameters)[1], days)
    spread = (fast * second + slow * slow_reach.sum()) ** 1.5
    return np.sqrt(parameters.eta2) * third * fast / spread, slow**1.5 * (slow_reach @ slow_reach) / spread


def shape_skew_response(parameters: Parameters, days: int) -> Floats:
    """The same for a day shape that gives the fast anomaly a skew of 1."""
    (fast, slow), (fast_decays, slow_decay) = factor_variances(parameters), factor_decays(parameters)
    reach = _reach(fast_decays[:, None, None], days)
    spread = (fast * reach.sum(axis=1) + slow * _reach(slow_decay, days).sum()) ** 1.5
    return fast**1.5 * (reach**2).sum(axis=1) / spread


def _reach(decay: Floats | float, days: int) -> Floats:
    """Each day's correlations with all the days of a sum, added up."""
    return (decay ** np.abs(np.subtract.outer(np.arange(days), np.arange(days)))).sum(axis=-1)


def _fast_sum_moments(kappa: float, K: float, days: int) -> tuple[float, float]:
    """The second and the third, where a day's variance and rho eta are 1."""
    # Back in time: a shock's weight in the sum, and the weight of a rise in v in the sum's variance.
    step = 1 / _STEPS_A_DAY
    fixings = np.zeros(_STEPS_A_DAY * (days + int(10 / kappa) + 1))
    fixings[: _STEPS_A_DAY * days : _STEPS_A_DAY] = np.exp(-kappa * step / 2)
    weight = decayed_sums(fixings, np.exp(-kappa * step))
    later = step * (decayed_sums(weight**2, np.exp(-K * step)) - weight**2 / 2)
    return float(_reach(np.exp(-kappa), days).sum()), float(3 * step * (weight @ later) * 2 * kappa)


def day_skew(parameters: Parameters) -> Floats:
    """A day's skewness, by day of the year."""
    (by_rho, by_slow), year = skew_responses(parameters, 1), np.arange(float(DAYS_PER_YEAR))
    return by_rho * parameters.seasonal_rho(year) + by_slow * (
        parameters.slow.seasonal_skew(year) if parameters.slow else 0
    )


def day_kurtosis(parameters: Parameters) -> tuple[float, float]:
    """A day's excess kurtosis, averaged over the year: the part that goes with eta2, and with (rho eta)^2."""
    fast, slow = factor_variances(parameters)
    kappa, K, rho = daily_kappa(parameters), parameters.K, parameters.seasonal_rho(np.arange(float(DAYS_PER_YEAR)))
    common = 3 * parameters.eta2 * fast / ((2 * kappa + K) * (fast + slow) ** 2)
    return float(common.mean() / (2 * K)), float((common * rho**2 * 2 / (kappa + K)).mean())
