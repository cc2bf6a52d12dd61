"""The variance reduction's plan: the direction to integrate out, and the controls with their exact means.

The call on the proxy widens the control variate of Alfonsi and Vadillo (2024), whose weights are all 1.
"""

import numpy as np

from app.quant.arrays import Floats
from app.quant.contracts.daily import EXCESS
from app.quant.models.gaussian import GaussianView
from app.quant.pricing.index_law import Underlying
from app.quant.pricing.monte_carlo.axes import NO_AXES, noise_axes, shock_axes, sobol_points
from app.quant.pricing.monte_carlo.kernels.blocks import (
    DEEPER,
    INDEX,
    PAYOFF,
    PLAIN,
    PREINTEGRATED,
    RATIO,
    STRATIFIED,
    Controls,
    Payoffs,
)
from app.quant.pricing.monte_carlo.kernels.conditional import Direction
from app.quant.pricing.monte_carlo.proxy import linear_proxy
from app.quant.recursions import decayed_sums_ahead

_DEPTHS = (0.5, 1.0)  # in daily standard deviations


def no_controls(payoffs: Payoffs) -> Controls:
    nothing = np.empty(0)
    direction = Direction(nothing, nothing, nothing, nothing)
    means = np.zeros((len(payoffs.constants), PAYOFF + 1))
    return Controls(PLAIN, direction, nothing, nothing, means, np.empty((0, 0), np.uint32), NO_AXES, NO_AXES)


def plan_controls(underlying: Underlying, payoffs: Payoffs, focus: Floats, steps_a_day: int) -> Controls:
    """Controls for payoffs whose strikes lie about the index levels `focus`."""
    view, index = underlying.view, underlying.index
    smooth = index.type.shape == EXCESS and index.rounding is None and len(payoffs.strikes) > 0
    proxy = linear_proxy(underlying, payoffs.strikes, focus)
    depths = np.array(_DEPTHS if smooth else ()) * view.daily_std.mean() * index.unit.degrees_per_celsius
    shared_means = np.zeros(DEEPER + len(depths))
    shared_means[RATIO], shared_means[INDEX] = 1.0, underlying.mean
    if smooth:
        shared_means[DEEPER:] = underlying.expected_excess(depths).sum(axis=0)
    knot_means = _proxy_options(underlying, proxy.weights, proxy.proxy_strikes)[payoffs.knots]
    means = np.hstack([np.tile(shared_means, (len(knot_means), 1)), knot_means.reshape(len(knot_means), -1)])
    # The payoff is centred too, on its value at the mean index.
    past = means[:, INDEX, None] - payoffs.strikes[payoffs.knots]
    bends = (payoffs.hinges * np.maximum(past, 0.0) + payoffs.jumps * (past > 0)).sum(axis=1)
    means[:, PAYOFF] = payoffs.constants + payoffs.slopes * underlying.mean + bends

    noise, shocks = noise_axes(view, proxy.weights), shock_axes(view, proxy.weights, steps_a_day)
    sobol = sobol_points(len(noise.directions), len(shocks.directions))
    mode = PREINTEGRATED if smooth else STRATIFIED
    direction = _direction(view, proxy.weights)
    return Controls(mode, direction, proxy.proxy_strikes, depths, means, sobol, noise, shocks)


def _proxy_options(underlying: Underlying, weights: Floats, strikes: Floats) -> Floats:
    """The exact call and digital on the proxy at each strike."""
    if not len(strikes):
        return np.empty((0, 2))
    transform = underlying.total if (weights == 1).all() else underlying.weighted_total(weights)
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
