"""From a station's series to a model's parameters."""

from dataclasses import dataclass, replace

import numpy as np

from app.quant.calendar import DAYS_PER_YEAR
from app.quant.calibration.dynamics import DynamicsFitter
from app.quant.calibration.mean import fit_mean
from app.quant.calibration.options import DEFAULTS, Model, Options, Trend
from app.quant.calibration.persistence import Spectrum
from app.quant.calibration.record import Record, select_record
from app.quant.errors import QuantError
from app.quant.models.parameters import Parameters
from app.quant.notice import Notice
from app.quant.series import DailySeries

_SHORT_RECORD_YEARS = 10
_TYPICAL_TREND = 0.4 / (10 * DAYS_PER_YEAR)  # Celsius a day: the size of recent warming over land
_LEAST_SPREAD = 0.01  # Celsius
_MOST_REPEATS = 0.9  # of days that equal the day before
_NOTABLE_GAP_SHARE = 0.1


@dataclass(frozen=True)
class Fit:
    """`options` are those that took effect: the observed window, the estimator that answered, and every default."""

    parameters: Parameters
    options: Options
    notices: tuple[Notice, ...]
    record: Record
    fitter: DynamicsFitter


def fit_model(series: DailySeries, options: Options) -> Fit:
    defaults, two_factor = DEFAULTS[options.model], options.model is Model.TWO_FACTOR
    record = select_record(series, options.start, options.end, defaults.years)
    # A few days short of the mark still count as that many years.
    short = record.span < (_SHORT_RECORD_YEARS - 0.1) * DAYS_PER_YEAR
    trend = options.trend or (Trend.NONE if two_factor and short else Trend.LINEAR)
    mean_harmonics = defaults.mean_harmonics if options.mean_harmonics is None else options.mean_harmonics
    harmonics = defaults.variance_harmonics if options.variance_harmonics is None else options.variance_harmonics

    mean = fit_mean(record.values, mean_harmonics, trend is Trend.LINEAR, conditional=not two_factor)
    changes = np.diff(record.values)
    if np.nanstd(mean.anomaly) < _LEAST_SPREAD or (changes[np.isfinite(changes)] == 0).mean() > _MOST_REPEATS:
        raise QuantError(
            "no_variability",
            f"From {record.start} to {record.end} the daily means hardly change or never leave their seasonal curve, "
            "so there is no weather to model. Check the station's data.",
        )
    spectrum = Spectrum(mean.basis) if two_factor else None
    fitter = DynamicsFitter(record.origin, mean, options.model, harmonics, options.window_days, spectrum)
    dynamics = fitter.fit(mean.anomaly, options.estimator)
    parameters = dynamics.parameters
    if two_factor:
        covariance = mean.covariance(parameters)
        if short and trend is Trend.NONE:
            # The trend that was too faint to fit is there all the same, pivoting on the middle of the record.
            tilt = _TYPICAL_TREND * np.array([-np.flatnonzero(np.isfinite(record.values)).mean(), 1.0])
            covariance[:2, :2] += np.outer(tilt, tilt)
        parameters = replace(parameters, mean_covariance=tuple(map(tuple, covariance.tolist())))
    used = Options(
        options.model,
        dynamics.estimator,
        record.start,
        record.end,
        mean_harmonics,
        harmonics,
        trend,
        options.window_days,
    )
    return Fit(parameters, used, (*_record_notices(record, trend), *dynamics.notices), record, fitter)


def _record_notices(record: Record, trend: Trend) -> list[Notice]:
    notices = []
    years = record.observations / DAYS_PER_YEAR
    if years < _SHORT_RECORD_YEARS - 0.1:
        about_trend = (
            "its trend is mostly weather"
            if trend is Trend.LINEAR
            else "no trend was fitted, so warming is not followed"
        )
        message = (
            f"The window holds {years:.1f} years of observations. That says little about how much seasons vary, and "
            f"{about_trend}. Treat prices as rough, above all for covers of several months."
        )
        notices.append(Notice("short_record", message))
    missing = record.span - record.observations
    if missing > _NOTABLE_GAP_SHARE * record.span:
        message = f"{missing} of the window's {record.span} days have no mean. They were skipped, not filled."
        notices.append(Notice("many_gaps", message))
    return notices
