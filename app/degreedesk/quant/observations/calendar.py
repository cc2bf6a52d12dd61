"""Real days, and their place on the model's 365-day calendar."""

from calendar import isleap, monthrange
from datetime import date

import numpy as np

from degreedesk.quant.numerics.arrays import Dates, Floats

DAYS_PER_YEAR = 365
DECADE = 10 * DAYS_PER_YEAR
MONTH_STARTS = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, DAYS_PER_YEAR)
_EPOCH, _CYCLE_YEARS = date(1970, 1, 1), 400
_LEAP_DAY = 59  # days from 1 January to 29 February


def date_range(start: date, end: date) -> Dates:
    """Every real day from `start` to `end`, both included."""
    return np.arange((start - _EPOCH).days, (end - _EPOCH).days + 1, dtype=np.int64).view("datetime64[D]")


def shift_years(day: date, years: int) -> date:
    """The same date in another year; 29 February becomes the 28th where there is none."""
    year = day.year + years
    return date(year, day.month, min(day.day, monthrange(year, day.month)[1]))


def _cycle_times() -> Floats:
    """Model days since 1970 for each real day of the 400 years in which the calendar repeats."""
    leap_days = (np.arange(_CYCLE_YEARS).astype("datetime64[Y]") + np.timedelta64(_LEAP_DAY, "D")).astype(np.int64)
    leap_days = leap_days[[isleap(_EPOCH.year + year) for year in range(_CYCLE_YEARS)]]
    steps = np.ones(_CYCLE_YEARS * DAYS_PER_YEAR + len(leap_days))
    steps[0], steps[leap_days], steps[leap_days + 1] = 0.0, 0.5, 0.5
    return np.cumsum(steps)


_TIMES = _cycle_times()


def model_time(origin: date, dates: Dates) -> Floats:
    """Days since `origin` on the 365-day calendar. 29 February lies midway between its neighbours, at a half day."""
    cycles, days = np.divmod(dates.astype("datetime64[D]", copy=False).view(np.int64), len(_TIMES))
    origin_cycle, origin_day = divmod((origin - _EPOCH).days, len(_TIMES))
    return _TIMES[days] - _TIMES[origin_day] + (cycles - origin_cycle) * (_CYCLE_YEARS * DAYS_PER_YEAR)


def model_day(origin: date, day: date) -> Floats:
    """The `model_time` of one day, as an array of one."""
    return model_time(origin, date_range(day, day))
