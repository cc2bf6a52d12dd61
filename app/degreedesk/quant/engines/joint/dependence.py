"""How stations share their weather: the correlations of their months and of their days, through the year."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.joint.noises import MONTH_DAYS, noise_correlations
from degreedesk.quant.models.seasonality import harmonics
from degreedesk.quant.numerics.arrays import Dates, Floats, Ints
from degreedesk.quant.numerics.caching import forgettable
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, MONTH_STARTS, date_range, model_time, shift_years
from degreedesk.quant.observations.series import DailySeries

WINDOW_YEARS = 30
_LEAST_DAYS = 24  # of a month
_HARMONICS = 3
_LEAST_VARIANCE = 0.05  # of the year's mean: a fitted cycle can dip below zero
_LEAST_EIGENVALUE = 1e-4
# A month's own days count in full, and its two neighbours' by half.
_NEIGHBOURS = np.eye(12) + (np.roll(np.eye(12), 1, axis=0) + np.roll(np.eye(12), -1, axis=0)) / 2


@dataclass(frozen=True, eq=False)
class Dependence:
    """By calendar month and pair of stations: the `measured` correlation of months, and the common `years` behind it.

    `of_days` is the same of single days, and `memories` has each station's `memory_of`. Where those are empty, every
    shock is correlated as months are.
    """

    measured: Floats
    years: Floats
    of_days: Floats = field(default_factory=lambda: np.empty(0))
    memories: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def is_daily(self) -> bool:
        return len(self.memories) > 0

    @cached_property
    def correlations(self) -> Floats:
        return _repaired(self.measured)

    @cached_property
    def roots(self) -> Floats:
        """Of the noises' correlations. Cholesky's, so that a station's scenarios depend only on those before it."""
        wanted = noise_correlations(self.of_days, self.measured, self.memories) if self.is_daily else self.measured
        return np.asarray(np.linalg.cholesky(_repaired(wanted)), np.float64)

    @property
    def least_years(self) -> Floats:
        """By pair, in the month that has fewest. A station with itself has no end of them."""
        return np.where(np.eye(self.years.shape[1]), np.inf, self.years.min(axis=0))

    def roots_extending(self, first: "Dependence") -> Floats:
        """With the very rows of `first` for the first stations, which the repair of a larger matrix would have moved.

        The other rows take the rotation that brings those nearest to them (Schönemann, 1966).
        """
        roots, count = self.roots.copy(), first.roots.shape[1]
        left, _, right = np.linalg.svd(roots[:, :count, :count].swapaxes(1, 2) @ first.roots)
        roots[:, :, :count] = roots[:, :, :count] @ left @ right
        roots[:, :count, :count] = first.roots
        return roots


def months_of(dates: Dates) -> Ints:
    """January is 0."""
    return dates.astype("datetime64[M]").astype(np.int64) % 12


def measure_dependence(stations: Sequence[DailySeries], until: date, memories: Sequence[Floats] = ()) -> Dependence:
    """Pair by pair, on the common days of the `WINDOW_YEARS` up to `until`. Without `memories`, of months alone."""
    months, own = months_of(date_range(_window_start(until), until)), [_anomalies(each, until) for each in stations]
    of_months, counts = _correlations([means for _, means in own], months)
    of_days = _correlations([days for days, _ in own], months)[0] if memories else np.empty(0)
    years = counts / (_NEIGHBOURS @ np.diff(MONTH_STARTS))[:, None, None]
    return Dependence(of_months, years, of_days, np.array(memories, np.float64))


def _correlations(stations: Sequence[Floats], months: Ints) -> tuple[Floats, Floats]:
    """By calendar month and pair, with the count of their common days."""
    table, by_month = np.array(stations, np.float64).reshape(len(stations), len(months)), []
    for month in range(12):
        days = table[:, months == month]
        values, seen = np.nan_to_num(days), np.isfinite(days).astype(np.float64)
        by_month.append([seen @ seen.T, values @ seen.T, values**2 @ seen.T, values @ values.T])
    counts, sums, squares, products = np.tensordot(_NEIGHBOURS, by_month, 1).swapaxes(0, 1)
    centred = sums / np.maximum(counts, 1)
    spreads = np.sqrt(np.maximum(squares - centred * sums, 0.0))
    measured = (products - centred * sums.swapaxes(1, 2)) / np.maximum(spreads * spreads.swapaxes(1, 2), 1e-12)
    measured[:, *np.diag_indices(len(stations))] = 1.0
    return measured.clip(-1.0, 1.0), counts


def _repaired(correlations: Floats) -> Floats:
    """Pairs are measured on different days, so together they may need repair to be any distribution's."""
    values, vectors = np.linalg.eigh(correlations)
    repaired = (vectors * np.maximum(values, _LEAST_EIGENVALUE)[:, None]) @ vectors.swapaxes(1, 2)
    scale = np.sqrt(repaired.diagonal(axis1=1, axis2=2))
    return repaired / (scale[:, :, None] * scale[:, None])


def _window_start(until: date) -> date:
    return shift_years(until, -WINDOW_YEARS) + timedelta(days=1)


@forgettable
@lru_cache(maxsize=128)
def _anomalies(series: DailySeries, until: date) -> Floats:
    """The standardised anomalies, and their centred means. They use no model."""
    values = series.between(_window_start(until), until).values
    seen, anomalies = np.isfinite(values), np.zeros(len(values))
    if seen.sum() < DAYS_PER_YEAR:
        return np.full((2, len(values)), np.nan)
    design = _design(until)[seen]
    residuals = values[seen] - _fitted(design, values[seen])
    variance = _fitted(design[:, 1:], residuals**2)
    anomalies[seen] = residuals / np.sqrt(np.maximum(variance, max(_LEAST_VARIANCE * variance.mean(), 1e-12)))
    totals, counts = (np.convolve(each, np.ones(MONTH_DAYS), "same") for each in (anomalies, seen))
    return np.where([seen, counts >= _LEAST_DAYS], [anomalies, totals / np.maximum(counts, 1)], np.nan)


@lru_cache(maxsize=4)
def _design(until: date) -> Floats:
    """A trend, a level, and the seasons."""
    time = model_time(until, date_range(_window_start(until), until))
    return np.column_stack([time / time[0], np.ones(len(time)), harmonics(time, _HARMONICS)])


def _fitted(design: Floats, values: Floats) -> Floats:
    return design @ np.linalg.lstsq(design.T @ design, design.T @ values)[0]
