"""An index and the distribution of its days, restated for the kernels."""

import numpy as np

from degreedesk.quant.engines.kernels.settlement import COUNT, EXTREME, Fixings
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.models.forward import DailyLines


def fixings_of(underlying: StandardIndex, extreme_base: float) -> Fixings:
    index, grid, days = underlying.index, underlying.grid, _hinges(underlying)
    is_extreme, degrees = underlying.aggregation == EXTREME, index.unit.degrees_per_celsius
    step = origin = written = 0.0
    if grid and (is_extreme or (index.rounding and underlying.rounding)):
        origin = float(index.unit.from_celsius(grid.unit.to_celsius(0.0)))
        step, written = grid.step * degrees / grid.unit.degrees_per_celsius, grid.written or 0.0
    return Fixings(
        mean=index.unit.from_celsius(days.intercepts),
        degrees=degrees * days.slopes,
        knots=np.ascontiguousarray(days.knots),
        kinks=np.ascontiguousarray(degrees * days.kinks),
        shape=underlying.shape,
        aggregation=underlying.aggregation,
        side=underlying.side,
        base=extreme_base if is_extreme else underlying.base,
        rounding=float(underlying.rounding or 0.0),
        day_weight=index.day_weight,
        accrued=underlying.accrued,
        spell_under_way=int(underlying.accrual.run),
        grid_step=step,
        grid_origin=origin,
        written_step=written,
    )


def _hinges(underlying: StandardIndex) -> DailyLines:
    """A count asks only on which side of its threshold a day falls, so a line through that point serves for a map."""
    index, forward = underlying.index, underlying.forward
    if underlying.shape != COUNT or forward.quantile_map is None:
        return forward.lines
    intercepts = index.unit.to_celsius(underlying.base) - underlying.side * underlying.short_by
    return DailyLines(
        intercepts, np.ones(forward.fixings), np.empty((forward.fixings, 0)), np.empty((forward.fixings, 0))
    )
