"""The fitted curves with the observations that they follow, ready to draw."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from degreedesk.quant.calibration.statistics import without_gaps
from degreedesk.quant.models.climate import expected_variance, factor_variances
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats, with_nulls
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, model_time
from degreedesk.quant.observations.series import DailySeries

_BIN_DAYS = 5
_RECENT_DAYS = 730


@dataclass(frozen=True)
class AnnualCycle:
    """Columns over five-day bins of the year. Means are moved along the trend to the window's last year."""

    day_of_year: list[int]
    observed_mean: list[float | None]
    model_mean: list[float]
    observed_std: list[float | None]
    model_std: list[float]
    realised_variance: list[float | None]
    sigma2: list[float]


@dataclass(frozen=True)
class RecentDays:
    start: date
    observed: list[float | None]
    model_mean: list[float]


def annual_cycle(parameters: Parameters, anomaly: Floats, residuals: Floats) -> AnnualCycle:
    last_year = np.arange(len(anomaly) - DAYS_PER_YEAR, len(anomaly), dtype=np.float64)
    mean = _binned(parameters.seasonal_mean(last_year))
    return AnnualCycle(
        day_of_year=list(range(_BIN_DAYS // 2 + 1, DAYS_PER_YEAR + 1, _BIN_DAYS)),
        observed_mean=with_nulls(mean + _binned(anomaly)),
        model_mean=mean.tolist(),
        observed_std=with_nulls(np.sqrt(_binned(anomaly**2))),
        model_std=np.sqrt(_binned(np.add(*factor_variances(parameters)))).tolist(),
        realised_variance=with_nulls(_binned(residuals**2 * expected_variance(parameters).over(len(residuals)))),
        sigma2=_binned(parameters.seasonal_variance(last_year)).tolist(),
    )


def recent_days(parameters: Parameters, series: DailySeries, start: date, end: date) -> RecentDays:
    recent = series.between(end - timedelta(days=min(_RECENT_DAYS - 1, (end - start).days)), end)
    mean = parameters.seasonal_mean(model_time(parameters.origin, recent.dates))
    return RecentDays(recent.start, with_nulls(recent.values), mean.tolist())


def _binned(values: Floats) -> Floats:
    bins = values.reshape(-1, DAYS_PER_YEAR // _BIN_DAYS, _BIN_DAYS)
    counts = np.isfinite(bins).sum(axis=(0, 2))
    return without_gaps(bins).sum(axis=(0, 2)) / np.where(counts > 0, counts, np.nan)
