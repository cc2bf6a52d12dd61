"""The variance's parameters from realised variances over Q days, as Alfonsi and Vadillo (2024) estimate them.

The method is conditional least squares (Klimko and Nelson, 1978; Overbeck and Rydén, 1997).
"""

from dataclasses import dataclass

import numpy as np

from degreedesk.quant.calibration.record import previous
from degreedesk.quant.calibration.statistics import regress, without_gaps
from degreedesk.quant.models.cycle import Cycle, year_design
from degreedesk.quant.models.parameters import LARGEST_ETA2, RATE_RANGE
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

_LEAST_OBSERVED_SHARE = 0.5
_LEAST_WINDOW_PAIRS = 20


class NoAnswerError(Exception):
    """The estimator's equations have no admissible solution on this data; the message says why."""


@dataclass(frozen=True)
class ClsFit:
    sigma2: Cycle
    K: float
    eta2: float
    rho: float


def daily_variance(anomaly: Floats, kappa: float) -> Floats:
    """Each day's squared shock, scaled to estimate the mean of v over the step that ends on it."""
    return (anomaly - np.exp(-kappa) * previous(anomaly)) ** 2 * 2 * kappa / -np.expm1(-2 * kappa)


def fit_cls(anomaly: Floats, kappa: float, window: int, harmonics: int) -> ClsFit:
    realised = _realised_variance(anomaly, kappa, window)
    now, then = realised[:-1], realised[1:]
    if np.isfinite(now + then).sum() < _LEAST_WINDOW_PAIRS:
        raise NoAnswerError(f"fewer than {_LEAST_WINDOW_PAIRS} pairs of consecutive {window}-day windows are observed")
    time = window * np.arange(len(now))
    day, next_day = time % DAYS_PER_YEAR, (time + window) % DAYS_PER_YEAR
    regressors = np.column_stack([year_design(harmonics)[day], now])
    step = regress(regressors, then)
    memory = float(step[-1])
    if not 0 < memory < np.exp(-RATE_RANGE[0] * window):
        raise NoAnswerError(f"the realised variance's autoregression phi0 is {memory:.3f}, and must lie in (0, 1)")
    K = -float(np.log(memory)) / window
    # The regression has fitted m(t + Q) - phi0 m(t), where m = E[v] follows sigma^2 at the rate K.
    expected = Cycle(step[:-1]).filtered(lambda s: 1 / (np.exp(s * window) - memory))
    if expected.level <= 0:
        raise NoAnswerError("the mean level of the variance comes out negative")

    def decayed_integral(rate: float) -> Floats:
        """Of E[v | the window's realised variance] over the window: the paper's Y at 2K, and Y'/eta at kappa + K."""
        steady = expected.filtered(lambda s: 1 / (rate + s)).daily
        decay = np.exp(-rate * window)
        return steady[next_day] - decay * steady[day] + (now - expected.daily[day]) * (memory - decay) / (rate - K)

    surprise = then - regressors @ step
    eta2 = float(regress(decayed_integral(2 * K)[:, None], surprise**2)[0])
    if not 0 < eta2 <= LARGEST_ETA2:
        raise NoAnswerError(f"eta2 comes out as {eta2:.3g}, outside (0, {LARGEST_ETA2:g}]")
    first, last = anomaly[time], anomaly[time + window]
    shock = last - regress(first[:, None], last)[0] * first
    rho = regress(np.sqrt(eta2) * decayed_integral(kappa + K)[:, None], shock * surprise)[0]
    return ClsFit(expected.filtered(lambda s: (K + s) / K), K, eta2, float(rho))


def _realised_variance(anomaly: Floats, kappa: float, window: int) -> Floats:
    """Over consecutive windows from day 0, each on the pairs of days that no gap breaks."""
    days = daily_variance(anomaly, kappa)[1:]
    days = days[: len(days) // window * window].reshape(-1, window)
    pairs = np.isfinite(days).sum(axis=1)
    return without_gaps(days).sum(axis=1) / np.where(pairs >= _LEAST_OBSERVED_SHARE * window, pairs, np.nan)
