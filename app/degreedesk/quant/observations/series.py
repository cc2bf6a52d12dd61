"""A station's daily temperatures on consecutive real days, and their adjustment for its moves."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

import numpy as np

from degreedesk.quant.numerics.arrays import Dates, Floats
from degreedesk.quant.observations.calendar import date_range


class Element(StrEnum):
    """The daily value that an index reads: the mean, the maximum or the minimum."""

    MEAN = "mean"
    TMAX = "tmax"
    TMIN = "tmin"


class DailyMean(StrEnum):
    """`midpoint` is (tmax + tmin) / 2; `reported` is the provider's own mean, tavg."""

    MIDPOINT = "midpoint"
    REPORTED = "reported"


@dataclass(frozen=True, eq=False)
class DailySeries:
    """One element in Celsius from `start` on, 29 February included. A gap is NaN."""

    start: date
    values: Floats

    @property
    def end(self) -> date:
        return self.start + timedelta(days=len(self.values) - 1)

    @property
    def dates(self) -> Dates:
        return date_range(self.start, self.end)

    def between(self, start: date, end: date) -> "DailySeries":
        """Exactly the days from `start` to `end`; those that the series does not reach are gaps."""
        values = np.full(max((end - start).days + 1, 0), np.nan)
        offset = (start - self.start).days
        first, stop = max(offset, 0), min(offset + len(values), len(self.values))
        if first < stop:
            values[first - offset : stop - offset] = self.values[first:stop]
        return DailySeries(start, values)


@dataclass(frozen=True, order=True)
class Adjustment:
    """`size`, in Celsius, is added to every day before `date`."""

    date: date
    size: float


def offset_on(day: date, adjustments: Sequence[Adjustment]) -> float:
    return sum(each.size for each in adjustments if day < each.date)


def adjusted(series: DailySeries, adjustments: Sequence[Adjustment]) -> DailySeries:
    if not adjustments:
        return series
    days = series.dates
    return DailySeries(
        series.start, series.values + sum(each.size * (days < np.datetime64(each.date)) for each in adjustments)
    )
