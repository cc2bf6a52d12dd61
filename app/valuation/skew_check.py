"""A warning for a set that leans against its station, as one whose skew was never fitted may."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache

import numpy as np

from app.quant.arrays import Floats
from app.quant.calendar import DAYS_PER_YEAR, date_range, model_day, model_time
from app.quant.calibration.record import select_record
from app.quant.calibration.skew import observed_skew
from app.quant.errors import QuantError
from app.quant.models.climate import day_skew
from app.quant.models.parameters import Parameters
from app.quant.notice import Notice
from app.quant.series import DailySeries
from app.valuation.cover import DatedCover

_NOTABLE_LEAN, _NOTABLE_GAP, _EVIDENCE = 0.1, 0.25, 3.0


def skew_notices(cover: DatedCover) -> Iterator[Notice]:
    fitted, parameters = cover.parameter_set, cover.parameters
    if not (fitted and fitted.start and fitted.end and cover.series and fitted.station_id == cover.station_id):
        return
    if not parameters.eta2 or (parameters.slow and parameters.slow.skew):
        return
    try:
        modelled, seen, error = _skews(parameters, cover.series, fitted.start, fitted.end)
    except QuantError:  # too little of the window lies before the valuation date
        return
    days = model_time(date(2001, 1, 1), date_range(cover.index.start, cover.index.end)).astype(int) % DAYS_PER_YEAR
    model, station = modelled[days].mean(), seen[days].mean()
    if (
        model * station < 0
        and abs(model) > _NOTABLE_LEAN
        and abs(model - station) > max(_NOTABLE_GAP, _EVIDENCE * error)
    ):
        yield Notice(
            "skew_mismatch",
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
