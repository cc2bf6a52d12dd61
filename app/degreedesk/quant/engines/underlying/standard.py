"""The indices that the transforms and the tuned kernels know. Any other is priced on joint paths, by its definition."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.fourier import Transform, TransformError, sum_transform
from degreedesk.quant.engines.kernels.settlement import COUNT, EXCESS, EXTREME, LEVEL, SPELL, SUM
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.grid import Grid, continuous_threshold
from degreedesk.quant.products.index import Index
from degreedesk.quant.products.payoff import Jump, Payoff
from degreedesk.quant.products.reducers import Extreme, LongestRun, Mean, Reducer, Sum
from degreedesk.quant.products.rules import TIE_MARGIN, WARM, Beyond, DailyRule, Excess, Level
from degreedesk.quant.risk.distribution import Distribution

_MOST_READINGS = 300  # either side of the mean: beyond that a step is under a twentieth of a standard deviation
_LEAST_FELT_STEP = 0.25  # degrees: a finer grid is lost in a sum of days
_EDGES_A_CYCLE = 90  # after which any rounding and any grid have met again
_LEAST_SMOOTH_SCALE = 0.2
_NUDGE = 0.05  # degrees

_KINDS: dict[tuple[type[DailyRule], type[Reducer]], tuple[int, int]] = {
    (Level, Sum): (LEVEL, SUM),
    (Level, Mean): (LEVEL, SUM),
    (Level, Extreme): (LEVEL, EXTREME),
    (Excess, Sum): (EXCESS, SUM),
    (Beyond, Sum): (COUNT, SUM),
    (Beyond, LongestRun): (COUNT, SPELL),
}


def modelled_index(
    model: StationModel, index: Index, observed: Floats | None = None, grid: Grid | None = None
) -> ModelledIndex:
    """`observed` holds the Celsius values of the period's days up to the state's day. At least one day must remain."""
    observed = np.empty(0) if observed is None else observed
    elapsed = max((model.state.day - index.start).days + 1, 0)
    if len(observed) != elapsed or np.isnan(observed).any():
        raise ValueError(f"the period's first {elapsed} days must all be observed")
    kind = StandardIndex if (type(index.rule), type(index.reducer)) in _KINDS else ModelledIndex
    forward = model.forward(index.start + timedelta(days=elapsed), index.end)
    return kind(index, model, index.accrual(observed), forward, grid)


class StandardIndex(ModelledIndex):
    @cached_property
    def shape(self) -> int:
        return _KINDS[type(self.index.rule), type(self.index.reducer)][0]

    @cached_property
    def aggregation(self) -> int:
        return _KINDS[type(self.index.rule), type(self.index.reducer)][1]

    @property
    def side(self) -> float:
        return getattr(self.index.reducer if self.aggregation == EXTREME else self.index.rule, "side", WARM)

    @cached_property
    def base(self) -> float:
        """A count's has taken in the grid and the rounding. A plain temperature is measured from 0."""
        if isinstance(rule := self.index.rule, Beyond):
            return continuous_threshold(self.index, rule, self.grid)
        return float(self.index.levels.get("base", 0.0))

    @property
    def has_exact_mean(self) -> bool:
        return self.aggregation == SUM

    @property
    def is_linear(self) -> bool:
        """Whether the index is a plain sum of temperatures, whose whole distribution one transform gives."""
        return self._sums_temperatures and self.forward.quantile_map is None

    @property
    def _sums_temperatures(self) -> bool:
        return (self.shape, self.aggregation) == (LEVEL, SUM) and self.index.rounding is None

    @cached_property
    def centre(self) -> float:
        """Usual days say nothing of a spell, which stays at the longest so far."""
        return self.accrued if self.aggregation == SPELL else super().centre

    @property
    def points_per_celsius(self) -> float:
        """What one more degree on one day adds to a linear index."""
        return self.index.day_weight * self.index.unit.degrees_per_celsius

    @property
    def short_by(self) -> Floats:
        """The anomaly, towards the index's side, from which each remaining day counts."""
        return self.short_of(self.base)

    def short_of(self, level: float) -> Floats:
        """The same, to pass any temperature in the index's unit."""
        return self.side * self.forward.anomalies_at(self.index.unit.to_celsius(np.array([[level]])))[:, 0]

    @property
    def rounding(self) -> float | None:
        """The step to which a day's temperature is still to be rounded."""
        return (
            None if self.shape == COUNT else self.index.rounding or (self._felt_step if self.shape == EXCESS else None)
        )

    @property
    def lattice(self) -> float | None:
        """The step in which the index moves, if it has one. Paths give an extreme's as they are read."""
        if self.aggregation == EXTREME:
            return None
        if self.shape == COUNT:
            return 1.0
        step = self.index.rounding or self._felt_step
        if step is None or abs(self.base - round(self.base / step) * step) > TIE_MARGIN:
            return None
        return step * self.index.day_weight

    @property
    def _felt_step(self) -> float | None:
        grid = self.grid
        return grid.step if grid and grid.unit is self.index.unit and grid.step >= _LEAST_FELT_STEP else None

    def as_settled(self, distribution: Distribution) -> Distribution:
        """A distribution from the transform or from binned paths, on the values that the index can take."""
        return distribution.on_lattice(self.accrued, self.lattice) if self.lattice else distribution

    def as_modelled(self, payoff: Payoff) -> Payoff:
        """A jump goes midway between the values that the index can take, since a sum's distribution is continuous."""
        if not (payoff.jumps and self._sums_temperatures and (step := self.lattice)):
            return payoff

        def midway(jump: Jump) -> Jump:
            steps = np.ceil((jump.side * (jump.level - self.accrued) - TIE_MARGIN) / step) - 0.5
            return jump._replace(level=self.accrued + jump.side * float(steps) * step)

        return payoff._replace(jumps=tuple(map(midway, payoff.jumps)))

    @cached_property
    def total(self) -> Transform:
        """The distribution of the sum of the remaining days about its mean, but for any quantile map."""
        return self._attempt("total", lambda: sum_transform(self.view, self.forward.scale))

    def weighted_total(self, weights: Floats) -> Transform:
        return self.total if (weights == self.forward.scale).all() else sum_transform(self.view, weights)

    @cached_property
    def linear_distribution(self) -> Distribution:
        levels, cdf = self.total.cdf_on_grid()
        return self.as_settled(Distribution.of_cdf(self.mean + self.points_per_celsius * levels, cdf))

    def daily_sensitivity(self) -> Floats | None:
        if not self.has_exact_mean:
            return None
        if self.shape == LEVEL:
            return np.full(self.forward.fixings, self.points_per_celsius)
        with suppress(TransformError):
            nearer, further = self._chance_past(np.array([-_NUDGE, _NUDGE])).T
            slopes = {EXCESS: (nearer + further) / 2, COUNT: (nearer - further) / (2 * _NUDGE)}
            return self.side * self.points_per_celsius * slopes[self.shape]
        return None

    def expected_excess(self, depths: Floats) -> Floats:
        """Each day's expected degree days in the index's unit, for bases `depths` further out than the index's own."""
        return self.index.unit.degrees_per_celsius * self._days.excess(self._past_base(depths), self.side)

    def _past_base(self, depths: Floats) -> Floats:
        return self.index.unit.to_celsius(self.base + self.side * depths)[None]

    @cached_property
    def expected_daily(self) -> Floats:
        """Exactly."""
        index = self.index
        if self.shape == LEVEL and index.rounding is None:
            return index.daily(self.expected_temperatures())
        if step := self.rounding:
            span = int(self._days.reach * index.unit.degrees_per_celsius / step) + 2
            halves = (np.arange(_EDGES_A_CYCLE, dtype=np.float64) + 0.5) * step
            lifts = halves - self._edges(halves)
            # The fine lattice's formula needs a smooth density, which a map or a very sure forecast does not leave.
            is_smooth = self.forward.quantile_map is None and self.forward.scale.min() > _LEAST_SMOOTH_SCALE
            if span <= _MOST_READINGS or np.ptp(lifts) > TIE_MARGIN or not is_smooth:
                return self._expected_on_lattice(step, span)
            return self._expected_on_fine_lattice(step, float(lifts[0]))
        return {EXCESS: self.expected_excess, COUNT: self._chance_past}[self.shape](np.zeros(1))[:, 0]

    def _chance_past(self, depths: Floats) -> Floats:
        below = self._days.cdf(self._past_base(depths))
        return 1 - below if self.side > 0 else below

    def _edges(self, halves: Floats) -> Floats:
        """The temperatures from which a day is rounded up past these half steps. A reading on one goes up."""
        return self.grid.edge(halves, self.index.unit) if self.grid and self.index.rounding else halves

    def _expected_on_lattice(self, step: float, span: int) -> Floats:
        unit, mean = self.index.unit, self.forward.centre[:, None]
        readings = (np.round(unit.from_celsius(mean) / step) + np.arange(-span, span + 1)) * step
        chances = np.diff(self._days.cdf(unit.to_celsius(self._edges(readings + step / 2))), axis=1, prepend=0.0)
        return (chances * self.index.daily(unit.to_celsius(readings))).sum(axis=1)

    def _expected_on_fine_lattice(self, step: float, lift: float) -> Floats:
        """The same sum by Euler and Maclaurin's formula, whose error is of the fourth order in the step.

        Ties on the grid round up, which acts as if every day were `lift` warmer.
        """
        index, base = self.index, self.side * self.base
        if self.shape == LEVEL:
            return replace(index, rounding=None).daily(self.forward.mean) + index.day_weight * lift
        first = (np.floor((base + TIE_MARGIN) / step) + 1) * step - base  # how far past the base the next reading is
        depth = first - self.side * lift
        before, after = self._chance_past(np.array([depth - step / 2, depth + step / 2])).T
        return first * before + self.expected_excess(np.array([depth]))[:, 0] - step / 24 * (before - after)
