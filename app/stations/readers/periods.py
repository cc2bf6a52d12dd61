"""Extremes of a period, such as an hour or a night, which reach further than the readings within it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.quant.arrays import Dates, Floats, Ints
from app.stations.readers.dates import DAY, HOUR
from app.stations.readers.readings import Readings
from app.stations.record import TMAX

# Of a day's range. An extreme since midnight, or of the last 24 hours given every hour, strays further.
_MOST_EXCESS = 0.4
# Degrees of whatever size, by which a rounded extreme may fall short of a reading.
_ROUNDING = 0.5
# Without so much more evidence against it, an extreme stays on the day that it is stamped with.
_CLEARLY_MORE = 0.1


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
    stamps, own = extremes.facing(element)
    readings, step = readings.facing(element), min(int(np.median(np.diff(stamps))), DAY)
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
                best, best_share = Periods(starts, minutes, extremes.values), share
    return best


def _daily_ranges(readings: Instants) -> Floats:
    starts = np.flatnonzero(np.diff(readings.moments // DAY, prepend=np.iinfo(np.int32).min))
    return np.maximum.reduceat(readings.values, starts) - np.minimum.reduceat(readings.values, starts)


def widened(days: Readings, periods: Periods, readings: Instants) -> Readings:
    """A period that spans midnight has its extreme on the side where the readings have theirs."""
    if not len(periods.starts) or not len(days.dates):
        return days
    sign, readings = (1 if days.element == TMAX else -1), readings.facing(days.element)
    stops = periods.starts + periods.minutes
    last_days = (stops - 1) // DAY
    spanning = np.flatnonzero(periods.starts < last_days * DAY)
    midnights = last_days[spanning] * DAY
    evenings = readings.highest(periods.starts[spanning], midnights - 1)
    last_days[spanning] -= evenings > readings.highest(midnights, stops[spanning])
    places = np.searchsorted(days.dates.view(np.int64), last_days).clip(max=len(days.dates) - 1)
    values, within = sign * days.values, days.dates.view(np.int64)[places] == last_days
    np.maximum.at(values, places[within], sign * periods.values[within])
    return replace(days, values=sign * values)
