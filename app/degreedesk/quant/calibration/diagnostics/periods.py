"""The model's months and seasons beside the station's, which is what prices rest on."""

import calendar
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr, stdtr

from degreedesk.quant.calibration.statistics import without_gaps
from degreedesk.quant.models.climate import covariance_of_sums
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, MONTH_STARTS
from degreedesk.warnings import ResultWarning, WarningCode

# First month and length in months. Seasons go by their months, as summer is not the same in both hemispheres.
_MONTHS = [(month, 1) for month in range(12)]
_SEASONS = [(11, 3), (2, 3), (5, 3), (8, 3), (10, 5), (4, 5)]
_LEAST_OBSERVED_SHARE = 0.9
_LEAST_YEARS = 3
# A warning needs a difference that is large enough to move a price, and unlikely to be chance among 18 periods.
_NOTABLE_SHIFT = 0.25  # standard deviations
_NOTABLE_RATIO = 1.1
_CHANCE = 0.001
_POOLED_CHANCE = 0.02


@dataclass(frozen=True)
class Period:
    """The period's average temperature in Celsius, with every year moved along the trend to the window's last."""

    name: str
    years: int
    historical_mean: float | None
    model_mean: float
    historical_std: float | None
    model_std: float


def compare_periods(parameters: Parameters, anomaly: Floats) -> tuple[list[Period], list[Period], list[ResultWarning]]:
    months, month_scores = _compare(parameters, anomaly, _MONTHS)
    seasons, season_scores = _compare(parameters, anomaly, _SEASONS)
    warnings = [
        _mean_warning(months + seasons),
        _spread_warning("months", months, month_scores),
        _spread_warning("seasons", seasons, season_scores),
    ]
    return months, seasons, [warning for warning in warnings if warning]


def misses_mean(parameters: Parameters, anomaly: Floats) -> bool:
    return _mean_warning(_compare(parameters, anomaly, _MONTHS + _SEASONS)[0]) is not None


def _compare(parameters: Parameters, anomaly: Floats, spans: list[tuple[int, int]]) -> tuple[list[Period], Floats]:
    """Also each year's mean squared deviation over the periods, in units of the model's variance."""
    weights = np.zeros((2 * DAYS_PER_YEAR, len(spans)))
    for column, (first, length) in enumerate(spans):
        later, last = divmod(first + length, 12)
        weights[MONTH_STARTS[first] : later * DAYS_PER_YEAR + MONTH_STARTS[last], column] = 1.0
    weights /= weights.sum(axis=0)
    by_year = np.append(anomaly, np.full(DAYS_PER_YEAR, np.nan)).reshape(-1, DAYS_PER_YEAR)
    two_years = np.hstack([by_year[:-1], by_year[1:]])
    seen = np.isfinite(two_years) @ weights
    averages = without_gaps(two_years) @ weights / np.where(seen >= _LEAST_OBSERVED_SHARE, seen, np.nan)
    means = parameters.seasonal_mean(len(anomaly) - DAYS_PER_YEAR + np.arange(2.0 * DAYS_PER_YEAR)) @ weights
    stds = np.sqrt(np.diag(covariance_of_sums(parameters, weights)))

    periods, squares = [], np.full(averages.shape, np.nan)
    for column, (first, length) in enumerate(spans):
        past = averages[np.isfinite(averages[:, column]), column]
        name = "-".join(dict.fromkeys(calendar.month_abbr[month % 12 + 1] for month in (first, first + length - 1)))
        mean, std = float(means[column]), float(stds[column])
        if len(past) < _LEAST_YEARS:
            periods.append(Period(name, len(past), None, mean, None, std))
            continue
        periods.append(Period(name, len(past), mean + float(past.mean()), mean, float(past.std(ddof=1)), std))
        squares[:, column] = ((averages[:, column] - past.mean()) / std) ** 2 * len(past) / (len(past) - 1)
    return periods, np.nanmean(squares[np.isfinite(squares).any(axis=1)], axis=1)


def _mean_warning(periods: list[Period]) -> ResultWarning | None:
    misses = []
    for period in periods:
        if period.historical_mean is None or period.historical_std is None:
            continue
        shift = period.model_mean - period.historical_mean
        size = abs(shift) / max(period.historical_std, period.model_std)
        if size > _NOTABLE_SHIFT and 2 * stdtr(period.years - 1, -size * np.sqrt(period.years)) < _CHANCE:
            misses.append(f"{period.name} ({shift:+.2f} C)")
    if not misses:
        return None
    return ResultWarning(
        WarningCode.MEAN_MISMATCH,
        f"The model's mean is off the historical one in {', '.join(misses)}, so covers there are mispriced. "
        "Calibrate with more `mean_harmonics` if it has under 8, and compare with burn analysis.",
    )


def _spread_warning(kind: str, periods: list[Period], yearly_squares: Floats) -> ResultWarning | None:
    misses = []
    if len(yearly_squares) >= _LEAST_YEARS:
        ratio = float(yearly_squares.mean())
        # A mean of squares is skewed, and its logarithm much less so.
        error = max(float(yearly_squares.std(ddof=1)) / max(ratio, 1e-9), 0.3) / np.sqrt(len(yearly_squares))
        chance = 2 * stdtr(len(yearly_squares) - 1, -abs(np.log(max(ratio, 1e-9))) / error)
        if _is_notable(np.sqrt(ratio)) and chance < _POOLED_CHANCE:
            misses.append(f"{kind} as a whole ({np.sqrt(ratio):.2f})")
    for period in periods:
        if period.historical_std is not None:
            ratio = period.historical_std / period.model_std
            below = chdtr(period.years - 1, (period.years - 1) * ratio**2)
            if _is_notable(ratio) and 2 * min(below, 1 - below) < _CHANCE:
                misses.append(f"{period.name} ({ratio:.2f})")
    if not misses:
        return None
    return ResultWarning(
        WarningCode.SPREAD_MISMATCH,
        f"The historical standard deviation over the model's is far from 1 for {', '.join(misses)}. Above 1, options "
        "on such periods are priced too low, and below 1 too high; compare with burn analysis.",
    )


def _is_notable(ratio: float) -> bool:
    return not 1 / _NOTABLE_RATIO < ratio < _NOTABLE_RATIO
