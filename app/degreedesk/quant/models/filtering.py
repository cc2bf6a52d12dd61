"""The state on a day, from the observations up to that day and no later, by Kalman's (1960) filter."""

import math
from datetime import date, timedelta

import numpy as np
from scipy.linalg.lapack import dptsv

from degreedesk.quant.models.parameters import Parameters, SlowFactor
from degreedesk.quant.models.quantile_map import unmapped
from degreedesk.quant.models.state import State
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import model_time
from degreedesk.quant.observations.series import DailySeries

_LOOKBACK_DAYS = 730
_VARIANCE_LOOKBACK_DAYS = 120
# A linear filter can undershoot after a large shock against rho; a variance cannot.
_LEAST_VARIANCE_SHARE = 0.05


def filtered_state(parameters: Parameters, series: DailySeries, day: date) -> State:
    """Gaps are skipped. Past the last observation the anomalies decay, and the uncertainty about them grows."""
    recent = series.between(day - timedelta(days=_LOOKBACK_DAYS), day)
    time = model_time(parameters.origin, recent.dates)
    sigma2 = parameters.seasonal_variance(time)
    slow = parameters.slow or SlowFactor(kappa=1.0, gamma0=0.0)
    amplitude = slow.amplitude(time)
    pace = parameters.relative_kappa(time - 0.5)
    kappas, clock = parameters.kappa * pace, np.cumsum(pace)
    fast_spreads = sigma2 / (2 * kappas)
    fast_spread, slow_spread = float(fast_spreads[-1]), float(amplitude[-1]) ** 2
    seen = np.flatnonzero(np.isfinite(recent.values))
    if len(seen) == 0:
        return State(day, 0.0, float(sigma2[-1]), covariance=((fast_spread, 0.0), (0.0, slow_spread)))

    # The filter is linear, so the mean's regressors can ride along: they show how its error enters the state.
    design = parameters.design(time[seen])
    anomaly = unmapped(parameters, time[seen], recent.values[seen]) - design @ parameters.mean_coefficients
    columns = np.column_stack([anomaly, design])
    decays = np.exp(-parameters.kappa * np.diff(clock[seen])), np.exp(-slow.kappa * np.diff(seen))
    factor, uncertainty = _slow_factor(columns, *decays, fast_spreads[seen], amplitude[seen])
    fast = columns - amplitude[seen, None] * factor

    age = _LOOKBACK_DAYS - int(seen[-1])
    fast_memory, slow_memory = math.exp(-parameters.kappa * (clock[-1] - clock[seen[-1]])), math.exp(-slow.kappa * age)
    fast_now, slow_now = fast_memory * fast[-1], slow_memory * amplitude[-1] * factor[-1]
    fast_load, slow_load = -fast_memory * float(amplitude[seen[-1]]), slow_memory * float(amplitude[-1])
    between = uncertainty * fast_load * slow_load
    fast_path = np.full(len(time), np.nan)
    fast_path[seen] = fast[:, 0]
    latest, rho = slice(-_VARIANCE_LOOKBACK_DAYS, None), float(parameters.seasonal_rho(time[-1:])[0])
    return State(
        day,
        fast=float(fast_now[0]),
        variance=_variance(parameters, fast_path[latest], sigma2[latest], kappas[latest], rho),
        slow=float(slow_now[0]),
        covariance=(
            (uncertainty * fast_load**2 + fast_spread * (1 - fast_memory**2), between),
            (between, uncertainty * slow_load**2 + slow_spread * (1 - slow_memory**2)),
        ),
        mean_response=(tuple(fast_now[1:].tolist()), tuple(slow_now[1:].tolist())),
    )


def _slow_factor(
    anomalies: Floats, fast_decay: Floats, slow_decay: Floats, fast_spreads: Floats, amplitude: Floats
) -> tuple[Floats, float]:
    """The mean of Y on the observed days given each column of `anomalies`, and its variance on the last of them.

    Both factors are Markov and their sum is seen exactly, so Y has a tridiagonal precision matrix. Solving it is the
    Kalman filter and smoother in one call, and its last pivot is the precision of the last day.
    """
    fast_precision = 1 / (fast_spreads * np.append(1.0, 1 - fast_decay**2))
    slow_precision = 1 / np.append(1.0, 1 - slow_decay**2)
    diagonal = amplitude**2 * fast_precision + slow_precision
    diagonal[:-1] += (fast_decay * amplitude[:-1]) ** 2 * fast_precision[1:] + slow_decay**2 * slow_precision[1:]
    beside = -fast_decay * amplitude[:-1] * amplitude[1:] * fast_precision[1:] - slow_decay * slow_precision[1:]
    pull = anomalies.copy()
    pull[1:] -= fast_decay[:, None] * anomalies[:-1]
    pull *= fast_precision[:, None]
    pull[:-1] -= fast_decay[:, None] * pull[1:]
    pull *= amplitude[:, None]
    if len(anomalies) == 1:
        return pull / diagonal[0], float(1 / diagonal[0])
    pivots, _, factor, _ = dptsv(diagonal, beside, pull)
    return factor, float(1 / pivots[-1])


def _variance(parameters: Parameters, fast: Floats, sigma2: Floats, kappas: Floats, rho: float) -> float:
    """The best linear estimate of v from the daily shocks of X and their squares: a scalar Kalman filter."""
    decays, memory = np.exp(-kappas[1:]), math.exp(-parameters.K)
    shocks, shares = fast[1:] - decays * fast[:-1], (1 - decays**2) / (2 * kappas[1:])
    day_average = (1 - memory) / parameters.K
    leverage = rho * math.sqrt(parameters.eta2) * day_average
    noise = parameters.eta2 * (1 - memory**2) / (2 * parameters.K)
    variance = float(sigma2[0])
    uncertainty = parameters.eta2 * variance / (2 * parameters.K)
    for shock, shock_share, level in zip(shocks.tolist(), shares.tolist(), sigma2[1:].tolist(), strict=True):
        push, unexplained = 0.0, 1.0
        if not math.isnan(shock):
            expected = level + day_average * (variance - level)
            gain = uncertainty * day_average / (3 * uncertainty * day_average**2 + 2 * expected**2)
            variance += gain * (shock**2 / shock_share - expected)
            uncertainty *= 1 - gain * day_average
            push, unexplained = leverage * shock, 1 - rho**2
        variance = max(level + memory * (variance - level) + push, _LEAST_VARIANCE_SHARE * level)
        uncertainty = memory**2 * uncertainty + unexplained * noise * level
    return variance
