"""The weighted sum of temperatures that tracks an index near its strikes. The variance reduction is built on it."""

from dataclasses import dataclass

import numpy as np
from propcache import cached_property
from scipy import special

from degreedesk.quant.engines.kernels.settlement import EXCESS, EXTREME, LEVEL
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument

_SCORES = np.linspace(-8.0, 8.0, 33)  # of the proxy, in standard deviations
_EVEN_ABOVE = 0.97  # where every day counts with this chance, the weights stay 1 and all strikes can share paths
_FARTHEST_FOCUS = 4.0
_EXTREME_SCORES = (1.0, 3.0)  # of the day that goes furthest: between them, degree days past a level say the most
_PATH_SCORE = 1.2  # of the proxy, on the paths that give a long spell or a far extreme
_LEAST_WEIGHT = 1e-3  # every day must move along the direction


@dataclass(frozen=True, eq=False)
class LinearProxy:
    """The sum of the Celsius anomalies under `weights`, signed to rise with the index, and its level at each strike."""

    weights: Floats
    proxy_strikes: Floats
    least_weight: float = 1.0  # before weights that are all but even are taken as 1
    is_even: bool = True  # as where every day is all but sure to count
    extreme_base: float = 0.0  # the temperature past which the days of an extreme matter


def linear_proxy(underlying: StandardIndex, strikes: Floats, focus: Floats) -> LinearProxy:
    """Weigh each day by the index's sensitivity to it, given an index near the levels `focus`."""
    weights = even = underlying.forward.scale
    if not underlying.has_exact_mean:
        return _path_proxy(underlying, strikes, focus)
    if underlying.shape == LEVEL:
        return LinearProxy(weights, (strikes - underlying.mean) / underlying.points_per_celsius)
    line, is_excess = _even_line(underlying), underlying.shape == EXCESS
    least_weight = 1.0
    for _ in range(2):
        scores = np.clip(line.score_at(focus), -_FARTHEST_FOCUS, _FARTHEST_FOCUS)
        sensitivity = line.days(np.array([scores.mean()]))[1][0]
        if not sensitivity.any():
            break
        least_weight = float(sensitivity.min() / sensitivity.max())
        if weights is even and is_excess and sensitivity.min() > _EVEN_ABOVE:
            break
        weights = _relative(sensitivity * even if is_excess else sensitivity)
        line = _Line(underlying, weights, underlying.short_by)
    return LinearProxy(weights, line.proxy_std * line.score_at(strikes), least_weight, bool((weights == even).all()))


def _path_proxy(underlying: StandardIndex, strikes: Floats, focus: Floats) -> LinearProxy:
    """No level of a sum marks a spell's or an extreme's strike. The days that matter are those near the threshold."""
    index, forward, base = underlying.index, underlying.forward, underlying.base
    if underlying.aggregation == EXTREME:
        side = underlying.side
        reached = forward.temperatures(side * underlying.view.daily_std[:, None] * _EXTREME_SCORES)
        near, far = (side * index.unit.from_celsius(reached)).max(axis=0)
        base = side * float(np.clip(max((side * focus).min(), side * underlying.accrued), near, far))
    density = _Line(underlying, forward.scale, underlying.short_of(base)).days(np.ones(1))[1][0]
    weights = _relative(density) if density.any() else forward.scale
    level = _PATH_SCORE * np.linalg.norm(underlying.view.exposure(weights))
    return LinearProxy(weights, np.full(len(strikes), level), is_even=False, extreme_base=base)


def _relative(sensitivity: Floats) -> Floats:
    return np.maximum(sensitivity / sensitivity.max(), _LEAST_WEIGHT)


class _Line:
    """The days given the proxy's standard score, were all Gaussian."""

    def __init__(self, underlying: StandardIndex, weights: Floats, short_by: Floats) -> None:
        view = underlying.view
        exposure = view.exposure(weights)
        self.proxy_std = float(np.sqrt(exposure @ exposure))
        # Not the underlying itself, which caches its line: only the garbage collector would free the two.
        self._unit, self._shape, self._accrued = underlying.index.unit, underlying.shape, underlying.accrued
        self._past, self._scale = -short_by, underlying.forward.scale
        self._slopes = view.anomalies(exposure) / self.proxy_std
        self._std = np.sqrt(np.maximum(view.daily_std**2 - self._slopes**2, 1e-12))

    def days(self, scores: Floats) -> tuple[Floats, Floats]:
        """Each day's expected points at each score, and their sensitivity to that day's temperature."""
        distance = (self._past + scores[:, None] * self._slopes) / self._std
        chance, density = special.ndtr(distance), np.exp(-0.5 * distance**2) / np.sqrt(2 * np.pi)
        if self._shape == EXCESS:
            return self._unit.degrees_per_celsius * self._scale * self._std * (distance * chance + density), chance
        return chance, density / self._std

    def score_at(self, levels: Floats) -> Floats:
        return np.interp(levels, self._levels, _SCORES)

    @cached_property
    def _levels(self) -> Floats:
        return self._accrued + self.days(_SCORES)[0].sum(axis=1)


@cached_on_argument
def _even_line(underlying: StandardIndex) -> _Line:
    return _Line(underlying, underlying.forward.scale, underlying.short_by)
