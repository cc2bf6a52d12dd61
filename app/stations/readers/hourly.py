"""Turns readings through the day into daily extremes and means."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from app.errors import InvalidError
from app.quant.arrays import Dates, Floats, Ints, Mask
from app.stations.findings import Findings, quoted
from app.stations.options import UploadOptions
from app.stations.readers.hourly_checks import checked_hours
from app.stations.readers.measure import Measure
from app.stations.readers.readings import Readings
from app.stations.readers.stamps import DAY, Clock
from app.stations.record import ELEMENTS, TAVG, TMAX, TMIN

# Clocks change in the small hours of a Friday, Saturday or Sunday in spring or autumn.
_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_LAST_CHANGE_HOUR = 3
# Degrees of whatever size. Two reports of one moment may differ by a whole degree Celsius, written in Fahrenheit.
_ROUNDING = 2.0
# Grouping takes some 100 bytes a row.
_DAYS_AT_ONCE = 2000

ByDay = Callable[[Measure, list[int]], list[Readings]]
"""From readings in order of time to those elements of each day that is complete enough."""


def is_hourly(measure: Measure) -> bool:
    if not (timed := measure.minutes >= 0).any():
        return False
    if _count_distinct(measure.moments[timed]) <= 1.5 * _count_distinct(measure.readings.dates.view(np.int64)):
        return False
    if not timed.all():
        raise measure.table.refusal(measure.rows[np.argmin(timed)], "the time of day cannot be read. Write HH:MM.")
    return True


def _count_distinct(numbers: Ints) -> int:
    # In a fraction of the time and memory that np.unique takes where most are distinct.
    return int(_differs_from_last(np.sort(numbers)).sum())


def _differs_from_last(values: Ints | Floats | Dates) -> Mask:
    return np.r_[True, values[1:] != values[:-1]]


def _find(wanted: Ints | Dates, among: Ints | Dates) -> tuple[Mask, Ints]:
    """Which of `wanted` are among those, which are in order, and the first place of each that is."""
    places = np.searchsorted(among, wanted)
    found = among.take(places, mode="clip") == wanted
    return found, places[found]


def daily(
    measures: list[Measure], given: set[int], clock: Clock, by_day: ByDay, options: UploadOptions, findings: Findings
) -> list[Readings]:
    """Every element that the measures yield, but for those that the file has `given` day by day.

    Each measure is replaced in its list once it is checked, so that two copies of all are never held.
    """
    if options.stamp in ("morning_start", "morning_end"):
        raise InvalidError("invalid_request", f"`{options.stamp}` is for daily rows, and these are hourly.", "stamp")
    ends = options.stamp == "midnight_end" if options.stamp else clock.marks_end
    for at, found in enumerate(measures):
        measures[at] = checked_hours(_ending(found) if ends else found, options.check_values, findings)
    del found
    if clock.in_utc:
        findings.note(
            "utc_dates",
            "The times are in UTC, so the days run from midnight UTC. For a contract on local days, set `utc_offset`.",
        )
    own = {measure.readings.element: measure for measure in measures}
    if (temperature := own.pop(TAVG, None)) is None:
        return [by_day(measure, [element])[0] for element, measure in own.items()]
    days = by_day(temperature, [at for at in (TMAX, TMIN, TAVG) if at not in given])
    return [_widened(day, own[day.element], temperature, findings) if day.element in own else day for day in days]


def _ending(measure: Measure) -> Measure:
    """With each 00:00 as 24:00 of the day before."""
    midnight = measure.minutes == 0
    return measure.at(measure.readings.dates - midnight.astype(np.int64), np.where(midnight, DAY, measure.minutes))


def _widened(days: Readings, own: Measure, temperature: Measure, findings: Findings) -> Readings:
    """Each hour's own extreme reaches further than the readings on the hour."""
    sign = 1 if days.element == TMAX else -1
    extremes, readings = (sign * values for values in _at_shared_moments(own, temperature))
    if len(extremes) < 3 or not _hugs(extremes - readings, temperature):
        message = f"The column {quoted(own.readings.column)} does not hold each hour's own {ELEMENTS[days.element]}"
        findings.note("columns_not_read", f"{message}, so it was not read.")
        return days
    # It covers the hour before its stamp if it spans the reading before, and otherwise the hour after.
    if np.mean(extremes[1:] >= readings[:-1]) >= np.mean(extremes[:-1] >= readings[1:]):
        own = _ending(own)
    values, (within, places) = sign * days.values, _find(own.readings.dates, days.dates)
    np.maximum.at(values, places, sign * own.readings.values[within])
    return replace(days, values=sign * values, column=own.readings.column, basis=own.readings.basis)


def _at_shared_moments(one: Measure, other: Measure) -> tuple[Floats, Floats]:
    """Each one's first value at every moment that both have."""
    shared, there = _find(one.moments, other.moments)
    firsts = _differs_from_last(there)[: len(there)]
    return one.readings.values[shared][firsts], other.readings.values[there[firsts]]


def _hugs(excess: Floats, temperature: Measure) -> bool:
    """An extreme since midnight, or over the last 12 hours, strays from the reading as far as the day's range."""
    values, starts = temperature.readings.values, np.flatnonzero(_differs_from_last(temperature.readings.dates))
    ranges = np.maximum.reduceat(values, starts) - np.minimum.reduceat(values, starts)
    least, most = np.quantile(excess, [0.1, 0.9])
    return bool(least >= 0 and most <= 0.4 * np.median(ranges))


def by_full_day(measure: Measure, elements: list[int], min_hours: int, findings: Findings) -> list[Readings]:
    """Of readings in order of time. Days run from midnight to midnight, and 24:00 belongs to the day that it ends."""
    hourly = measure.readings
    starts = np.flatnonzero(_differs_from_last(hourly.dates))
    dates, hour = hourly.dates[starts], (measure.minutes // 60 % 24).astype(np.int8)
    may_change = _may_change_clocks(dates)
    changing = np.repeat(may_change, np.diff(starts, append=len(hour))) & (hour <= _LAST_CHANGE_HOUR)
    repeated = ~_differs_from_last(measure.moments)
    twice = np.flatnonzero(repeated & ~changing)
    conflicts = hourly.dates[twice[np.abs(hourly.values[twice] - hourly.values[twice - 1]) > _ROUNDING]]
    for element in elements:
        findings.doubt(conflicts, element, "conflicting_hours", "One time of day has two quite different readings")
    hour_bits = np.bitwise_or.reduceat(np.int32(1) << hour, starts)
    hours, late_hours = np.bitwise_count(hour_bits), np.bitwise_count(hour_bits >> _LAST_CHANGE_HOUR + 1)
    shortened = may_change & (hours == 23) & (late_hours == 23 - _LAST_CHANGE_HOUR)
    complete = (hours >= min_hours) | shortened
    if not complete.any():
        raise InvalidError(
            "too_few_hours",
            f"The file has several readings a day, but no day has {min_hours} hours; the fullest has {hours.max()}. "
            "Upload daily data, or lower `min_hours`: fewer hours understate the day's extremes.",
            "min_hours",
        )
    findings.note(
        "hourly_data",
        "Readings through the day became daily extremes and means, midnight to midnight as the file stamps them. "
        "Their range is a little narrower than that of a maximum and a minimum thermometer.",
    )
    message = f"Days with fewer than {min_hours} hours were left out; `min_hours` sets the number."
    findings.on(dates[~complete], "incomplete_days", message)
    # The hour that a clock change repeats is an hour of its own.
    slots = 2 * hour + (changing & repeated)
    parts = (slice(*bounds) for bounds in pairwise([*starts[::_DAYS_AT_ONCE], len(hour)]))
    values = np.hstack([_summary(hourly.dates[part], slots[part], hourly.values[part]) for part in parts])
    days = replace(hourly, dates=dates[complete], from_hours=True)
    return [replace(days, element=at, values=values[at, complete]) for at in elements]


def _summary(dates: Dates, slots: NDArray[np.int8], values: Floats) -> Floats:
    """A row for each element, with a value for each day. A day has 48 slots."""
    import pandas as pd  # here, since it would add a tenth to every start

    days, series = dates.view(np.int64), pd.Series(values)
    by_day = series.groupby(days)
    # Averaging each hour first keeps a burst of extra reports from outweighing the rest.
    means = series.groupby(days * 48 + slots).mean()
    rows = {TMAX: by_day.max(), TMIN: by_day.min(), TAVG: means.groupby(means.index // 48).mean()}
    return np.array([rows[element] for element in sorted(rows)])


def _may_change_clocks(dates: Dates) -> Mask:
    months = dates.astype("datetime64[M]").astype(np.int64) % 12 + 1
    return np.isin(months, _CHANGE_MONTHS) & np.is_busday(dates, weekmask="Fri Sat Sun")
