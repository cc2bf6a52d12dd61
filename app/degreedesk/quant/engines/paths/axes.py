"""The few directions of the noise that take Sobol points, and the importance sampling along them.

What the controls leave comes from paths with a high variance, or with a spell that stands out from the rest of the
period. So the variance's leading direction is shifted upwards, and the temperature's are widened.

Under a large rho the variance's shocks are most of the weather, and none of that is integrated out. Their axes then
follow the temperature, and the leading one is shifted towards the strike. So do a day shape's axes.
"""

from functools import cache

import numpy as np

from degreedesk.quant.engines.kernels.blocks import SOBOL_POINTS
from degreedesk.quant.engines.kernels.noise import Axes, Bits
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.numerics.recursions import decayed_sums_ahead

_DAYS_AN_AXIS, _FEWEST_AXES, _MOST_AXES = 6, 6, 12
_SHOCK_AXES, _LEVERED_AXES = 4, 8
_LEVERED_RHO = 0.35  # in root mean square over the period
_WIDENING = 0.35  # root sum of squares over the axes, which fixes the spread of the likelihood ratio
_SLOW_SCALE, _AIMED_SCALE = 1.3, 1.2
_SHIFT = 0.35  # standard deviations
_AIM = 0.8  # of the way to the strike: any further, and the histogram loses its other tail

NO_AXES = Axes(np.empty((0, 0), np.float32), np.empty(0, np.float32), np.empty(0, np.float32))


@cached_on_argument
def noise_axes(view: GaussianView, weights: Floats) -> Axes:
    count = _axis_count(weights)
    # The first wave is the direction that is integrated out.
    waves, days = view.exposure(_waves(weights, count + 1)), len(weights)
    scale = 1 + _WIDENING * (1 - _levered_share(view)) / np.sqrt(count)
    if not len(view.forward.slow_curvature):
        return _axes(_orthonormal(waves)[1:], shift=0.0, scale=scale)
    # A curved slow factor is no part of it, and leads the rest.
    slow = np.zeros(waves.shape[1])
    slow[days : 2 * days] = waves[0, days : 2 * days]
    axes = _axes(_orthonormal(np.vstack([waves[0] - slow, slow, waves[1:count]]))[1:], shift=0.0, scale=scale)
    axes.scales[0] = _SLOW_SCALE
    return axes


@cached_on_argument
def shaped_axes(view: GaussianView, weights: Floats, integrated: Floats, aim: float) -> Axes:
    """Under a day shape. The direction holds none of the fast noise, and its other rows are `integrated`."""
    days, count = len(weights), _axis_count(weights)
    waves = view.exposure(_waves(weights, count))
    slow = np.zeros((int(len(view.forward.slow_curvature) > 0), waves.shape[1]))
    slow[:, days : 2 * days] = waves[0, days : 2 * days] if len(slow) else 0.0
    directions = _orthonormal(np.vstack([np.append(np.zeros(days), integrated), waves[0], slow, waves[1:]]))[1:]
    correlation = float(directions[0] @ waves[0] / np.linalg.norm(waves[0]))
    return _aimed(directions, correlation * aim, 1 + _WIDENING / np.sqrt(count))


@cached_on_argument
def shock_axes(view: GaussianView, weights: Floats, steps_a_day: int, aim: float = 0.0) -> Axes:
    """`aim` is the standard score of the weighted sum of the anomalies from which on the payoffs pay, or else 0."""
    forward = view.forward
    if forward.eta2 == 0:
        return NO_AXES
    share = _levered_share(view)
    waves = _waves(weights, _LEVERED_AXES if share else _SHOCK_AXES)
    waves = np.hstack([np.zeros((len(waves), forward.lead)), waves])
    if share:
        a_day = forward.daily_rho * np.sqrt(view.mean_variance) * (1 - view.decays) / forward.daily_kappa
        moves = decayed_sums_ahead(waves, view.decays) * a_day
        correlation = float(np.linalg.norm(moves[0]) / np.linalg.norm(view.exposure(weights)))
        directions = np.repeat(_orthonormal(moves), steps_a_day, axis=1) / np.sqrt(steps_a_day)
        return _aimed(directions, correlation * aim, 1 + _WIDENING * share / np.sqrt(len(moves)))
    by_day = decayed_sums_ahead(waves, view.decays**2)
    by_step = decayed_sums_ahead(np.repeat(by_day, steps_a_day, axis=1), np.exp(-forward.K / steps_a_day))
    return _axes(_orthonormal(by_step), shift=_SHIFT, scale=1.0)


@cache
def sobol_points(noise_count: int, shock_count: int) -> Bits:
    """Unscrambled points as 32-bit fractions. The earliest dimensions, the evenest, go to the leading axes."""
    from scipy.stats import qmc  # half a second, which a price by transform need not wait for

    pace = 1 if shock_count > _SHOCK_AXES else 2
    rank = np.concatenate([[2.25], np.arange(noise_count), pace * np.arange(shock_count) - 0.5])
    points = qmc.Sobol(len(rank), scramble=False).random(SOBOL_POINTS)
    return np.ascontiguousarray(2**32 * points.T[np.argsort(np.argsort(rank))], np.uint32)


def _axis_count(weights: Floats) -> int:
    return min(max(len(weights) // _DAYS_AN_AXIS, _FEWEST_AXES), _MOST_AXES)


def _aimed(directions: Floats, aim: float, scale: float) -> Axes:
    axes = _axes(directions, _AIM * aim, scale)
    # This wide, no path's likelihood ratio passes e times the scale, so the other tail is still drawn.
    axes.scales[0] = max(_AIMED_SCALE, np.sqrt(1 + axes.shifts[0] ** 2 / 2))
    return axes


def _levered_share(view: GaussianView) -> float:
    """Of the fast anomaly's variance, that which comes from the variance's shocks; 0 if it is too small to follow."""
    rho = view.forward.daily_rho[view.forward.lead :]
    share = float(rho @ rho) / len(rho)
    return share if share > _LEVERED_RHO**2 else 0.0


def _waves(weights: Floats, count: int) -> Floats:
    """Cosines over the days that matter: near the principal components of a mean-reverting path, at linear cost."""
    position = (np.cumsum(weights) - weights / 2) / weights.sum()
    return weights * np.cos(np.pi * np.arange(min(count, len(weights)))[:, None] * position)


def _orthonormal(rows: Floats) -> Floats:
    axes, triangle = np.linalg.qr(rows.T)
    return (axes * np.where(np.diag(triangle) < 0, -1, 1)).T


def _axes(directions: Floats, shift: float, scale: float) -> Axes:
    shifts = shift * (np.arange(len(directions)) == 0)
    scales = np.full(len(directions), scale, np.float32)
    return Axes(np.ascontiguousarray(directions, dtype=np.float32), shifts.astype(np.float32), scales)
