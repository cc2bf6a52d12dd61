"""Daily series laid out by calendar month."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from propcache import cached_property

from degreedesk.quant.models.seasonality import harmonics
from degreedesk.quant.numerics.arrays import Dates, Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, date_range
from degreedesk.quant.observations.series import DailySeries

Period = tuple[date, date]

LEAST_DAYS = 10  # for a month to count
_HARMONICS = 3


@dataclass(frozen=True)
class Months:
    """Those that the days from `start` to `end` lie in, numbered from 0."""

    start: date
    end: date

    def __len__(self) -> int:
        return 12 * (self.end.year - self.start.year) + self.end.month - self.start.month + 1

    def first_day(self, month: int) -> date:
        years, rest = divmod(self.start.month - 1 + int(month), 12)
        return max(date(self.start.year + years, rest + 1, 1), self.start)

    def period(self, first: int, stop: int) -> Period:
        return self.first_day(first), min(self.first_day(stop) - timedelta(days=1), self.end)

    def table(self, series: DailySeries) -> Floats:
        """A row a month and 31 columns. A day that is missing, or does not exist, is NaN."""
        table = np.full((len(self), 31), np.nan)
        table[self._places] = series.between(self.start, self.end).values
        return table

    def days_in(self, table: Floats) -> Dates:
        return date_range(self.start, self.end)[np.isfinite(table[self._places])]

    @cached_property
    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        days = date_range(self.start, self.end)
        months = days.astype("datetime64[M]")
        return (months - months[0]).astype(int), (days - months).astype(int)


def days_seen(table: Floats) -> np.ndarray:
    """In each month; 0 where they are too few to count."""
    days = np.isfinite(table).sum(axis=-1)
    return np.where(days >= LEAST_DAYS, days, 0)


def seasons(months: np.ndarray) -> Floats:
    """A row for a level, and one for each sine and cosine of a yearly cycle."""
    return np.vstack([np.ones(len(months)), harmonics(months * DAYS_PER_YEAR / 12, _HARMONICS).T])


def anomaly_correlation(one: Floats, other: Floats) -> float:
    """Of two tables on the days that they share, about each one's line and yearly cycle; 0 if either is flat."""
    month, day = np.nonzero(np.isfinite(one + other))
    basis, values = np.vstack([seasons(month + day / 30.5), month]).T, np.array([one[month, day], other[month, day]]).T
    anomalies = values - basis @ np.linalg.lstsq(basis, values)[0]
    return float(np.corrcoef(anomalies.T)[0, 1]) if anomalies.std(axis=0).min() > 1e-6 else 0.0
