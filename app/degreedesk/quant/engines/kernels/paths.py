"""Paths of the variance, and of the temperature anomaly given the variance. `scheme.py` derives the coefficients."""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32

from degreedesk.quant.engines.kernels.noise import Bits, Singles, fill_irwin_hall
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import LANES, inlined
from degreedesk.quant.numerics.normal import log32, tail_and_density

_TINY = f32(1e-18)  # keeps a variance of zero out of denominators
_QUADRATIC_UP_TO = f32(1.5)  # Andersen's switching level


class Step(NamedTuple):
    """The variance's coefficients, which all steps share."""

    eta: f32
    variance_decay: f32
    variance_gain: f32  # (1 - variance_decay) / K


# The anomaly's coefficients in a day's steps. Those that depend on rho are for rho = 1.
START_WEIGHT, END_WEIGHT = 0, 1  # of the variance at each end of a step, in the variance that the anomaly gathers
BRIDGE = 2  # spread of the root of that gathered variance, given both ends
SHOCK_LOADING, BRIDGE_LOADING = 3, 4  # of the anomaly, on the variance's shock and on its bridge
OWN_SHARE, OWN_CORRECTION = 5, 6  # of the gathered variance, left to the anomaly's own noise
DECAY = 7


class Scheme(NamedTuple):
    step: Step
    start_variance: f32
    # By step: sigma^2's contribution to the variance at its end and to the variance gathered over it, sigma^2, and rho.
    forcing: Singles
    by_day: Singles  # the anomaly's coefficients
    steps_to_first_fixing: int
    steps_a_day: int
    daily_decays: Floats  # by fixing
    slow_decay: float
    slow_amplitude: Floats  # empty without a slow factor
    loadings: Floats
    slow_start: float = 0.0
    slow_curvature: Floats = np.empty(0)  # empty where the slow factor is Gaussian
    slow_echo: Floats = np.empty(0)
    # Only under a day shape, by fixing: the innovation's spread, y for each Celsius of X, and the curve's coefficients.
    curves: Singles = np.empty((0, 7), f32)


@inlined
def _quadratic_exponential(mean: f32, spread: f32, normal: f32) -> f32:
    """Andersen's (2008) draw of a variance with this mean and variance."""
    ratio = max(spread / (mean * mean + _TINY), f32(1e-9))
    inverse = f32(2) / min(ratio, _QUADRATIC_UP_TO)
    shift_squared = inverse - f32(1) + np.sqrt(inverse * (inverse - f32(1)))
    root = np.sqrt(shift_squared) + normal
    alive = f32(2) / (ratio + f32(1))
    exponential = mean / alive * max(log32(alive / f32(tail_and_density(np.float64(normal))[0] + 1e-30)), f32(0))
    return mean / (f32(1) + shift_squared) * root * root if ratio <= _QUADRATIC_UP_TO else exponential


@inlined
def simulate_variance(scheme: Scheme, generators: Bits, shocks: Singles, drift: Singles, spread: Singles) -> None:
    """Fill the mean and standard deviation, given the variance's path, of the anomaly's innovation at each fixing.

    The days before the period make one innovation, since only their sum is ever seen.
    """
    if len(scheme.curves):
        for fixing in range(len(drift)):
            for lane in range(LANES):
                drift[fixing, lane], spread[fixing, lane] = 0, scheme.curves[fixing, 0]
        return
    step, by_day = scheme.step, scheme.by_day
    variance, later, surprise = np.full(LANES, scheme.start_variance), np.empty(LANES, f32), np.empty(LANES, f32)
    mean, gathered, bridges = np.empty(LANES, f32), np.empty(LANES, f32), np.empty(LANES, f32)
    half_root = f32(0.5) * np.sqrt(step.variance_gain)
    kick = step.eta * half_root
    now = 0
    for fixing in range(len(drift)):
        for lane in range(LANES):
            mean[lane], gathered[lane] = 0, 0
        for _ in range(scheme.steps_a_day if fixing else scheme.steps_to_first_fixing):
            to_end, to_gathered, level = scheme.forcing[now, 0], scheme.forcing[now, 1], scheme.forcing[now, 2]
            rho, day = scheme.forcing[now, 3], now // scheme.steps_a_day
            start_weight, end_weight = by_day[day, START_WEIGHT], by_day[day, END_WEIGHT]
            bridge_spread, decay = by_day[day, BRIDGE], by_day[day, DECAY]
            own_share = f32(1) - rho * rho * (f32(1) - by_day[day, OWN_SHARE])
            own_correction = rho * rho * by_day[day, OWN_CORRECTION]
            shock_loading, bridge_loading = rho * by_day[day, SHOCK_LOADING], rho * by_day[day, BRIDGE_LOADING]
            floor = f32(0.5) * (to_end - kick * kick)
            if floor >= 0:  # K sigma^2 >= eta^2 / 4: the Ninomiya-Victoir step
                for lane in range(LANES):
                    root, shock = np.sqrt(floor + step.variance_decay * variance[lane]), shocks[now, lane]
                    later[lane] = (root + kick * shock) * (root + kick * shock) + floor
                    surprise[lane] = half_root * (f32(2) * root * shock + kick * (shock * shock - f32(1)))
            else:
                for lane in range(LANES):
                    kept = step.variance_decay * variance[lane]
                    uncertainty = f32(4) * kick * kick * (kept + f32(0.5) * to_end)
                    later[lane] = _quadratic_exponential(kept + to_end, uncertainty, shocks[now, lane])
                    surprise[lane] = (later[lane] - kept - to_end) / step.eta
            fill_irwin_hall(generators, bridges)
            for lane in range(LANES):
                expected = max(start_weight * variance[lane] + end_weight * later[lane] + to_gathered, _TINY)
                root, bridge = np.sqrt(expected), bridges[lane]
                bridged = root + bridge_spread * bridge
                total = bridged * bridged * expected / (expected + bridge_spread * bridge_spread)
                own = max(own_share * total + own_correction * (variance[lane] - level), _TINY)
                gathered[lane] = decay * decay * gathered[lane] + own
                moved = shock_loading * surprise[lane] + bridge_loading * root * bridge
                mean[lane] = decay * mean[lane] + moved
                variance[lane] = later[lane]
            now += 1
        for lane in range(LANES):
            drift[fixing, lane], spread[fixing, lane] = mean[lane], np.sqrt(gathered[lane])


@inlined
def _apply_day_shape(curves: Singles, day: int, anomalies: Floats) -> None:
    """See `models/day_shape.py`."""
    per_celsius, level, slope = curves[day, 1], curves[day, 2], curves[day, 3]
    lean, shoulder, tilt = curves[day, 4], curves[day, 5], curves[day, 6]
    for lane in range(LANES):
        y = per_celsius * f32(anomalies[day, lane])
        square = f32(1) + y * y
        anomalies[day, lane] = level + slope * y + (lean * square + shoulder * y + tilt) / np.sqrt(square)


@inlined
def simulate_anomalies(scheme: Scheme, drift: Singles, spread: Singles, noise: Singles, anomalies: Floats) -> None:
    """`noise` has a row for each fixing's fast innovation, then for each slow one, then for each loading."""
    fixings, slow_rows = len(anomalies), len(scheme.slow_amplitude)
    fast, slow = np.zeros(LANES), np.zeros(LANES)
    kept, slow_variance = scheme.slow_decay**2, scheme.slow_start
    in_threes = scheme.loadings.shape[1] - scheme.loadings.shape[1] % 3
    for day in range(fixings):
        decay = scheme.daily_decays[day]
        for lane in range(LANES):
            fast[lane] = decay * fast[lane] + (drift[day, lane] + spread[day, lane] * noise[day, lane])
            anomalies[day, lane] = fast[lane]
        if len(scheme.curves):
            _apply_day_shape(scheme.curves, day, anomalies)
        if slow_rows:
            slow_variance = kept * slow_variance + (1 - kept)
            slow_gain, amplitude = np.sqrt(1 - kept if day else slow_variance), scheme.slow_amplitude[day]
            curvature = scheme.slow_curvature[day] if len(scheme.slow_curvature) else 0.0
            for lane in range(LANES):
                slow[lane] = scheme.slow_decay * slow[lane] + slow_gain * noise[fixings + day, lane]
                anomalies[day, lane] += amplitude * slow[lane] + curvature * (slow[lane] * slow[lane] - slow_variance)
        if len(scheme.slow_echo):
            echo = scheme.slow_echo[day] * np.sqrt(kept * scheme.slow_start + (1 - kept))
            for lane in range(LANES):
                anomalies[day, lane] += echo * noise[fixings, lane]
        # Three columns a pass, in the same order, since the stores are what it waits for.
        for column in range(0, in_threes, 3):
            a, b, c = scheme.loadings[day, column], scheme.loadings[day, column + 1], scheme.loadings[day, column + 2]
            row = fixings + slow_rows + column
            for lane in range(LANES):
                total = anomalies[day, lane] + a * noise[row, lane]
                total += b * noise[row + 1, lane]
                anomalies[day, lane] = total + c * noise[row + 2, lane]
        for column in range(in_threes, scheme.loadings.shape[1]):
            loading = scheme.loadings[day, column]
            for lane in range(LANES):
                anomalies[day, lane] += loading * noise[fixings + slow_rows + column, lane]
