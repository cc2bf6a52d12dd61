"""An index that is still to be fixed: what has accrued, and the model's law of the rest."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache

import numpy as np

from app.quant.arrays import Floats
from app.quant.caching import cached_property, kept_on_first
from app.quant.contracts.daily import COUNT, EXCESS, EXTREME, LEVEL, SPELL, SUM, TIE_MARGIN
from app.quant.contracts.grid import Grid, continuous_threshold
from app.quant.contracts.index import Index
from app.quant.contracts.payoff import Binary, Payoff
from app.quant.models.forward_law import ForwardLaw, forward_law
from app.quant.models.gaussian import GaussianView
from app.quant.models.parameters import Parameters
from app.quant.models.state import State
from app.quant.pricing.daily_laws import DailyLaws
from app.quant.pricing.fourier import Transform, TransformError, daily_transform, sum_transform
from app.quant.risk.distribution import Distribution

_MOST_READINGS = 300  # either side of the mean: beyond that a step is under a twentieth of a standard deviation
_LEAST_FELT_STEP = 0.25  # degrees: a finer grid is lost in a sum of days
_EDGES_A_CYCLE = 90  # after which any rounding and any grid have met again
_LEAST_SMOOTH_SCALE = 0.2
_NUDGE = 0.05  # degrees

# Indices on the same days share their law, and its transform, whatever their bases.
_recent_law = lru_cache(maxsize=16)(forward_law)


@dataclass(frozen=True, eq=False)
class Underlying:
    """`grid` is that of the station's readings. Without one the temperature is continuous.

    `accrued` is the index of the observed days, the last `spell_under_way` of which may yet grow into a longer spell.
    """

    index: Index
    accrued: float
    law: ForwardLaw
    grid: Grid | None = None
    spell_under_way: int = 0
    _failed: set[str] = field(default_factory=set, init=False)

    @property
    def is_sum(self) -> bool:
        """Only then is its mean known without paths."""
        return self.index.type.aggregation == SUM

    @property
    def is_linear(self) -> bool:
        """Whether the index is a plain sum of temperatures, whose whole law one transform gives."""
        return self._sums_temperatures and self.law.quantile_map is None

    @property
    def _sums_temperatures(self) -> bool:
        return self.is_sum and self.index.type.shape == LEVEL and self.index.rounding is None

    @cached_property
    def base(self) -> float:
        """A count's has taken in the grid and the rounding."""
        index = self.index
        return continuous_threshold(index, self.grid) if index.type.shape == COUNT else float(index.base or 0.0)

    @property
    def short_by(self) -> Floats:
        """The anomaly, towards the index's side, from which each remaining day counts."""
        return self.short_of(self.base)

    def short_of(self, level: float) -> Floats:
        """The same, to pass any temperature in the index's unit."""
        return self.index.type.side * self.law.anomalies_at(self.index.unit.to_celsius(np.array([[level]])))[:, 0]

    @property
    def rounding(self) -> float | None:
        """The step to which a day's temperature is still to be rounded."""
        shape = self.index.type.shape
        return None if shape == COUNT else self.index.rounding or (self._felt_step if shape == EXCESS else None)

    @property
    def lattice(self) -> float | None:
        """The step in which the index moves, if it has one. Paths give an extreme's as they are read."""
        if self.index.type.aggregation == EXTREME:
            return None
        if self.index.type.shape == COUNT:
            return 1.0
        step = self.index.rounding or self._felt_step
        if step is None or abs(self.base - round(self.base / step) * step) > TIE_MARGIN:
            return None
        return step * self.index.day_weight

    @property
    def _felt_step(self) -> float | None:
        grid = self.grid
        return grid.step if grid and grid.unit is self.index.unit and grid.step >= _LEAST_FELT_STEP else None

    def as_settled(self, law: Distribution) -> Distribution:
        """A law from the transform or from binned paths, on the values that the index can take."""
        return law.on_lattice(self.accrued, self.lattice) if self.lattice else law

    def as_modelled(self, payoff: Payoff) -> Payoff:
        """A binary's strike goes midway between the values that the index can take, since a sum's law is continuous."""
        if not (isinstance(payoff, Binary) and self._sums_temperatures and (step := self.lattice)):
            return payoff
        steps = np.ceil((payoff.side * (payoff.strike - self.accrued) - TIE_MARGIN) / step) - 0.5
        return payoff._replace(strike=self.accrued + payoff.side * float(steps) * step)

    @property
    def least(self) -> float:
        """A value that the index cannot end below."""
        rises_only = self.index.type.shape != LEVEL or (not self.is_sum and self.index.type.side > 0)
        return self.accrued if rises_only else -np.inf

    @property
    def points_per_celsius(self) -> float:
        """What one more degree on one day adds to a linear index."""
        return self.index.day_weight * self.index.unit.degrees_per_celsius

    @cached_property
    def view(self) -> GaussianView:
        return GaussianView(self.law)

    @cached_property
    def total(self) -> Transform:
        """The law of the sum of the remaining days about its mean, but for any quantile map."""
        return self._attempt("total", lambda: sum_transform(self.view, self.law.scale))

    def weighted_total(self, weights: Floats) -> Transform:
        return self.total if (weights == self.law.scale).all() else sum_transform(self.view, weights)

    def _attempt(self, name: str, transform: Callable[[], Transform]) -> Transform:
        """Finding that a transform will not decay is slow, so it is found once."""
        if name not in self._failed:
            with suppress(TransformError):
                return transform()
        self._failed.add(name)
        raise TransformError

    @cached_property
    def mean(self) -> float:
        """The exact expected index, of a sum."""
        assert self.is_sum
        return self.accrued + float(self.expected_daily().sum())

    @cached_property
    def at_mean_temperatures(self) -> float:
        """A rough centre that needs no transform: the index if every day were usual, or the longest spell so far."""
        if self.is_sum:
            return self.accrued + float(self.index.daily(self.law.centre).sum())
        if self.index.type.aggregation == SPELL:
            return self.accrued
        side = self.index.type.side
        return side * max(side * self.accrued, side * float(self.index.value(self.law.centre)))

    @cached_property
    def linear_distribution(self) -> Distribution:
        levels, cdf = self.total.cdf_on_grid()
        return self.as_settled(Distribution.of_cdf(self.mean + self.points_per_celsius * levels, cdf))

    def expected_daily(self) -> Floats:
        """The exact expected points of each remaining day."""
        return self._expected_daily

    def expected_temperatures(self) -> Floats:
        return self._days.means if self.law.quantile_map else self.law.mean

    def temperature_quantiles(self, probabilities: Floats) -> Floats:
        """A row for each remaining day, in Celsius."""
        return self._days.quantiles(probabilities)

    def daily_sensitivity(self) -> Floats:
        """What one more degree Celsius on each remaining day adds to the expected sum of their points."""
        index = self.index
        if index.type.shape == LEVEL:
            return np.full(self.law.fixings, self.points_per_celsius)
        nearer, further = self._chance_past(np.array([-_NUDGE, _NUDGE])).T
        slope = (nearer + further) / 2 if index.type.shape == EXCESS else (nearer - further) / (2 * _NUDGE)
        return index.type.side * self.points_per_celsius * slope

    def expected_excess(self, depths: Floats) -> Floats:
        """Each day's expected degree days in the index's unit, for bases `depths` further out than the index's own."""
        return self.index.unit.degrees_per_celsius * self._days.excess(self._past_base(depths), self.index.type.side)

    def _past_base(self, depths: Floats) -> Floats:
        return self.index.unit.to_celsius(self.base + self.index.type.side * depths)[None]

    @cached_property
    def _days(self) -> DailyLaws:
        return DailyLaws(self.law, self._attempt("days", lambda: _daily_transform(self.law)))

    @cached_property
    def _expected_daily(self) -> Floats:
        index = self.index
        if index.type.shape == LEVEL and index.rounding is None:
            return index.daily(self.expected_temperatures())
        if step := self.rounding:
            span = int(self._days.reach * index.unit.degrees_per_celsius / step) + 2
            halves = (np.arange(_EDGES_A_CYCLE, dtype=np.float64) + 0.5) * step
            lifts = halves - self._edges(halves)
            # The fine lattice's formula needs a smooth density, which a map or a very sure forecast does not leave.
            is_smooth = self.law.quantile_map is None and self.law.scale.min() > _LEAST_SMOOTH_SCALE
            if span <= _MOST_READINGS or np.ptp(lifts) > TIE_MARGIN or not is_smooth:
                return self._expected_on_lattice(step, span)
            return self._expected_on_fine_lattice(step, float(lifts[0]))
        if index.type.shape == EXCESS:
            return self.expected_excess(np.zeros(1))[:, 0]
        return self._chance_past(np.zeros(1))[:, 0]

    def _chance_past(self, depths: Floats) -> Floats:
        below = self._days.cdf(self._past_base(depths))
        return 1 - below if self.index.type.side > 0 else below

    def _edges(self, halves: Floats) -> Floats:
        """The temperatures from which a day is rounded up past these half steps. A reading on one goes up."""
        return self.grid.edge(halves, self.index.unit) if self.grid and self.index.rounding else halves

    def _expected_on_lattice(self, step: float, span: int) -> Floats:
        unit, mean = self.index.unit, self.law.centre[:, None]
        readings = (np.round(unit.from_celsius(mean) / step) + np.arange(-span, span + 1)) * step
        chances = np.diff(self._days.cdf(unit.to_celsius(self._edges(readings + step / 2))), axis=1, prepend=0.0)
        return (chances * self.index.daily(unit.to_celsius(readings))).sum(axis=1)

    def _expected_on_fine_lattice(self, step: float, lift: float) -> Floats:
        """The same sum by Euler and Maclaurin's formula, whose error is of the fourth order in the step.

        Ties on the grid round up, which acts as if every day were `lift` warmer.
        """
        index, base = self.index, self.index.type.side * self.base
        if index.type.shape == LEVEL:
            return replace(index, rounding=None).daily(self.law.mean) + index.day_weight * lift
        first = (np.floor((base + TIE_MARGIN) / step) + 1) * step - base  # how far past the base the next reading is
        depth = first - index.type.side * lift
        before, after = self._chance_past(np.array([depth - step / 2, depth + step / 2])).T
        return first * before + self.expected_excess(np.array([depth]))[:, 0] - step / 24 * (before - after)


@kept_on_first
def _daily_transform(law: ForwardLaw) -> Transform:
    return daily_transform(GaussianView(law))


def underlying(
    parameters: Parameters, state: State, index: Index, observed: Floats | None = None, grid: Grid | None = None
) -> Underlying:
    """`observed` holds the Celsius values of the period's days up to the state's day. At least one day must remain."""
    observed = np.empty(0) if observed is None else observed
    elapsed = max((state.day - index.start).days + 1, 0)
    if len(observed) != elapsed or np.isnan(observed).any():
        raise ValueError(f"the period's first {elapsed} days must all be observed")
    accrued = float(index.daily(observed).sum() if index.type.aggregation == SUM else index.value(observed))
    law = _recent_law(parameters, state, index.start + timedelta(days=elapsed), index.end)
    return Underlying(index, accrued, law, grid, index.spell_under_way(observed))
