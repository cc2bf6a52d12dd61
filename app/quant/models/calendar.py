"""Real days, and their place on the model's 365-day calendar."""

from calendar import monthrange
from datetime import date

import numpy as np

from app.quant.arrays import Dates, Floats

DAYS_PER_YEAR = 365
MONTH_STARTS = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, DAYS_PER_YEAR)
_LEAP_DAY = 59  # days from 1 January to 29 February


def date_range(start: date, end: date) -> Dates:
    """Every real day from `start` to `end`, both included."""
    return np.arange(np.datetime64(start, "D"), np.datetime64(end, "D") + 1)


def shift_years(day: date, years: int) -> date:
    """The same date in another year; 29 February becomes the 28th where there is none."""
    year = day.year + years
    return date(year, day.month, min(day.day, monthrange(year, day.month)[1]))


def model_time(origin: date, dates: Dates) -> Floats:
    """Days since `origin` on the 365-day calendar. 29 February lies midway between its neighbours, at a half day."""
    days = np.append(dates, np.datetime64(origin, "D"))
    years = days.astype("datetime64[Y]")
    day_of_year = (days - years).astype(np.float64)
    year = years.astype(np.int64) + 1970
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    time = DAYS_PER_YEAR * year + day_of_year - leap * np.clip((day_of_year - _LEAP_DAY + 1) / 2, 0, 1)
    return time[:-1] - time[-1]
