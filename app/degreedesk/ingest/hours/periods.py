"""Extremes of a period, such as an hour or a night, which reach further than the readings within it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from degreedesk.ingest.dates.cells import DAY, HOUR
from degreedesk.ingest.readings import Readings
from degreedesk.ingest.record import TMAX
from degreedesk.quant.numerics.arrays import Dates, Floats, Ints

# Of a day's range. An extreme since midnight, or of the last 24 hours given every hour, strays further.
_MOST_EXCESS = 0.4
# Degrees of whatever size, by which a rounded extreme may fall short of a reading.
_ROUNDING = 0.5
# Without so much more evidence against it, an extreme stays on the day that it is stamped with.
_CLEARLY_MORE = 0.1
_MOST_TRIED = 20_000


class Instants(NamedTuple):
    """Values at minutes since 1970, in order, and each minute once."""

    moments: Ints
    values: Floats

    @classmethod
    def of(cls, dates: Dates, minutes: Ints, values: Floats) -> "Instants":
        moments = dates.view(np.int64) * DAY + minutes
        if (np.diff(moments) > 0).all():
            return cls(moments, values)
        moments, firsts = np.unique(moments, return_index=True)
        return cls(moments, values[firsts])

    def facing(self, element: int) -> "Instants":
        """So that the highest is that element's extreme."""
        return self if element == TMAX else Instants(self.moments, -self.values)

    def highest(self, starts: Ints, stops: Ints) -> Floats:
        """From each start to its stop, with both. Minus infinity where there is none."""
        firsts, ends = np.searchsorted(self.moments, starts), np.searchsorted(self.moments, stops, "right")
        peaks = np.maximum.reduceat(np.append(self.values, -np.inf), np.column_stack([firsts, ends]).ravel())
        return np.where(ends > firsts, peaks[::2], -np.inf)


class Periods(NamedTuple):
    """Each one's extreme. They are in order, and last so many `minutes`, which is at most a day."""

    starts: Ints
    minutes: int
    values: Floats

    def cover(self, dates: Dates) -> Dates:
        """The dates whose every hour lies in one."""
        hours = dates.view(np.int64)[:, None] * DAY + np.arange(0, DAY, HOUR)
        latest = np.r_[-np.inf, self.starts][np.searchsorted(self.starts, hours, "right")]
        return dates[(hours < latest + self.minutes).all(axis=1)]


def periods_of(extremes: Instants, element: int, readings: Instants, ends: bool = False) -> Periods | None:
    """The periods up to the stamps or from them, whichever the readings bear out. None if neither does.

    `ends` is whether the stamps are written as the ends of their hours.
    """
    if len(extremes.moments) < 3:
        return None
    readings, step = readings.facing(element), min(int(np.median(np.diff(extremes.moments))), DAY)
    tried = np.linspace(0, len(extremes.moments) - 1, min(len(extremes.moments), _MOST_TRIED)).astype(np.int64)
    stamps, own = Instants(extremes.moments[tried], extremes.values[tried]).facing(element)
    ranges = _daily_ranges(readings)
    best, best_share = None, -1.0
    # Synoptic reports give the extreme of 12 hours once a day.
    for minutes in dict.fromkeys([step, min(step, DAY // 2)]):
        for ending in (0, 1):
            starts = stamps - ending * minutes
            excess = own - readings.highest(starts + ending, starts + minutes - 1 + ending)
            if len(excess := excess[np.isfinite(excess)]) < 3:
                continue
            least, most = np.quantile(excess, [0.1, 0.9])
            # A period's extreme spans the readings at both of its ends.
            share = float(np.mean(own >= readings.highest(starts, starts + minutes)))
            share -= _CLEARLY_MORE * (ending != ends)
            if least >= -_ROUNDING and most <= _MOST_EXCESS * np.median(ranges) and share > best_share:
                best, best_share = (ending, minutes), share
    return best and Periods(extremes.moments - best[0] * best[1], best[1], extremes.values)


def _daily_ranges(readings: Instants) -> Floats:
    starts = np.flatnonzero(np.diff(readings.moments // DAY, prepend=np.iinfo(np.int32).min))
    return np.maximum.reduceat(readings.values, starts) - np.minimum.reduceat(readings.values, starts)


def widened(days: Readings, periods: Periods, readings: Instants) -> Readings:
    """A period that spans midnight has its extreme on the side where the readings have theirs."""
    if not len(periods.starts) or not len(days.dates):
        return days
    last_days = (periods.starts + (periods.minutes - 1)) // DAY
    spanning = np.flatnonzero(periods.starts < last_days * DAY)
    midnights = last_days[spanning] * DAY
    starts, highest = periods.starts[spanning], readings.facing(days.element).highest
    last_days[spanning] -= highest(starts, midnights - 1) > highest(midnights, starts + periods.minutes)
    own_days, further = days.dates.view(np.int64), np.fmax if days.element == TMAX else np.fmin
    first = min(own_days[0], last_days.min())
    by_day = np.full(max(own_days[-1], last_days.max()) - first + 1, np.nan)
    further.at(by_day, last_days - first, periods.values)
    return replace(days, values=further(days.values, by_day[own_days - first]))
