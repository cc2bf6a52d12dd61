"""A warning for a set that leans against its station, as one whose skew was never fitted may."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache

import numpy as np

from degreedesk.errors import Refusal
from degreedesk.quant.calibration.record import select_record
from degreedesk.quant.calibration.shape.skew import observed_skew
from degreedesk.quant.models.climate import day_skew
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, date_range, model_day, model_time
from degreedesk.quant.observations.series import DailySeries
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.warnings import ResultWarning, WarningCode

_NOTABLE_LEAN, _NOTABLE_GAP, _EVIDENCE = 0.1, 0.25, 3.0


def skew_warnings(leg: ResolvedLeg) -> Iterator[ResultWarning]:
    fitted, parameters = leg.parameter_set, leg.parameters
    if not (fitted and fitted.start and fitted.end and leg.series and fitted.station_id == leg.station_id):
        return
    if not parameters.eta2 or (parameters.slow and parameters.slow.skew):
        return
    try:
        modelled, seen, error = _skews(parameters, leg.series, fitted.start, fitted.end)
    except Refusal:  # too little of the window lies before the valuation date
        return
    days = model_time(date(2001, 1, 1), date_range(leg.index.start, leg.index.end)).astype(int) % DAYS_PER_YEAR
    model, station = modelled[days].mean(), seen[days].mean()
    if (
        model * station < 0
        and abs(model) > _NOTABLE_LEAN
        and abs(model - station) > max(_NOTABLE_GAP, _EVIDENCE * error)
    ):
        yield ResultWarning(
            WarningCode.SKEW_MISMATCH,
            f"In this season a day has a skewness of {model:+.2f} in the model and {station:+.2f} at the station, so "
            f"{'cold' if station < 0 else 'warm'} covers are too cheap and the others too dear. Calibrate `two_factor` "
            "again, with `seasonal_skew`.",
        )


@lru_cache(maxsize=64)
def _skews(parameters: Parameters, series: DailySeries, start: date, end: date) -> tuple[Floats, Floats, float]:
    record = select_record(series, start, end, default_years=0)
    time = model_day(parameters.origin, record.origin) + np.arange(len(record.values))
    seen, error = observed_skew(record.values - parameters.seasonal_mean(time))
    return day_skew(parameters), seen.daily, error
