"""From a station's series to a model's parameters."""

from dataclasses import dataclass, replace

import numpy as np
from propcache import cached_property

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.calibration.diagnostics.periods import misses_mean
from degreedesk.quant.calibration.dynamics.anomaly import DynamicsFitter
from degreedesk.quant.calibration.dynamics.persistence import Spectrum
from degreedesk.quant.calibration.dynamics.spread_trend import fit_spread_trend
from degreedesk.quant.calibration.mean.regression import fit_mean
from degreedesk.quant.calibration.mean.trend import weigh_trend
from degreedesk.quant.calibration.mean.wander import usual_wander
from degreedesk.quant.calibration.options import DEFAULTS, MOST_HARMONICS, Model, Options, Trend
from degreedesk.quant.calibration.record import Record, select_record
from degreedesk.quant.calibration.shape.day_shape import fit_day_shape
from degreedesk.quant.calibration.shape.quantiles import fit_quantile_map
from degreedesk.quant.calibration.shape.skew import fit_skew, fit_slow_skew, is_skewed, suits_volatility
from degreedesk.quant.calibration.statistics import regress
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, DECADE, MONTH_STARTS
from degreedesk.quant.observations.series import DailySeries
from degreedesk.warnings import ResultWarning, WarningCode

_SHORT_RECORD_YEARS = 10
_TYPICAL_TREND = 0.4 / DECADE  # Celsius a day: the size of recent warming over land
_LEAST_SPREAD = 0.01  # Celsius
_MOST_REPEATS = 0.9  # of days that equal the day before
_NOTABLE_GAP_SHARE = 0.1


@dataclass(frozen=True)
class Fit:
    """`options` are those that took effect: the observed window, the estimator that answered, and every default."""

    parameters: Parameters
    options: Options
    warnings: tuple[ResultWarning, ...]
    record: Record
    fitter: DynamicsFitter

    @cached_property
    def anomaly(self) -> Floats:
        """From the final mean. The fitter's own is from plain least squares, as its spectrum expects."""
        time = np.arange(float(len(self.record.values)))
        anomaly = self.record.values - self.parameters.seasonal_mean(time)
        if not self.parameters.wander:
            return anomaly
        # The earlier summers wandered too, and where they lay on the whole is no miss of the model's.
        summer = self.parameters.summer_weight(time)
        return anomaly - summer * regress(summer[:, None], anomaly)


def fit_model(series: DailySeries, options: Options) -> Fit:
    """Left to itself, `two_factor` takes every harmonic where its usual few miss a month's mean, as in a monsoon."""
    fit, is_free = _fit(series, options), options.mean_harmonics is None and options.model is Model.TWO_FACTOR
    if is_free and misses_mean(fit.parameters, fit.anomaly):
        return _fit(series, replace(options, mean_harmonics=MOST_HARMONICS))
    return fit


def _fit(series: DailySeries, options: Options) -> Fit:
    options, two_factor = options.completed(), options.model is Model.TWO_FACTOR
    assert options.mean_harmonics is not None and options.variance_harmonics is not None and options.trend
    record = select_record(series, options.start, options.end, DEFAULTS[options.model].years)
    # A few days short of the mark still count as that many years.
    short = record.span < (_SHORT_RECORD_YEARS - 0.1) * DAYS_PER_YEAR
    shrunk = options.trend is Trend.SHRUNK
    # A line through a few years would take up the very swings from which the slow factor is fitted.
    with_line = options.trend is Trend.LINEAR or (shrunk and not short)

    mean = fit_mean(record.values, options.mean_harmonics, with_line, conditional=not two_factor)
    changes = np.diff(record.values)
    if np.nanstd(mean.anomaly) < _LEAST_SPREAD or (changes[np.isfinite(changes)] == 0).mean() > _MOST_REPEATS:
        raise Refusal(
            ErrorCode.NO_VARIABILITY,
            f"From {record.start} to {record.end} the temperatures hardly change or never leave their seasonal curve, "
            "so there is no weather to model. Check the station's data.",
        )
    spectrum = Spectrum(mean.basis) if two_factor else None
    fitter = DynamicsFitter(
        record.origin,
        mean,
        options.model,
        options.variance_harmonics,
        options.window_days,
        spectrum,
        bool(options.quantile_map or options.day_shape),
        bool(options.seasonal_kappa),
    )
    fit = _with_dynamics(fitter, record, replace(options, start=record.start, end=record.end))
    parameters, warnings = fit.parameters, [*_record_warnings(record, options.trend), *fit.warnings]
    if options.spread_trend:
        parameters = fit_spread_trend(parameters, record, mean.anomaly)
    if shrunk or options.seasonal_trend or options.wander:
        wander = usual_wander(record.end) if options.wander else None
        parameters, about_trend = weigh_trend(parameters, record.values, shrunk, bool(options.seasonal_trend), wander)
        warnings += about_trend
    elif two_factor:
        covariance = mean.covariance(parameters)
        if short and not with_line:
            # The trend that was not fitted is there all the same, pivoting on the middle of the record.
            tilt = _TYPICAL_TREND * np.array([-np.flatnonzero(np.isfinite(record.values)).mean(), 1.0])
            covariance[:2, :2] += np.outer(tilt, tilt)
        parameters = replace(parameters, mean_covariance=tuple(map(tuple, covariance.tolist())))
    parameters = replace(
        parameters,
        level_doubt=options.level_doubt or 0.0,
        forecast_fading=options.forecast_fading or 0.0,
        daily_dependence=bool(options.daily_dependence),
    )
    fit = replace(fit, parameters=parameters, warnings=tuple(warnings))
    return replace(fit, parameters=fit_quantile_map(fit.parameters, fit.anomaly)) if options.quantile_map else fit


def _with_dynamics(fitter: DynamicsFitter, record: Record, options: Options) -> Fit:
    """The factors, and what gives days their skew and tails: a stochastic variance, or else a day shape."""
    anomaly = fitter.mean.anomaly
    dynamics = fitter.fit(anomaly, options.estimator)
    shaped = not suits_volatility(dynamics.parameters, anomaly) if options.day_shape is None else options.day_shape
    if shaped and dynamics.parameters.eta2:
        dynamics = replace(fitter, gaussian_shocks=True).fit(anomaly, options.estimator)
    parameters, warnings = dynamics.parameters, dynamics.warnings
    if options.seasonal_skew:
        parameters = (fit_slow_skew if shaped else fit_skew)(parameters, anomaly)
        if parameters.eta2 or is_skewed(anomaly):  # the days have shown what the shocks could not
            warnings = tuple(
                warning for warning in warnings if warning.code is not WarningCode.VOLATILITY_NOT_IDENTIFIED
            )
    if shaped:
        parameters = fit_day_shape(parameters, anomaly)
    return Fit(parameters, replace(options, estimator=dynamics.estimator, day_shape=shaped), warnings, record, fitter)


def _record_warnings(record: Record, trend: Trend) -> list[ResultWarning]:
    warnings = []
    years = record.observations / DAYS_PER_YEAR
    if years < _SHORT_RECORD_YEARS - 0.1:
        about_trend = {
            Trend.LINEAR: "its trend is mostly weather",
            Trend.NONE: "no trend was fitted, so warming is not followed",
            Trend.SHRUNK: "its trend is the usual one more than its own",
        }[trend]
        message = (
            f"The window holds {years:.1f} years of observations. That says little about how much seasons vary, and "
            f"{about_trend}. Treat prices as rough, above all for covers of several months."
        )
        warnings.append(ResultWarning(WarningCode.SHORT_RECORD, message))
    missing = record.span - record.observations
    # Gaps cost nothing but days, so they matter where they leave a month with as few as a short record has.
    by_date = np.isfinite(record.values).reshape(-1, DAYS_PER_YEAR).sum(axis=0)
    thinnest = (np.add.reduceat(by_date, MONTH_STARTS[:-1]) / np.diff(MONTH_STARTS)).min()
    if missing > _NOTABLE_GAP_SHARE * record.span and thinnest < _SHORT_RECORD_YEARS:
        message = (
            f"{missing} of the window's {record.span} days have no value, which leaves one month with {thinnest:.1f} "
            "years of observations. Its prices are rough; upload the missing days."
        )
        warnings.append(ResultWarning(WarningCode.MANY_GAPS, message))
    return warnings
