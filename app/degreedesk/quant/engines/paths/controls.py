"""The variance reduction's plan: the direction to integrate out, and the controls with their exact means.

The call on the proxy widens the control variate of Alfonsi and Vadillo (2024), whose weights are all 1.
"""

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.hinges import combined
from degreedesk.quant.engines.kernels import blocks
from degreedesk.quant.engines.kernels.conditional import Direction
from degreedesk.quant.engines.kernels.settlement import COUNT, EXCESS, EXTREME, LEVEL, SPELL
from degreedesk.quant.engines.paths.axes import NO_AXES, noise_axes, shaped_axes, shock_axes, sobol_points
from degreedesk.quant.engines.paths.proxy import LinearProxy, linear_proxy
from degreedesk.quant.engines.paths.spells import spell_mixture
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.numerics.recursions import decayed_sums_ahead

_DEPTHS = (0.5, 1.0)  # in daily standard deviations
_LEAST_SLOPE = 1e-4  # of a day along the direction, in its standard deviations
_FAR = 2.5  # standard deviations of the proxy
# `python -m benchmarks.accuracy` checks the errors that follow from these.
_STRATIFIED_BLIND_SPOT, _PREINTEGRATED_BLIND_SPOT = 0.03, 1e-3
# Times the chance of any spell. Where every day is all but sure to count, the proxy is the index and leaves little.
_SPELL_WEIGHT, _TRACKED_SPELL_WEIGHT, _ALL_BUT_SURE = 50.0, 2.0, 0.99


def no_controls(payoffs: blocks.Hinges) -> blocks.Controls:
    nothing = np.empty(0)
    direction = Direction(nothing, nothing, nothing, nothing)
    means = np.zeros((len(payoffs.constants), blocks.PAYOFF + 1))
    return blocks.Controls(
        blocks.PLAIN, direction, nothing, nothing, means, np.empty((0, 0), np.uint32), NO_AXES, NO_AXES
    )


def plan_controls(
    underlying: StandardIndex, payoffs: blocks.Hinges, focus: Floats, steps_a_day: int
) -> blocks.Controls:
    """Controls for payoffs whose strikes lie about the index levels `focus`."""
    view, index = underlying.view, underlying.index
    proxy = linear_proxy(underlying, payoffs.strikes, focus)
    is_straight = underlying.rounding is None and underlying.forward.quantile_map is None
    smooth = underlying.shape == EXCESS and is_straight and len(payoffs.strikes) > 0
    level = _first_strike(underlying, payoffs)
    if _is_far_up(underlying, proxy) and (spells := spell_mixture(underlying, level, steps_a_day)):
        weight = _TRACKED_SPELL_WEIGHT if smooth and proxy.least_weight > _ALL_BUT_SURE else _SPELL_WEIGHT
        return _as_drawn(underlying, payoffs, proxy)._replace(mixture=spells[0], blind_spot=weight * spells[1])
    depths = (
        np.array(_DEPTHS if smooth and not proxy.is_even else ())
        * view.daily_std.mean()
        * index.unit.degrees_per_celsius
    )
    if (direction := _direction(view, proxy.weights)) is None:
        return _as_drawn(underlying, payoffs, proxy)
    mode, means = blocks.PREINTEGRATED if smooth else blocks.STRATIFIED, _means(underlying, payoffs, proxy, depths)
    aim = 0.0 if means[:, blocks.PAYOFF].any() else _aim(underlying, proxy)
    shocks = shock_axes(view, proxy.weights, steps_a_day, aim)
    if len(view.forward.shape):
        noise = shaped_axes(view, proxy.weights, direction.others, aim)
    else:
        noise = noise_axes(view, proxy.weights)
    sobol = sobol_points(len(noise.directions), len(shocks.directions))
    blind_spot = _PREINTEGRATED_BLIND_SPOT if smooth else _STRATIFIED_BLIND_SPOT
    plan = blocks.Controls(mode, direction, proxy.proxy_strikes, depths, means, sobol, noise, shocks)
    return plan._replace(blind_spot=blind_spot, extreme_base=proxy.extreme_base)


def plan_single_control(underlying: StandardIndex, payoffs: blocks.Hinges) -> blocks.Controls:
    """The paper's: plain paths, and the same payoff on the index as it would be if every day were past the base."""
    index = underlying.index
    if underlying.shape == COUNT or not underlying.has_exact_mean:
        message = f"`single_control` has no control for {index.type}. Use method `auto` or `control_variate`."
        raise Refusal(ErrorCode.METHOD_NOT_APPLICABLE, message, "method")
    past = underlying.side * (index.unit.from_celsius(underlying.forward.centre) - underlying.base)
    centre = underlying.accrued + index.day_weight * past.sum()
    proxy = LinearProxy(underlying.forward.scale, (payoffs.strikes - centre) / underlying.points_per_celsius)
    return _as_drawn(underlying, payoffs, proxy)


def as_one_control(underlying: StandardIndex, payoffs: blocks.Hinges) -> Floats:
    """For each payoff, a map from its features to three: the constant, the payoff and the payoff on the proxy."""
    knots, scale = payoffs.knots.shape[1], underlying.points_per_celsius
    maps = np.zeros((len(payoffs.constants), blocks.PAYOFF + 2, blocks.DEEPER + 2 * knots))
    maps[:, blocks.CONSTANT, blocks.CONSTANT] = maps[:, blocks.PAYOFF, blocks.PAYOFF] = 1.0
    maps[:, -1, blocks.PROXY] = scale * payoffs.slopes
    maps[:, -1, blocks.DEEPER :: 2], maps[:, -1, blocks.DEEPER + 1 :: 2] = scale * payoffs.hinges, payoffs.jumps
    return maps


def _first_strike(underlying: StandardIndex, payoffs: blocks.Hinges) -> float:
    """The one that a spell of weather reaches first, or else where the index stands."""
    falls = underlying.aggregation == EXTREME and underlying.side < 0
    return float(payoffs.strikes[-1 if falls else 0]) if len(payoffs.strikes) else underlying.accrued


def _is_far_up(underlying: StandardIndex, proxy: LinearProxy) -> bool:
    """A quick look at the lowest strike, or without one at the index's leaving zero, before the spells are counted."""
    if underlying.aggregation == SPELL:
        return False  # every one of its days must pass, which a shift of them all does too little for
    if underlying.aggregation == EXTREME:
        return bool(len(proxy.proxy_strikes) or np.isfinite(underlying.accrued))
    if underlying.shape == LEVEL:
        return False
    if not len(proxy.proxy_strikes):
        return underlying.mean - underlying.accrued < 1
    return bool(_scores(underlying, proxy)[0] > _FAR)


def _aim(underlying: StandardIndex, proxy: LinearProxy) -> float:
    """The score of the nearest strike, if all lie on one side. Even weights go without, so their paths suit any."""
    if not len(proxy.proxy_strikes) or proxy.is_even:
        return 0.0
    scores = _scores(underlying, proxy).clip(-_FAR, _FAR)
    return underlying.side * float(np.clip(0.0, scores[0], scores[-1]))


def _scores(underlying: StandardIndex, proxy: LinearProxy) -> Floats:
    return proxy.proxy_strikes / np.linalg.norm(underlying.view.exposure(proxy.weights))


def _as_drawn(underlying: StandardIndex, payoffs: blocks.Hinges, proxy: LinearProxy) -> blocks.Controls:
    nothing = np.empty(0)
    direction, means = Direction(proxy.weights, nothing, nothing, nothing), _means(underlying, payoffs, proxy, nothing)
    plan = blocks.Controls(
        blocks.SAMPLED, direction, proxy.proxy_strikes, nothing, means, sobol_points(0, 0), NO_AXES, NO_AXES
    )
    return plan._replace(extreme_base=proxy.extreme_base)


def _means(underlying: StandardIndex, payoffs: blocks.Hinges, proxy: LinearProxy, depths: Floats) -> Floats:
    shared_means = np.zeros(blocks.DEEPER + len(depths))
    shared_means[blocks.RATIO], shared_means[blocks.INDEX] = 1.0, _mean_of_sum(underlying, proxy)
    if len(depths):
        shared_means[blocks.DEEPER :] = underlying.expected_excess(depths).sum(axis=0)
    knot_means = _proxy_options(underlying, proxy.weights, proxy.proxy_strikes)[payoffs.knots]
    means = np.hstack([np.tile(shared_means, (len(knot_means), 1)), knot_means.reshape(len(knot_means), -1)])
    # The payoff is centred too, on its value at the mean index.
    centre = underlying.mean if underlying.has_exact_mean else underlying.centre
    past = centre - payoffs.strikes
    means[:, blocks.PAYOFF] = combined(payoffs, centre, np.maximum(past, 0.0), np.heaviside(past, 0.0))
    return means


def _mean_of_sum(underlying: StandardIndex, proxy: LinearProxy) -> float:
    """The index's own; for a spell that of the days which count, and for an extreme that of the degree days."""
    if underlying.has_exact_mean:
        return underlying.mean
    if underlying.aggregation == EXTREME:
        return float(underlying.expected_excess(np.array([underlying.side * proxy.extreme_base])).sum())
    return float(underlying.expected_daily.sum())


def _proxy_options(underlying: StandardIndex, weights: Floats, strikes: Floats) -> Floats:
    """The exact call and digital on the proxy at each strike."""
    if not len(strikes):
        return np.empty((0, 2))
    transform = underlying.weighted_total(weights)
    side = underlying.side
    calls, below = transform.call(side * strikes[None])[0], transform.cdf(side * strikes[None])[0]
    return np.column_stack([calls, 1 - below] if side > 0 else [calls - strikes, below])


@cached_on_argument
def _direction(view: GaussianView, weights: Floats) -> Direction | None:
    """None if no noise moves every day in a straight line."""
    days, is_shaped = len(weights), len(view.forward.shape) > 0
    others = view.exposure(weights)
    others[: days + len(view.forward.slow_curvature)] = 0.0  # the days must be straight along the direction
    if view.anomalies(others).min() < 0:
        # The index must rise along the direction, and an error of the fitted mean can move two seasons apart.
        others[days + len(view.slow_amplitude) :] = _level_error(view) if is_shaped else 0.0
    if view.anomalies(others).min() < 0:
        others[:] = 0.0  # nor may the echo of the slow factor pull the first days back
    if is_shaped and (view.anomalies(others) <= _LEAST_SLOPE * view.daily_std * np.linalg.norm(others)).any():
        return None
    reach = np.zeros(days) if is_shaped else decayed_sums_ahead(weights, view.fixing_decays).copy()
    return Direction(weights, reach, others[days:], view.anomalies(others))


def _level_error(view: GaussianView) -> Floats:
    """The loadings' noise that comes nearest to warming all the days alike."""
    loadings = view.forward.loadings
    return np.linalg.lstsq(loadings, np.ones(len(loadings)), rcond=0.1)[0].astype(np.float64)
