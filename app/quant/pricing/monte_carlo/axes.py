"""The few directions of the noise that take Sobol points, and the importance sampling along them.

What the controls leave comes from paths with a high variance, or with a spell that stands out from the rest of the
period. So the variance's leading direction is shifted upwards, and the temperature's are widened.
"""

from functools import cache

import numpy as np

from app.quant.arrays import Floats
from app.quant.models.gaussian import GaussianView
from app.quant.pricing.monte_carlo.kernels.blocks import SOBOL_POINTS
from app.quant.pricing.monte_carlo.kernels.noise import Axes, Bits
from app.quant.pricing.monte_carlo.sobol import sobol_sequence
from app.quant.recursions import decayed_sums_ahead

_DAYS_AN_AXIS, _FEWEST_AXES, _MOST_AXES = 6, 6, 12
_SHOCK_AXES = 4
_WIDENING = 0.35  # root sum of squares over the axes, which fixes the spread of the likelihood ratio
_SLOW_SCALE = 1.3
_SHIFT = 0.35  # standard deviations

NO_AXES = Axes(np.empty((0, 0), np.float32), np.empty(0, np.float32), np.empty(0, np.float32))


def noise_axes(view: GaussianView, weights: Floats) -> Axes:
    count = min(max(len(weights) // _DAYS_AN_AXIS, _FEWEST_AXES), _MOST_AXES)
    # The first wave is the direction that is integrated out.
    waves, days = view.exposure(_waves(weights, count + 1)), len(weights)
    scale = 1 + _WIDENING / np.sqrt(count)
    if not len(view.law.slow_curvature):
        return _axes(_orthonormal(waves)[1:], shift=0.0, scale=scale)
    # A curved slow factor is no part of it, and leads the rest.
    slow = np.zeros(waves.shape[1])
    slow[days : 2 * days] = waves[0, days : 2 * days]
    axes = _axes(_orthonormal(np.vstack([waves[0] - slow, slow, waves[1:count]]))[1:], shift=0.0, scale=scale)
    axes.scales[0] = _SLOW_SCALE
    return axes


def shock_axes(view: GaussianView, weights: Floats, steps_a_day: int) -> Axes:
    law = view.law
    if law.eta2 == 0:
        return NO_AXES
    waves = _waves(weights, _SHOCK_AXES)
    by_day = decayed_sums_ahead(np.hstack([np.zeros((len(waves), law.lead)), waves]), view.decay**2)
    by_step = decayed_sums_ahead(np.repeat(by_day, steps_a_day, axis=1), np.exp(-law.K / steps_a_day))
    return _axes(_orthonormal(by_step), shift=_SHIFT, scale=1.0)


@cache
def sobol_points(noise_count: int, shock_count: int) -> Bits:
    """Unscrambled points as 32-bit fractions. The earliest dimensions, the evenest, go to the leading axes."""
    rank = np.concatenate([[2.25], np.arange(noise_count), 2 * np.arange(shock_count) - 0.5])
    return sobol_sequence(SOBOL_POINTS)[np.argsort(np.argsort(rank))]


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
