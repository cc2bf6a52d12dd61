"""What is usual for the time of year, from as little as a few days."""

from dataclasses import dataclass

import numpy as np

from degreedesk.quant.numerics.arrays import Dates, Floats, Ints

_YEAR = 366
_WINDOW_DAYS = 31
_LEAST_SPREAD = 2.5
# The spread that a few days are assumed to have, and the number of days that this assumption counts for.
_PRIOR_SPREAD, _PRIOR_DAYS = 5.0, 10
_PRIOR_STEP = 3.0
# Away from the days that are known, the doubt grows by this many degrees a day.
_DRIFT = 0.12


def day_of_year(dates: Dates) -> Ints:
    return (dates - dates.astype("datetime64[Y]")).astype(np.int64)


def month_of(dates: Dates) -> Ints:
    """From 1 to 12."""
    return dates.astype("datetime64[M]").astype(np.int64) % 12 + 1


def usual_steps(dates: Dates, celsius: Floats) -> Floats:
    """For each of the consecutive `dates`, the standard deviation of a day's change in its month, wild ones aside."""
    steps, months = np.abs(np.diff(celsius, prepend=np.nan)), month_of(dates)
    known, usual = ~np.isnan(steps), np.full(13, _PRIOR_STEP)
    for month in range(1, 13):
        # 80% of normal steps are within 1.28 standard deviations. A few steps may be mostly a fault's own.
        if len(own := steps[known & (months == month)]) > 15:
            usual[month] = np.partition(own, int(0.8 * len(own)))[int(0.8 * len(own))] / 1.28
    return usual[months]


def days_in_season(days: Ints) -> Floats:
    """For each day of the year, how many of `days` lie in the month around it."""
    return _window_sums(days, None)


def _window_sums(days: Ints, weights: Floats | None) -> Floats:
    sums = np.bincount(days, weights, _YEAR).astype(float)
    return np.convolve(np.pad(sums, _WINDOW_DAYS // 2, mode="wrap"), np.ones(_WINDOW_DAYS), "valid")


@dataclass(frozen=True)
class Seasons:
    """Celsius, by day of the year."""

    mean: Floats
    spread: Floats

    @classmethod
    def of(cls, days: Ints, celsius: Floats) -> "Seasons":
        year, known = np.arange(_YEAR), np.flatnonzero(np.bincount(days))
        counts = days_in_season(days)[known]
        mean = np.interp(year, known, _window_sums(days, celsius)[known] / counts, period=_YEAR)
        squares = _window_sums(days, (celsius - mean[days]) ** 2)[known]
        variance = (squares + _PRIOR_DAYS * _PRIOR_SPREAD**2) / (counts + _PRIOR_DAYS)
        spread = np.maximum(np.interp(year, known, np.sqrt(variance), period=_YEAR), _LEAST_SPREAD)
        ring = np.concatenate([known - _YEAR, known, known + _YEAR])
        after = np.searchsorted(ring, year)
        return cls(mean, spread + _DRIFT * np.minimum(ring[after] - year, year - ring[after - 1]))

    def distance(self, days: Ints, celsius: Floats) -> Floats:
        """In spreads."""
        return np.abs(celsius - self.mean[days]) / self.spread[days]
