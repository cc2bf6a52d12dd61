"""All the checks of a fit, as data, with warnings where the model and the station disagree."""

from dataclasses import dataclass

import numpy as np

from degreedesk.quant.calibration.diagnostics import curves, residuals
from degreedesk.quant.calibration.diagnostics.periods import Period, compare_periods
from degreedesk.quant.calibration.dynamics.cls import NoAnswerError, fit_cls
from degreedesk.quant.calibration.fit import Fit
from degreedesk.quant.models.quantile_map import unmapped
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.series import DailySeries
from degreedesk.warnings import ResultWarning, WarningCode

_WINDOWS = (2, 5, 8, 10, 12, 15, 20, 30)
# A tail option's price moves about three times as much as the spread does.
_NOTABLE_SHORT_ERROR = 0.1
_OUTLIER = 7.0  # standard deviations of a day's residual
# Of the residuals' variance. Real coasts have such days, and below this share they move a tail option by under 5%.
_NOTABLE_OUTLIER_SHARE = 0.03
_OUTLIERS_NAMED = 5


@dataclass(frozen=True)
class ClsWindow:
    window_days: int
    K: float | None
    eta2: float | None


@dataclass(frozen=True)
class Diagnostics:
    observations: int
    missing_days: int
    months: list[Period]
    seasons: list[Period]
    short_covers: list[residuals.ShortCover]
    residual_autocorrelation: residuals.Autocorrelation
    anomaly_autocorrelation: residuals.Autocorrelation
    quantile_plot: residuals.QuantilePlot
    skewness: residuals.Compared
    excess_kurtosis: residuals.Compared
    hurst: residuals.Compared
    cls_windows: list[ClsWindow]
    annual_cycle: curves.AnnualCycle
    recent_days: curves.RecentDays
    residual_partial_autocorrelation: residuals.Autocorrelation | None = None
    anomaly_partial_autocorrelation: residuals.Autocorrelation | None = None


def diagnose(fit: Fit, series: DailySeries) -> tuple[Diagnostics, list[ResultWarning]]:
    parameters, record, anomaly = fit.parameters, fit.record, fit.anomaly
    # Day to day, it is the values before any quantile map that follow the model's equations.
    time = np.arange(float(len(anomaly)))
    modelled = unmapped(parameters, time, record.values) - parameters.seasonal_mean(time)
    errors = residuals.standard_residuals(parameters, modelled)
    correlation = residuals.residual_autocorrelation(errors)
    persistence = residuals.anomaly_autocorrelation(parameters, residuals.standard_anomaly(parameters, modelled))
    skewness, kurtosis = residuals.shape(parameters, errors)
    months, seasons, warnings = compare_periods(parameters, anomaly)
    diagnostics = Diagnostics(
        observations=record.observations,
        missing_days=record.span - record.observations,
        months=months,
        seasons=seasons,
        short_covers=residuals.short_covers(parameters, errors, correlation),
        residual_autocorrelation=correlation,
        anomaly_autocorrelation=persistence,
        quantile_plot=residuals.quantile_plot(errors, skewness.model, kurtosis.model),
        skewness=skewness,
        excess_kurtosis=kurtosis,
        hurst=residuals.hurst(parameters, modelled),
        cls_windows=[_cls_window(fit, days) for days in _WINDOWS],
        annual_cycle=curves.annual_cycle(parameters, anomaly, errors),
        recent_days=curves.recent_days(parameters, series, record.start, record.end),
        residual_partial_autocorrelation=residuals.partial_autocorrelation(correlation),
        anomaly_partial_autocorrelation=residuals.partial_autocorrelation(persistence),
    )
    return diagnostics, [*warnings, *_short_cover_warnings(diagnostics), *_outlier_warnings(fit, errors)]


def _cls_window(fit: Fit, days: int) -> ClsWindow:
    try:
        answer = fit_cls(fit.fitter.mean.anomaly, fit.parameters.kappa, days, fit.fitter.harmonics)
    except NoAnswerError:
        return ClsWindow(days, None, None)
    return ClsWindow(days, answer.K, answer.eta2)


def _short_cover_warnings(diagnostics: Diagnostics) -> list[ResultWarning]:
    worst = max(diagnostics.short_covers, key=lambda cover: abs(cover.spread_ratio - 1))
    if abs(worst.spread_ratio - 1) < _NOTABLE_SHORT_ERROR:
        return []
    first, second = diagnostics.residual_autocorrelation.observed[:2]
    message = (
        f"Residuals are correlated {first:+.2f} at one day and {second:+.2f} at two, which the model leaves out. For a "
        f"{worst.days}-day cover starting the day after valuation, the real spread is {worst.spread_ratio:.2f} times "
        "the model's. Covers that are longer, or further ahead, are little affected."
    )
    return [ResultWarning(WarningCode.SHORT_COVER_MISMATCH, message)]


def _outlier_warnings(fit: Fit, errors: Floats) -> list[ResultWarning]:
    days = np.flatnonzero(np.abs(errors) > _OUTLIER)
    if (errors[days] ** 2).sum() < _NOTABLE_OUTLIER_SHARE * np.nansum(errors**2):
        return []
    largest = sorted(days[np.argsort(-np.abs(errors[days]))[:_OUTLIERS_NAMED]].tolist())
    message = (
        f"On {len(days)} days the value is over {_OUTLIER:g} standard deviations from the model's forecast, most of "
        f"all on {', '.join(str(fit.record.date_of(day)) for day in largest)}. They were kept, and widen the "
        "model's spread; if they are wrong readings, correct them and calibrate again."
    )
    return [ResultWarning(WarningCode.OUTLIERS, message)]
