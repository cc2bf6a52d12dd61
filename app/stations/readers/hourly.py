"""Turns readings through the day into daily extremes and means."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from app.errors import InvalidError
from app.quant.arrays import Dates, Floats, Mask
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


def is_hourly(measure: Measure) -> bool:
    if not (timed := measure.minutes >= 0).any():
        return False
    if len(np.unique(measure.moments[timed])) <= 1.5 * len(np.unique(measure.readings.dates)):
        return False
    if not timed.all():
        raise measure.table.refusal(measure.rows[np.argmin(timed)], "the time of day cannot be read. Write HH:MM.")
    return True


def daily(
    measures: list[Measure], given: set[int], clock: Clock, options: UploadOptions, findings: Findings
) -> list[Readings]:
    """Every element that the measures yield, but for those that the file has `given` day by day."""
    if options.stamp in ("morning_start", "morning_end"):
        raise InvalidError("invalid_request", f"`{options.stamp}` is for daily rows, and these are hourly.", "stamp")
    ends = options.stamp == "midnight_end" if options.stamp else clock.marks_end
    measures = [checked_hours(_ending(found) if ends else found, options.check_values, findings) for found in measures]
    if clock.in_utc:
        findings.note(
            "utc_dates",
            "The times are in UTC, so the days run from midnight UTC. For a contract on local days, set `utc_offset`.",
        )
    own = {measure.readings.element: measure for measure in measures}
    if (temperature := own.pop(TAVG, None)) is None:
        return [_by_day(measure, [element], options.min_hours, findings)[0] for element, measure in own.items()]
    days = _by_day(temperature, [at for at in (TMAX, TMIN, TAVG) if at not in given], options.min_hours, findings)
    return [_widened(day, own[day.element], temperature, findings) if day.element in own else day for day in days]


def _ending(measure: Measure) -> Measure:
    """With each 00:00 as 24:00 of the day before."""
    midnight = measure.minutes == 0
    return measure.at(measure.readings.dates - midnight.astype(np.int64), np.where(midnight, DAY, measure.minutes))


def _widened(days: Readings, own: Measure, temperature: Measure, findings: Findings) -> Readings:
    """Each hour's own extreme reaches further than the readings on the hour."""
    sign = 1 if days.element == TMAX else -1
    _, here, there = np.intersect1d(own.moments, temperature.moments, return_indices=True)
    extremes, readings = sign * own.readings.values[here], sign * temperature.readings.values[there]
    if len(here) < 3 or not _hugs(extremes - readings, temperature):
        message = f"The column {quoted(own.readings.column)} does not hold each hour's own {ELEMENTS[days.element]}"
        findings.note("columns_not_read", f"{message}, so it was not read.")
        return days
    # It covers the hour before its stamp if it spans the reading before, and otherwise the hour after.
    if np.mean(extremes[1:] >= readings[:-1]) >= np.mean(extremes[:-1] >= readings[1:]):
        own = _ending(own)
    values, within = sign * days.values, np.isin(own.readings.dates, days.dates)
    np.maximum.at(values, np.searchsorted(days.dates, own.readings.dates[within]), sign * own.readings.values[within])
    return replace(days, values=sign * values, column=own.readings.column, basis=own.readings.basis)


def _hugs(excess: Floats, temperature: Measure) -> bool:
    """An extreme since midnight, or over the last 12 hours, strays from the reading as far as the day's range."""
    import pandas as pd

    by_day = pd.Series(temperature.readings.values).groupby(temperature.readings.dates)
    least, most = np.quantile(excess, [0.1, 0.9])
    return bool(least >= 0 and most <= 0.4 * (by_day.max() - by_day.min()).median())


def _by_day(measure: Measure, elements: list[int], min_hours: int, findings: Findings) -> list[Readings]:
    """Days run from midnight to midnight as the file stamps them, and 24:00 belongs to the day that it ends."""
    import pandas as pd  # here, since it would add a tenth to every start

    hourly, minutes = measure.readings, measure.minutes
    frame = pd.DataFrame({"day": hourly.dates.astype(np.int64), "minute": minutes, "value": hourly.values})
    frame["hour"] = minutes // 60 % 24
    changing = _may_change_clocks(hourly.dates) & (frame["hour"] <= _LAST_CHANGE_HOUR)
    distinct = frame[~changing].drop_duplicates()
    findings.on(
        _dates(distinct["day"][distinct.duplicated(["day", "minute"])]),
        "conflicting_hours",
        "One time of day has two different readings, and both were used.",
    )
    # The hour that a clock change repeats is an hour of its own.
    frame["turn"] = np.where(changing, frame.groupby(["day", "minute"]).cumcount().clip(upper=1), 0)
    by_day = frame.groupby("day")
    dates, hours = _dates(by_day.size().index), by_day["hour"].nunique().to_numpy()
    late_hours = frame["hour"].where(frame["hour"] > _LAST_CHANGE_HOUR).groupby(frame["day"]).nunique().to_numpy()
    shortened = _may_change_clocks(dates) & (hours == 23) & (late_hours == 23 - _LAST_CHANGE_HOUR)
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
    # Averaging each hour first keeps a burst of extra reports from outweighing the rest.
    means = frame.groupby(["day", "hour", "turn"])["value"].mean().groupby("day").mean()
    values = {TMAX: by_day["value"].max(), TMIN: by_day["value"].min(), TAVG: means}
    days = replace(hourly, dates=dates[complete], from_hours=True)
    return [replace(days, element=at, values=values[at].to_numpy()[complete]) for at in elements]


def _dates(days: ArrayLike) -> Dates:
    return np.asarray(days).astype("datetime64[D]")


def _may_change_clocks(dates: Dates) -> Mask:
    months = dates.astype("datetime64[M]").astype(np.int64) % 12 + 1
    return np.isin(months, _CHANGE_MONTHS) & np.is_busday(dates, weekmask="Fri Sat Sun")
