"""The variance reduction's plan: the direction to integrate out, the controls with their exact means, Sobol axes."""

from functools import cache

import numpy as np
from scipy.stats import qmc

from app.quant.arrays import Floats
from app.quant.contracts.daily import EXCESS
from app.quant.pricing.aim import aim
from app.quant.pricing.fourier import sum_transform
from app.quant.pricing.gaussian import GaussianView
from app.quant.pricing.kernels.blocks import (
    INDEX,
    PAYOFF,
    PLAIN,
    PREINTEGRATED,
    SOBOL_POINTS,
    STRATIFIED,
    Controls,
    Payoffs,
)
from app.quant.pricing.kernels.conditional import Direction
from app.quant.pricing.kernels.noise import Bits, Singles
from app.quant.pricing.kernels.recursions import decayed_sums_ahead
from app.quant.pricing.underlying import Underlying

_NOISE_AXES, _SHOCK_AXES = 12, 6
_DEPTHS = (0.5, 1.0)  # in daily standard deviations


def no_controls(payoffs: Payoffs) -> Controls:
    nothing, no_axes = np.empty(0), np.empty((0, 0), np.float32)
    direction = Direction(nothing, nothing, nothing, nothing)
    means = np.zeros((len(payoffs.constants), PAYOFF + 1))
    return Controls(PLAIN, direction, nothing, nothing, means, np.empty((0, 0), np.uint32), no_axes, no_axes)


def plan_controls(underlying: Underlying, payoffs: Payoffs, focus: Floats, steps_a_day: int) -> Controls:
    """Controls for payoffs whose strikes lie about the index levels `focus`."""
    view, index = underlying.view, underlying.index
    smooth = index.type.shape == EXCESS and index.rounding is None
    target = aim(underlying, payoffs.strikes, focus)
    depths = np.array(_DEPTHS if smooth else ()) * view.daily_std.mean() * index.unit.degrees_per_celsius
    shared_means = [0.0, 0.0, underlying.mean, 0.0, *(underlying.expected_excess(depths).sum(axis=0) if smooth else ())]
    knot_means = _proxy_options(underlying, target.weights, target.proxy_strikes)[payoffs.knots]
    means = np.hstack([np.tile(shared_means, (len(knot_means), 1)), knot_means.reshape(len(knot_means), -1)])
    # The payoff is centred too, on its value at the mean index.
    past = means[:, INDEX, None] - payoffs.strikes[payoffs.knots]
    bends = (payoffs.hinges * np.maximum(past, 0.0) + payoffs.jumps * (past > 0)).sum(axis=1)
    means[:, PAYOFF] = payoffs.constants + payoffs.slopes * underlying.mean + bends

    noise_axes, shock_axes = _noise_axes(view, target.weights), _shock_axes(view, target.weights, steps_a_day)
    sobol = _sobol_points(len(noise_axes), len(shock_axes))
    mode = PREINTEGRATED if smooth else STRATIFIED
    direction = _direction(view, target.weights)
    return Controls(mode, direction, target.proxy_strikes, depths, means, sobol, noise_axes, shock_axes)


def _proxy_options(underlying: Underlying, weights: Floats, strikes: Floats) -> Floats:
    """The exact call and digital on the proxy at each strike."""
    if not len(strikes):
        return np.empty((0, 2))
    transform = underlying.total if (weights == 1).all() else sum_transform(underlying.view, weights)
    side = underlying.index.type.side
    calls, below = transform.call(side * strikes[None])[0], transform.cdf(side * strikes[None])[0]
    return np.column_stack([calls, 1 - below] if side > 0 else [calls - strikes, below])


def _direction(view: GaussianView, weights: Floats) -> Direction:
    days = len(weights)
    others = view.exposure(weights)
    others[:days] = 0.0
    if view.anomalies(others).min() < 0:
        # The index must rise along the direction, and an error of the fitted mean can move two seasons apart.
        others[days + len(view.slow_amplitude) :] = 0.0
    return Direction(weights, decayed_sums_ahead(weights, view.decay).copy(), others[days:], view.anomalies(others))


def _waves(weights: Floats, count: int) -> Floats:
    """Cosines over the days that matter: close to the principal components of a mean-reverting path, at linear cost."""
    position = (np.cumsum(weights) - weights / 2) / weights.sum()
    return weights * np.cos(np.pi * np.arange(min(count, len(weights)))[:, None] * position)


def _orthonormal(rows: Floats) -> Singles:
    axes, triangle = np.linalg.qr(rows.T)
    return np.ascontiguousarray((axes * np.where(np.diag(triangle) < 0, -1, 1)).T, dtype=np.float32)


def _noise_axes(view: GaussianView, weights: Floats) -> Singles:
    # The first wave is the direction that is integrated out.
    return _orthonormal(view.exposure(_waves(weights, _NOISE_AXES + 1)))[1:]


def _shock_axes(view: GaussianView, weights: Floats, steps_a_day: int) -> Singles:
    forecast = view.forecast
    waves = _waves(weights, _SHOCK_AXES)
    by_day = decayed_sums_ahead(np.hstack([np.zeros((len(waves), forecast.lead)), waves]), view.decay**2)
    return _orthonormal(decayed_sums_ahead(np.repeat(by_day, steps_a_day, axis=1), np.exp(-forecast.K / steps_a_day)))


@cache
def _sobol_points(noise_axes: int, shock_axes: int) -> Bits:
    """Unscrambled points as 32-bit fractions. The earliest dimensions, the evenest, go to the leading axes."""
    rank = np.concatenate([[2.5], np.arange(noise_axes), 2 * np.arange(shock_axes) - 0.5])
    points = qmc.Sobol(len(rank), scramble=False).random(SOBOL_POINTS).T
    return np.ascontiguousarray(points[np.argsort(np.argsort(rank))] * 2.0**32, dtype=np.uint32)
