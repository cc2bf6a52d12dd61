"""A station's maxima, minima and reported means, and the daily mean that they give."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from degreedesk.quant.numerics.arrays import Dates, Floats, Ints, Mask
from degreedesk.quant.observations.series import DailyMean, DailySeries, Element
from degreedesk.quant.products.resolution import Readings

ELEMENTS = ("tmax", "tmin", "tavg")
TMAX, TMIN, TAVG = range(3)
# A value's mark, as it is stored. A doubted value is a gap in every series, and a confirmed one is never doubted.
PLAIN, DOUBTED, CONFIRMED = range(3)
# Added to the mark of a value whose day runs from midnight UTC, or on another clock than the station's.
UTC_DAY = 4
# In a table, they name each row's elements that are so, so that an export can be uploaded again.
DOUBTED_COLUMN, UTC_DAY_COLUMN = "doubted", "utc_day"
# Two readings this close are one reading, apart from the binary noise of a change of unit.
SAME = 1e-9
_YEAR = 366
# The days of `Record.around` that are the inner record's.
AMID = slice(_YEAR, -_YEAR)
_ENOUGH_EXTREMES = 3650  # days, however many more have only a mean


@dataclass(frozen=True, eq=False)
class Record:
    """Celsius on consecutive days from `start`, one row for each of ELEMENTS. A gap is NaN.

    `values` has the doubted ones too, and `marks` tells them apart. By default all are PLAIN.
    """

    start: date
    values: Floats
    marks: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))

    def __post_init__(self) -> None:
        if self.marks.ndim == 1:
            object.__setattr__(self, "marks", np.zeros(np.shape(self.values), np.uint8))

    @classmethod
    def blank(cls, start: date, end: date) -> "Record":
        return cls(start, np.full((len(ELEMENTS), max((end - start).days + 1, 0)), np.nan))

    @classmethod
    def of(
        cls, start: date, *, tmax: Floats | None = None, tmin: Floats | None = None, tavg: Floats | None = None
    ) -> "Record":
        length = max(len(row) for row in (tmax, tmin, tavg) if row is not None)
        return cls(start, np.array([np.full(length, np.nan) if row is None else row for row in (tmax, tmin, tavg)]))

    def __len__(self) -> int:
        return self.values.shape[1]

    @property
    def end(self) -> date:
        return self.start + timedelta(days=len(self) - 1)

    @property
    def dates(self) -> Dates:
        return np.datetime64(self.start) + np.arange(len(self))

    @property
    def present(self) -> Mask:
        return ~np.isnan(self.values)

    @property
    def doubted(self) -> Mask:
        return self.marks & DOUBTED > 0

    @property
    def confirmed(self) -> Mask:
        return self.marks & CONFIRMED > 0

    @property
    def of_utc_days(self) -> Mask:
        return self.marks & UTC_DAY > 0

    @property
    def filled_days(self) -> Mask:
        return np.logical_or.reduce(self.present)

    @property
    def observed(self) -> "Record":
        """With a gap for each doubted value."""
        return self.without(doubted) if (doubted := self.doubted).any() else self

    @property
    def default_rule(self) -> DailyMean:
        """The midpoint, as exchanges have it, unless that would leave a long record of means a short one."""
        extremes, reported = (self.present[TMAX] & self.present[TMIN]).sum(), self.present[TAVG].sum()
        return (
            DailyMean.MIDPOINT if extremes and extremes >= min(reported / 2, _ENOUGH_EXTREMES) else DailyMean.REPORTED
        )

    def days_with(self, chosen: Mask, *elements: int) -> Dates:
        """The days that have all of `elements`, and one of them among the `chosen` values."""
        return self.dates[chosen[elements,].any(axis=0) & self.present[elements,].all(axis=0)]

    def remarks(self, days: Ints) -> dict[str, list[str]]:
        """The columns that a table of those places needs beside the values."""
        columns = {DOUBTED_COLUMN: self.doubted, UTC_DAY_COLUMN: self.of_utc_days}
        return {name: [*map(" ".join, named(chosen[:, days]))] for name, chosen in columns.items() if chosen.any()}

    def means(self, rule: DailyMean) -> Floats:
        """A day whose maximum is below its minimum has no midpoint, until an upload corrects either."""
        tmax, tmin, tavg = self.observed.values
        if rule is DailyMean.REPORTED:
            return tavg
        return np.where(tmax >= tmin - SAME, (tmax + tmin) / 2, np.nan)

    def series(self, rule: DailyMean) -> DailySeries | None:
        """From the first to the last usable day; None without one."""
        return self._usable_part(self.means(rule))

    def extremes(self, element: Element) -> DailySeries | None:
        """The same for the maxima or the minima. Where the two cross, neither can be trusted."""
        values = self.observed.values
        own, crossed = values[ELEMENTS.index(element)], values[TMAX] < values[TMIN] - SAME
        return self._usable_part(np.where(crossed, np.nan, own) if crossed.any() else own)

    def _usable_part(self, values: Floats) -> DailySeries | None:
        usable = np.flatnonzero(~np.isnan(values))
        if not len(usable):
            return None
        return DailySeries(self.start + timedelta(days=int(usable[0])), values[usable[0] : usable[-1] + 1])

    def readings(self, rule: DailyMean) -> Readings | None:
        """`series`, with the elements that make it."""
        if (series := self.series(rule)) is None:
            return None
        first = (series.start - self.start).days
        elements = slice(TAVG, None) if rule == DailyMean.REPORTED else slice(TAVG)
        return Readings(series, self.observed.values[elements, first : first + len(series.values)])

    def between(self, start: date, end: date) -> "Record":
        """A copy of exactly those days."""
        part, shift = Record.blank(start, end), (start - self.start).days
        first, stop = max(shift, 0), min(shift + len(part), len(self))
        if first < stop:
            part.values[:, first - shift : stop - shift] = self.values[:, first:stop]
            part.marks[:, first - shift : stop - shift] = self.marks[:, first:stop]
        return part

    def within(self, start: date, end: date) -> Mask:
        return (self.dates >= np.datetime64(start)) & (self.dates <= np.datetime64(end))

    def without(self, unwanted: Mask) -> "Record":
        """`unwanted` marks values, or whole days."""
        return Record(self.start, np.where(unwanted, np.nan, self.values), np.where(unwanted, PLAIN, self.marks))

    def marked(self, chosen: Mask, mark: int) -> "Record":
        return Record(self.start, self.values, np.where(chosen & self.present, self.marks & UTC_DAY | mark, self.marks))

    def on_utc_days(self, chosen: Mask) -> "Record":
        return Record(self.start, self.values, np.where(chosen & self.present, self.marks | UTC_DAY, self.marks))

    def around(self, inner: "Record") -> "Record":
        """The days of `inner` and a year on either side, so that even one day can be set beside its season."""
        return self.between(inner.start - timedelta(_YEAR), inner.end + timedelta(_YEAR))

    def near(self, day: date, reach: int) -> "Record":
        """Its own days within `reach` days of the one that is nearest to `day`."""
        middle = min(max(day, self.start), self.end)
        return self.between(max(self.start, middle - timedelta(reach)), min(self.end, middle + timedelta(reach)))

    def trimmed(self) -> "Record":
        days = np.flatnonzero(self.present.any(axis=0))
        if not len(days):
            return EMPTY
        kept = slice(days[0], days[-1] + 1)
        return Record(self.start + timedelta(days=int(days[0])), self.values[:, kept], self.marks[:, kept])

    def updated(self, newer: "Record") -> "Record":
        """With the values of `newer` laid over, by date and element. Its gaps erase nothing.

        A value that is sent again keeps its doubt or its confirmation.
        """
        if not len(self) or not len(newer):
            return self if len(self) else newer
        start, end = min(self.start, newer.start), max(self.end, newer.end)
        old, new = self.between(start, end), newer.between(start, end)
        kept = ~new.present | (np.abs(new.values - old.values) < SAME)
        marks = np.where(kept, old.marks, new.marks) % UTC_DAY | np.where(new.present, new.marks, old.marks) & UTC_DAY
        return Record(start, np.where(kept, old.values, new.values), marks)


def named(chosen: Mask) -> list[list[str]]:
    """For each day, the names of its chosen elements."""
    return [list(compress(ELEMENTS, day)) for day in chosen.T.tolist()]


EMPTY = Record(date(1970, 1, 1), np.empty((len(ELEMENTS), 0)))
