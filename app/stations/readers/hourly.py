"""Turns readings through the day into daily extremes and means."""

import numpy as np
from numpy.typing import ArrayLike

from app.errors import InvalidError
from app.quant.arrays import Dates
from app.stations.findings import Findings
from app.stations.readers.readings import Readings
from app.stations.record import TAVG, TMAX, TMIN, Ints, Mask

# Clocks change in the small hours of a Friday, Saturday or Sunday in spring or autumn.
_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_LAST_CHANGE_HOUR = 3


def is_hourly(dates: Dates, minutes: Ints) -> bool:
    timed = minutes >= 0
    moments = np.unique(dates[timed].astype(np.int64) * 1441 + minutes[timed])
    return len(moments) > 1.5 * len(np.unique(dates))


def daily(hourly: Readings, minutes: Ints, elements: list[int], min_hours: int, findings: Findings) -> list[Readings]:
    """Days run from midnight to midnight as the file stamps them, and 24:00 belongs to the day that it ends."""
    import pandas as pd  # here, since it would add a tenth to every start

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
    return [Readings(at, dates[complete], values[at].to_numpy()[complete], hourly.scale, True) for at in elements]


def _dates(days: ArrayLike) -> Dates:
    return np.asarray(days).astype("datetime64[D]")


def _may_change_clocks(dates: Dates) -> Mask:
    months = dates.astype("datetime64[M]").astype(np.int64) % 12 + 1
    return np.isin(months, _CHANGE_MONTHS) & np.is_busday(dates, weekmask="Fri Sat Sun")
