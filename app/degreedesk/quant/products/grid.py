"""The values that a station's daily temperature can take, and so the values that an index on it can."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.index import Index, Unit
from degreedesk.quant.products.reducers import INDEX_DECIMALS
from degreedesk.quant.products.rules import TIE_MARGIN, WARM, Beyond, round_half_up

_EARTHLY_CELSIUS = -100.0, 70.0


@dataclass(frozen=True)
class Grid:
    """The multiples of `step` in `unit`. A model's day is read as the nearest of them.

    With `written`, each reading is then written as a multiple of that many degrees Celsius: 100 F as 37.8.
    """

    step: float
    unit: Unit
    written: float | None = None

    def nearest(self, celsius: Any) -> Any:
        reading = self.unit.to_celsius(round_half_up(self.unit.from_celsius(celsius), self.step))
        return round_half_up(reading, self.written) if self.written else reading

    def edge(self, levels: Any, unit: Unit) -> Any:
        """The temperature from which a day is read as `levels` or more; both are in `unit`."""
        celsius = unit.to_celsius(levels)
        own = self.unit.from_celsius(Grid(self.written, Unit.C).edge(celsius, Unit.C) if self.written else celsius)
        return unit.from_celsius(self.unit.to_celsius((np.ceil((own - TIE_MARGIN) / self.step) - 0.5) * self.step))


def possible_readings(index: Index, grid: Grid | None) -> Floats | None:
    """Every temperature that the index can read on a day, ascending and in its unit; None if it can read any."""
    if grid is None:
        if index.rounding is None:
            return None
        grid = Grid(index.rounding, index.unit)
    celsius = np.arange(*_EARTHLY_CELSIUS, grid.step / grid.unit.degrees_per_celsius / 2)
    return np.unique(np.round(index.reading(grid.nearest(celsius)), INDEX_DECIMALS)) + 0.0


def continuous_threshold(index: Index, rule: Beyond, grid: Grid | None) -> float:
    """The temperature past which a day is counted, once it is read on the grid and rounded as the index asks."""
    level = rule.threshold
    # The least reading that lies on the threshold's warm side.
    warm = level + 10 * TIE_MARGIN * ((rule.side == WARM) != rule.inclusive)
    if index.rounding:
        level = warm = Grid(index.rounding, index.unit).edge(warm, index.unit)
    return float(level if grid is None else grid.edge(warm, index.unit))
