"""The resolution in which a station was read, told from its values, and the readings that a change of unit blurred."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum

import numpy as np
from propcache import cached_property

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Index, Unit


class Resolution(StrEnum):
    """`tenths` are of a degree Celsius. `exact` is anything finer, or no grid at all."""

    WHOLE_F = "whole_f"
    HALF_F = "half_f"
    WHOLE_C = "whole_c"
    HALF_C = "half_c"
    TENTHS = "tenths"
    EXACT = "exact"


_GRIDS = {
    Resolution.WHOLE_F: Grid(1.0, Unit.F),
    Resolution.HALF_F: Grid(0.5, Unit.F),
    Resolution.WHOLE_C: Grid(1.0, Unit.C),
    Resolution.HALF_C: Grid(0.5, Unit.C),
    Resolution.TENTHS: Grid(0.1, Unit.C),
}
_KINDS = list(Resolution)
# In Celsius, how far a reading may lie from its grid: a Fahrenheit one is often held as the nearest tenth of Celsius,
# and GHCN-Daily's since 2013 as the next nearest.
_BINARY_NOISE, _NEAREST_TENTH, _NEXT_TENTH = 1e-4, 0.0501, 0.1501
# For each resolution: within each distance of its grid, how much likelier a value is than one read in tenths.
_LIKELIHOODS = {
    Resolution.WHOLE_F: ((_NEAREST_TENTH, 3.5), (_NEXT_TENTH, 1.0)),
    Resolution.HALF_F: ((_NEAREST_TENTH, 2.7),),
    Resolution.WHOLE_C: ((_BINARY_NOISE, 10.0),),
    Resolution.HALF_C: ((_BINARY_NOISE, 5.0),),
    Resolution.TENTHS: ((_BINARY_NOISE, 1.0),),
}
_OFF_GRID, _FINER = 0.02, 0.5
# In log likelihood: what it takes to believe in a change, and in a coarse grid on a record of a few days.
_CHANGE_COST, _COARSE_COST = 25.0, 6.0
_BLOCK_DAYS = 16
# In Celsius, the steps in which providers write a Fahrenheit reading, and how many of the latest days show which.
_WRITTEN_STEPS, _TELLING_DAYS = (0.1, 0.01), 60


@dataclass(frozen=True)
class Era:
    start: date
    end: date
    resolution: Resolution


@dataclass(frozen=True, eq=False)
class Readings:
    """`series`, and the readings in Celsius whose mean it is: a row of maxima and one of minima, or itself alone."""

    series: DailySeries
    rows: Floats

    @cached_property
    def eras(self) -> list[Era]:
        """They follow one another over the whole series."""
        starts, kinds = _likeliest_eras(_log_likelihoods(np.where(np.isnan(self.series.values), np.nan, self.rows)))
        days = [self.series.start + timedelta(days=day) for day in [*starts, len(self.series.values)]]
        return [Era(days[n], days[n + 1] - timedelta(days=1), _KINDS[kind]) for n, kind in enumerate(kinds)]

    def resolution_on(self, day: date) -> Resolution:
        return next((era for era in self.eras if day <= era.end), self.eras[-1]).resolution

    def in_unit(self, unit: Unit, stated: Resolution | None) -> DailySeries:
        """The daily values on which a contract in that unit settles. They are in Celsius all the same."""
        if unit is Unit.C or (stated and not _is_fahrenheit(stated)):
            return self.series
        return self._means(_GRIDS[stated].nearest(self.rows)) if stated else self._restored

    def grid(self, index: Index, stated: Resolution | None, day: date) -> Grid | None:
        """That of the daily values still to come after `day`."""
        resolution = stated or self.resolution_on(day)
        if index.unit is Unit.C and _is_fahrenheit(resolution) and len(self.rows) == 1:
            return replace(_GRIDS[resolution], written=self._written_step(day))
        return grid_of(resolution, len(self.rows))

    def _written_step(self, day: date) -> float | None:
        values = self.series.values
        seen = np.flatnonzero(np.isfinite(values))
        known = max(int(np.searchsorted(seen, (day - self.series.start).days, "right")), 1)
        latest = values[seen[:known][-_TELLING_DAYS:]]
        for step in _WRITTEN_STEPS:
            if np.mean(np.abs(Grid(step, Unit.C).nearest(latest) - latest) < _BINARY_NOISE) > 0.5:
                return step
        return None

    @cached_property
    def _restored(self) -> DailySeries:
        eras = [era for era in self.eras if _is_fahrenheit(era.resolution)]
        if not eras:
            return self.series
        rows = self.rows.copy()
        for era in eras:
            written = rows[:, (era.start - self.series.start).days : (era.end - self.series.start).days + 1]
            nearest = _GRIDS[era.resolution].nearest(written)
            # A value further off than any change of unit leaves it was never a reading on this grid.
            np.copyto(written, nearest, where=np.abs(nearest - written) < _LIKELIHOODS[era.resolution][-1][0])
        return self._means(rows)

    def _means(self, rows: Floats) -> DailySeries:
        means = np.where(np.isnan(self.series.values), np.nan, rows.mean(axis=0))
        means.flags.writeable = False
        return DailySeries(self.series.start, means)


def grid_of(resolution: Resolution, readings_a_day: int) -> Grid | None:
    """Of the mean of that many readings."""
    grid = _GRIDS.get(resolution)
    return grid and Grid(grid.step / readings_a_day, grid.unit)


def _is_fahrenheit(resolution: Resolution) -> bool:
    return resolution in (Resolution.WHOLE_F, Resolution.HALF_F)


def _log_likelihoods(rows: Floats) -> Floats:
    """A row a day and a column a resolution."""
    seen, columns = np.isfinite(rows), []
    for resolution in _KINDS:
        scores = np.full(rows.shape, np.log(_OFF_GRID if resolution in _GRIDS else _FINER))
        distances = np.abs(_GRIDS[resolution].nearest(rows) - rows) if resolution in _GRIDS else rows
        for within, likelihood in reversed(_LIKELIHOODS.get(resolution, ())):
            scores[distances < within] = np.log(likelihood)
        columns.append((scores * seen).sum(axis=0))
    return np.column_stack(columns)


def _likeliest_eras(scores: Floats) -> tuple[list[int], list[int]]:
    """The first day and the resolution of each: Viterbi's (1967) path over blocks of days, then each change's day."""
    blocks = np.add.reduceat(scores, np.arange(0, len(scores), _BLOCK_DAYS)).tolist()
    fine = (Resolution.TENTHS, Resolution.EXACT)
    totals = [0.0 if resolution in fine else -_COARSE_COST for resolution in _KINDS]
    paths: list[tuple[tuple[int, int], ...]] = [((0, kind),) for kind in range(len(_KINDS))]
    for block, gains in enumerate(blocks):
        best = totals.index(max(totals))
        leader, changed = paths[best], totals[best] - _CHANGE_COST
        for kind, gain in enumerate(gains):
            if changed > totals[kind]:
                totals[kind], paths[kind] = changed, (*leader, (block * _BLOCK_DAYS, kind))
            totals[kind] += gain
    starts, kinds = map(list, zip(*paths[totals.index(max(totals))], strict=True))
    for era in range(1, len(starts)):
        first = max(starts[era] - _BLOCK_DAYS, starts[era - 1] + 1)
        near = scores[first : min([starts[era] + _BLOCK_DAYS, *starts[era + 1 : era + 2]])]
        starts[era] = first + int(np.append(0.0, np.cumsum(near[:-1, kinds[era - 1]] - near[:-1, kinds[era]])).argmax())
    return starts, kinds
