"""An index day by day, as answers show it."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import date_range
from degreedesk.quant.products.index import Index
from degreedesk.schemas.contracts.index import DayOut, DaySource
from degreedesk.valuation.terms.fill import Observed

# Ten decimals clear the noise of a change of unit, which would show 47.5 F as 47.49999999999999.
_DECIMALS = 10
_ROWS = TypeAdapter(list[DayOut])  # in one call, which is faster than one a day
_LEAST_KNOWN_FIRST: tuple[DaySource, ...] = ("expected", "unreported", "filled", "observed")


class Days(NamedTuple):
    """From the period's first day on. Temperatures are in the index's unit."""

    temperatures: Floats
    points: Floats
    sources: list[DaySource]

    @classmethod
    def of(cls, index: Index, celsius: Floats, points: Floats, sources: list[DaySource]) -> "Days":
        return cls(index.unit.from_celsius(celsius).round(_DECIMALS), points.round(_DECIMALS), sources)

    @classmethod
    def observed(cls, index: Index, observed: Observed) -> "Days":
        sources: list[DaySource] = ["filled" if filled else "observed" for filled in observed.filled.tolist()]
        return cls.of(index, observed.celsius, index.daily(observed.celsius), sources)

    @classmethod
    def weighted(cls, legs: Sequence["Days"], weights: Floats) -> "Days":
        """On the days that all the legs have."""
        sources = [min(day, key=_LEAST_KNOWN_FIRST.index) for day in zip(*(leg.sources for leg in legs), strict=False)]
        temperatures = np.array([leg.temperatures[: len(sources)] for leg in legs])
        points = np.array([leg.points[: len(sources)] for leg in legs])
        mean = np.abs(weights) @ temperatures / np.abs(weights).sum()
        return cls(mean.round(_DECIMALS), (weights @ points).round(_DECIMALS), sources)

    def then(self, later: "Days") -> "Days":
        temperatures, points = np.append(self.temperatures, later.temperatures), np.append(self.points, later.points)
        return Days(temperatures, points, self.sources + later.sources)

    def rows(self, start: date) -> list[DayOut]:
        dates = date_range(start, start + timedelta(days=len(self.sources) - 1)).tolist()
        columns = zip(dates, self.temperatures.tolist(), self.points.tolist(), self.sources, strict=True)
        rows = [{"date": day, "temperature": read, "value": value, "source": how} for day, read, value, how in columns]
        return _ROWS.validate_python(rows)
