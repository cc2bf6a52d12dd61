"""Turns readings through the day into daily extremes and means."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import DAY, HOUR
from degreedesk.ingest.dates.clock import Clock
from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.hours.checks import checked_hours
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.hours.periods import periods_of, widened
from degreedesk.ingest.readings import Readings
from degreedesk.ingest.record import ELEMENTS, TAVG, TMAX, TMIN
from degreedesk.quant.numerics.arrays import Dates, Floats, Ints, Mask
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.warnings import WarningCode

# Clocks change in the small hours of a Friday, Saturday or Sunday in spring or autumn.
_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_LAST_CHANGE_HOUR = 3
# Degrees of whatever size. Two reports of one moment may differ by a whole degree Celsius, written in Fahrenheit.
_ROUNDING = 2.0
# Grouping takes some 100 bytes a row.
_DAYS_AT_ONCE = 2000

ByDay = Callable[[Measure, list[int], Findings], list[Readings]]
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


def is_of_periods(measure: Measure, temperature: Measure) -> bool:
    """Whether an extreme that comes once a day, at some hour, is that of the hours before or after."""
    element, minutes = measure.readings.element, measure.minutes
    at_some_hour = element != TAVG and (minutes >= 0).all() and 0 < np.median(np.r_[minutes, 0]) < DAY - HOUR
    return bool(at_some_hour and periods_of(measure.instants, element, temperature.instants))


def daily(
    measures: list[Measure], given: set[int], clock: Clock, by_day: ByDay, options: UploadOptions, findings: Findings
) -> list[Readings]:
    """Every element that the measures yield, but for those that the file has `given` day by day.

    Each measure is replaced in its list once it is checked, so that two copies of all are never held.
    """
    if options.stamp in ("morning_start", "morning_end"):
        raise Refusal(ErrorCode.INVALID_REQUEST, f"`{options.stamp}` is for daily rows, and these are hourly.", "stamp")
    if clock.in_utc and not clock.of_forecast:
        raise Refusal(
            ErrorCode.UTC_OFFSET_REQUIRED,
            "The times are in UTC, and a contract settles on the station's own days. Set `utc_offset` to its hours "
            "from UTC in standard time, such as -6 for Chicago, or to 0 to keep UTC days.",
            "utc_offset",
        )
    ends = options.stamp == "midnight_end" if options.stamp else clock.marks_end
    for at, found in enumerate(measures):
        measures[at] = checked_hours(_ending(found) if ends else found, options.check_values, findings)
    del found
    own = {measure.readings.element: measure for measure in measures}
    if (temperature := own.pop(TAVG, None)) is None:
        return [by_day(measure, [element], findings)[0] for element, measure in own.items()]
    days = by_day(temperature, [at for at in (TMAX, TMIN, TAVG) if at not in given], findings)
    return [_widened(day, own[day.element], temperature, findings) if day.element in own else day for day in days]


def _ending(measure: Measure) -> Measure:
    """With each 00:00 as 24:00 of the day before."""
    midnight = measure.minutes == 0
    return measure.at(measure.readings.dates - midnight.astype(np.int64), np.where(midnight, DAY, measure.minutes))


def _widened(days: Readings, own: Measure, temperature: Measure, findings: Findings) -> Readings:
    readings = temperature.instants
    if (periods := periods_of(own.instants, days.element, readings, ends=bool((own.minutes == DAY).any()))) is None:
        message = f"The column {quoted(own.readings.column)} does not hold the {ELEMENTS[days.element]} of the time"
        findings.note(WarningCode.COLUMNS_NOT_READ, f"{message} between its rows, so it was not read.")
        return days
    return replace(widened(days, periods, readings), column=own.readings.column, basis=own.readings.basis)


def by_full_day(measure: Measure, elements: list[int], findings: Findings, min_hours: int) -> list[Readings]:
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
        findings.doubt(
            conflicts, element, WarningCode.CONFLICTING_HOURS, "One time of day has two quite different readings"
        )
    hour_bits = np.bitwise_or.reduceat(np.int32(1) << hour, starts)
    hours, late_hours = np.bitwise_count(hour_bits), np.bitwise_count(hour_bits >> _LAST_CHANGE_HOUR + 1)
    shortened = may_change & (hours == 23) & (late_hours == 23 - _LAST_CHANGE_HOUR)
    complete = (hours >= min_hours) | shortened
    if not complete.any():
        unread = "" if hourly.element == TAVG else " If another column has more readings, name it in `tavg_column`."
        raise Refusal(
            ErrorCode.TOO_FEW_HOURS,
            f"The column {quoted(hourly.column)} has several readings a day, but no day has {min_hours} hours; the "
            f"fullest has {hours.max()}.{unread} Upload daily data, or lower `min_hours`: fewer hours understate the "
            "day's extremes.",
            "min_hours",
        )
    findings.note(
        WarningCode.HOURLY_DATA,
        "Readings through the day became daily extremes and means, from midnight to midnight. Unless the file has its "
        "own extremes, their range is a little narrower than that of a maximum and a minimum thermometer.",
    )
    message = f"Days with fewer than {min_hours} hours were left out; `min_hours` sets the number."
    findings.on(dates[~complete], WarningCode.INCOMPLETE_DAYS, message)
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
