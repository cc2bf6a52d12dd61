"""A fit's checks and curves, with warnings where the model and the station disagree."""

from datetime import date, timedelta

import numpy as np

from degreedesk.quant.calibration.diagnostics import residuals
from degreedesk.quant.calibration.diagnostics.periods import compare_periods
from degreedesk.quant.calibration.dynamics.cls import NoAnswerError, fit_cls
from degreedesk.quant.calibration.fit import Fit
from degreedesk.quant.calibration.statistics import without_gaps
from degreedesk.quant.models.climate import expected_variance, factor_variances
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.quantile_map import unmapped
from degreedesk.quant.numerics.arrays import Floats, with_nulls
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, model_time
from degreedesk.quant.observations.series import DailySeries
from degreedesk.schemas.calibrations.diagnostics import AnnualCycleOut, ClsWindowOut, DiagnosticsOut, RecentDaysOut
from degreedesk.warnings import ResultWarning, WarningCode

_WINDOWS = (2, 5, 8, 10, 12, 15, 20, 30)
# A tail option's price moves about three times as much as the spread does.
_NOTABLE_SHORT_ERROR = 0.1
_OUTLIER = 7.0  # standard deviations of a day's residual
# Of the residuals' variance. Real coasts have such days, and below this share they move a tail option by under 5%.
_NOTABLE_OUTLIER_SHARE = 0.03
_OUTLIERS_NAMED = 5
_BIN_DAYS, _RECENT_DAYS = 5, 730


def diagnose(fit: Fit, series: DailySeries) -> tuple[DiagnosticsOut, list[ResultWarning]]:
    parameters, record, anomaly = fit.parameters, fit.record, fit.anomaly
    # Day to day, it is the values before any quantile map that follow the model's equations.
    time = np.arange(float(len(anomaly)))
    modelled = unmapped(parameters, time, record.values) - parameters.seasonal_mean(time)
    errors = residuals.standard_residuals(parameters, modelled)
    correlation = residuals.residual_autocorrelation(errors)
    persistence = residuals.anomaly_autocorrelation(parameters, residuals.standard_anomaly(parameters, modelled))
    skewness, kurtosis = residuals.shape(parameters, errors)
    months, seasons, warnings = compare_periods(parameters, anomaly)
    diagnostics = DiagnosticsOut(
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
        annual_cycle=_annual_cycle(parameters, anomaly, errors),
        recent_days=_recent_days(parameters, series, record.start, record.end),
        residual_partial_autocorrelation=residuals.partial_autocorrelation(correlation),
        anomaly_partial_autocorrelation=residuals.partial_autocorrelation(persistence),
    )
    return diagnostics, [*warnings, *_short_cover_warnings(diagnostics), *_outlier_warnings(fit, errors)]


def _cls_window(fit: Fit, days: int) -> ClsWindowOut:
    try:
        answer = fit_cls(fit.fitter.mean.anomaly, fit.parameters.kappa, days, fit.fitter.harmonics)
    except NoAnswerError:
        return ClsWindowOut(window_days=days, K=None, eta2=None)
    return ClsWindowOut(window_days=days, K=answer.K, eta2=answer.eta2)


def _short_cover_warnings(diagnostics: DiagnosticsOut) -> list[ResultWarning]:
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


def _annual_cycle(parameters: Parameters, anomaly: Floats, errors: Floats) -> AnnualCycleOut:
    last_year = np.arange(len(anomaly) - DAYS_PER_YEAR, len(anomaly), dtype=np.float64)
    mean = _binned(parameters.seasonal_mean(last_year))
    return AnnualCycleOut(
        day_of_year=list(range(_BIN_DAYS // 2 + 1, DAYS_PER_YEAR + 1, _BIN_DAYS)),
        observed_mean=with_nulls(mean + _binned(anomaly)),
        model_mean=mean.tolist(),
        observed_std=with_nulls(np.sqrt(_binned(anomaly**2))),
        model_std=np.sqrt(_binned(np.add(*factor_variances(parameters)))).tolist(),
        realised_variance=with_nulls(_binned(errors**2 * expected_variance(parameters).over(len(errors)))),
        sigma2=_binned(parameters.seasonal_variance(last_year)).tolist(),
    )


def _recent_days(parameters: Parameters, series: DailySeries, start: date, end: date) -> RecentDaysOut:
    recent = series.between(end - timedelta(days=min(_RECENT_DAYS - 1, (end - start).days)), end)
    mean = parameters.seasonal_mean(model_time(parameters.origin, recent.dates))
    return RecentDaysOut(start=recent.start, observed=with_nulls(recent.values), model_mean=mean.tolist())


def _binned(values: Floats) -> Floats:
    bins = values.reshape(-1, DAYS_PER_YEAR // _BIN_DAYS, _BIN_DAYS)
    counts = np.isfinite(bins).sum(axis=(0, 2))
    return without_gaps(bins).sum(axis=(0, 2)) / np.where(counts > 0, counts, np.nan)
