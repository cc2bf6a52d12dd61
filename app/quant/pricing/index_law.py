"""An index that is still to be fixed: what has accrued, and the model's law of the rest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from app.quant.arrays import Floats
from app.quant.contracts.daily import COUNT, EXCESS, LEVEL, TIE_MARGIN
from app.quant.contracts.index import Index
from app.quant.models.forward_law import ForwardLaw, forward_law
from app.quant.models.gaussian import GaussianView
from app.quant.models.parameters import Parameters
from app.quant.models.state import State
from app.quant.pricing.fourier import Transform, TransformError, daily_transform, sum_transform
from app.quant.risk.distribution import Distribution

_MOST_READINGS = 300  # either side of the mean: beyond that a step is under a twentieth of a standard deviation


@dataclass(frozen=True, eq=False)
class Underlying:
    index: Index
    accrued: float
    law: ForwardLaw
    _failures: list[TransformError] = field(default_factory=list, init=False)

    @property
    def is_linear(self) -> bool:
        """Whether the index is a plain sum of temperatures, whose whole law one transform gives."""
        return self.index.type.shape == LEVEL and self.index.rounding is None

    @property
    def base(self) -> float:
        return float(self.index.base or 0.0)

    @property
    def least(self) -> float:
        """A value that the index cannot end below."""
        return -np.inf if self.index.type.shape == LEVEL else self.accrued

    @property
    def points_per_celsius(self) -> float:
        """What one more degree on one day adds to a linear index."""
        return self.index.day_weight * self.index.unit.degrees_per_celsius

    @cached_property
    def view(self) -> GaussianView:
        return GaussianView(self.law)

    @cached_property
    def total(self) -> Transform:
        """The law of the sum of the remaining anomalies."""
        return self.weighted_total(np.ones(self.law.fixings))

    def weighted_total(self, weights: Floats) -> Transform:
        return self._attempt(lambda: sum_transform(self.view, weights))

    def _attempt(self, transform: Callable[[], Transform]) -> Transform:
        """Finding that a transform will not decay is slow, so it is found once."""
        if not self._failures:
            try:
                return transform()
            except TransformError as failure:
                self._failures.append(failure)
        raise self._failures[0]

    @cached_property
    def mean(self) -> float:
        """The exact expected index."""
        return self.accrued + float(self.expected_daily().sum())

    @cached_property
    def at_mean_temperatures(self) -> float:
        """The index if every day were to equal its mean: a rough centre that needs no transform."""
        return self.accrued + float(self.index.daily(self.law.mean).sum())

    @cached_property
    def linear_distribution(self) -> Distribution:
        levels, cdf = self.total.cdf_on_grid()
        return Distribution.of_cdf(self.mean + self.points_per_celsius * levels, cdf)

    def expected_daily(self) -> Floats:
        """The exact expected points of each remaining day."""
        return self._expected_daily

    def expected_excess(self, depths: Floats) -> Floats:
        """Each day's expected degree days in the index's unit, for bases `depths` further out than the index's own."""
        index, side = self.index, self.index.type.side
        strikes = index.unit.to_celsius(self.base + side * depths) - self.law.mean[:, None]
        calls = self._days.call(strikes)
        return index.unit.degrees_per_celsius * (calls if side > 0 else calls + strikes)

    @cached_property
    def _days(self) -> Transform:
        return self._attempt(lambda: daily_transform(self.view))

    @cached_property
    def _expected_daily(self) -> Floats:
        index, mean = self.index, self.law.mean
        if self.is_linear:
            return index.daily(mean)
        if index.rounding is not None:
            span = int(self._days.reach * index.unit.degrees_per_celsius / index.rounding) + 2
            if span <= _MOST_READINGS:
                return self._expected_on_lattice(index.rounding, span)
            return self._expected_on_fine_lattice(index.rounding)
        if index.type.shape == EXCESS:
            return self.expected_excess(np.zeros(1))[:, 0]
        return self._chance_past(np.zeros(1))[:, 0]

    def _chance_past(self, depths: Floats) -> Floats:
        side = self.index.type.side
        below = self._days.cdf(self.index.unit.to_celsius(self.base + side * depths) - self.law.mean[:, None])
        return 1 - below if side > 0 else below

    def _expected_on_lattice(self, step: float, span: int) -> Floats:
        unit, mean = self.index.unit, self.law.mean[:, None]
        readings = (np.round(unit.from_celsius(mean) / step) + np.arange(-span, span + 1)) * step
        chances = np.diff(self._days.cdf(unit.to_celsius(readings + step / 2) - mean), axis=1, prepend=0.0)
        return (chances * self.index.daily(unit.to_celsius(readings))).sum(axis=1)

    def _expected_on_fine_lattice(self, step: float) -> Floats:
        """The same sum by Euler and Maclaurin's formula, whose error is of the fourth order in the step."""
        index, base = self.index, self.index.type.side * self.base
        if index.type.shape == LEVEL:
            return replace(index, rounding=None).daily(self.law.mean)
        first = (np.floor((base + TIE_MARGIN) / step) + 1) * step - base  # how far past the base the next reading is
        before, after = self._chance_past(np.array([first - step / 2, first + step / 2])).T
        if index.type.shape == COUNT:
            return before
        return first * before + self.expected_excess(np.array([first]))[:, 0] - step / 24 * (before - after)


def underlying(parameters: Parameters, state: State, index: Index, observed: Floats | None = None) -> Underlying:
    """`observed` holds the Celsius means of the period's days up to the state's day. At least one day must remain."""
    observed = np.empty(0) if observed is None else observed
    elapsed = max((state.day - index.start).days + 1, 0)
    if len(observed) != elapsed or np.isnan(observed).any():
        raise ValueError(f"the period's first {elapsed} days must all be observed")
    accrued = float(index.daily(observed).sum()) if elapsed else 0.0
    return Underlying(index, accrued, forward_law(parameters, state, index.start + timedelta(days=elapsed), index.end))
