"""The observations that a calibration uses, on the model's 365-day calendar."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, MONTH_STARTS, model_time, shift_years
from degreedesk.quant.observations.series import DailySeries

LEAST_PAIRS = 650
LEAST_PAIRS_A_MONTH = 20


@dataclass(frozen=True, eq=False)
class Record:
    """`values[t]` is the mean on model day t, for whole years from `origin`; outside `start` to `end` it is a gap."""

    start: date
    end: date
    values: Floats

    @property
    def origin(self) -> date:
        return date(self.start.year, 1, 1)

    @property
    def span(self) -> int:
        """Model days from the first observation to the last."""
        return int(np.ptp(np.flatnonzero(np.isfinite(self.values)))) + 1

    @property
    def observations(self) -> int:
        return int(np.isfinite(self.values).sum())

    def date_of(self, time: int) -> date:
        years, day = divmod(time, DAYS_PER_YEAR)
        return (date(2001, 1, 1) + timedelta(days=day)).replace(year=self.start.year + years)


def select_record(series: DailySeries, start: date | None, end: date | None, default_years: int) -> Record:
    """The observed part of the window, which by default ends with the series and reaches `default_years` back."""
    if start is not None and end is not None and end < start:
        raise Refusal(ErrorCode.INVALID_WINDOW, f"end {end} is before start {start}; swap them.", "end")
    window = _observed_part(series, start or series.start, end or series.end)
    if start is None and window.end.year - default_years >= window.start.year:
        window = _observed_part(window, shift_years(window.end, -default_years) + timedelta(days=1), window.end)
    time = model_time(date(window.start.year, 1, 1), window.dates)
    whole = time % 1 == 0
    values = np.full((window.end.year - window.start.year + 1) * DAYS_PER_YEAR, np.nan)
    values[time[whole].astype(np.int64)] = window.values[whole]
    record = Record(window.start, window.end, values)
    _require_enough(record)
    return record


def _observed_part(series: DailySeries, start: date, end: date) -> DailySeries:
    window = series.between(max(start, series.start), min(end, series.end))
    seen = np.flatnonzero(np.isfinite(window.values))
    if len(seen) == 0:
        raise Refusal(
            ErrorCode.TOO_LITTLE_DATA,
            f"The window holds no daily mean: the station's record runs from {series.start} to {series.end}. "
            "Change `start` and `end`, or upload more observations.",
        )
    return DailySeries(window.start + timedelta(days=int(seen[0])), window.values[seen[0] : seen[-1] + 1])


def _require_enough(record: Record) -> None:
    pairs = np.isfinite(record.values + previous(record.values)).reshape(-1, DAYS_PER_YEAR).sum(axis=0)
    if pairs.sum() < LEAST_PAIRS:
        raise Refusal(
            ErrorCode.TOO_LITTLE_DATA,
            f"From {record.start} to {record.end} there are {pairs.sum()} pairs of consecutive days with a mean, and a "
            f"calibration needs {LEAST_PAIRS}, about two years. Widen the window, or upload more observations.",
        )
    thin = np.flatnonzero(np.add.reduceat(pairs, MONTH_STARTS[:-1]) < LEAST_PAIRS_A_MONTH)
    if len(thin):
        months = ", ".join(calendar.month_name[month + 1] for month in thin.tolist())
        raise Refusal(
            ErrorCode.TOO_LITTLE_DATA,
            f"From {record.start} to {record.end} there are fewer than {LEAST_PAIRS_A_MONTH} pairs of consecutive days "
            f"in {months}, so the year's cycle cannot be fitted. "
            "Widen the window, or upload those months.",
        )


def previous(values: Floats, days: int = 1) -> Floats:
    """Each day's value that many days earlier."""
    return np.concatenate([np.full(days, np.nan), values[:-days]])
