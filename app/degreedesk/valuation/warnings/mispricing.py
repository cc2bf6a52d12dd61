"""Warnings on the covers that a set misprices if it has one kappa all year, or a skew that was never fitted."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache

import numpy as np

from degreedesk.errors import Refusal
from degreedesk.quant.calibration.record import select_record
from degreedesk.quant.calibration.shape.skew import observed_skew
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.models.climate import day_skew
from degreedesk.quant.models.cycle import Cycle
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, date_range, model_day, model_time
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.reducers import Extreme, LongestRun
from degreedesk.quant.products.rules import COLD
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.warnings import ResultWarning, WarningCode

RECALIBRATE = "Calibrate again, with the defaults."
_EXTREME_DAY = 2.33  # standard deviations: one day in a hundred
_LEAST_DAYS = 15  # fewer rest on the state and the forecast more than on a season's tail
_WINTER_DEPTH = 0.25  # of the way from the year's coldest day to its warmest
_NOTABLE_LEAN, _NOTABLE_GAP, _EVIDENCE = 0.1, 0.25, 3.0


def mispricing_warnings(leg: ResolvedLeg) -> Iterator[ResultWarning]:
    parameters = leg.parameters
    if not (leg.parameter_set and leg.parameter_set.start) or parameters.kappa_sines:
        return
    index, is_long = leg.index, leg.underlying.forward.fixings >= _LEAST_DAYS
    if not (parameters.quantile_map or parameters.day_shape) and (cause := _rests_on_extreme_days(leg, is_long)):
        yield ResultWarning(
            WarningCode.EXTREME_DAYS,
            f"{cause} On real stations such days come only about two thirds as often as this model says, so covers on "
            f"them are likely too dear. {RECALIBRATE}",
        )
    elif index.reducer == Extreme(COLD) and is_long and _reaches_winter(leg):
        yield ResultWarning(
            WarningCode.WINTER_MINIMUM,
            "A winter's coldest day has been milder than the model says. In backtests, covers on a severe one paid "
            f"a third to three quarters of their price, and burn analysis did as well or better. {RECALIBRATE}",
        )
    elif index.reducer == LongestRun() and leg.underlying.side == COLD and is_long:
        yield ResultWarning(
            WarningCode.COLD_SPELL,
            "Where cold weather settles in, as in Europe, its spells outlast the model's. In backtests, covers on a "
            f"long one paid about twice their price there, and their price in the US. {RECALIBRATE}",
        )


def _rests_on_extreme_days(leg: ResolvedLeg, is_long: bool) -> str | None:
    index = leg.index
    if index.is_one_reading and is_long:
        return f"A period's {index.type} is an extreme day."
    views = [each for each in (leg.underlying, leg.without_forecast) if isinstance(each, StandardIndex)]
    if views and index.levels and all((each.short_by / each.view.daily_std).min() > _EXTREME_DAY for each in views):
        return f"A day past {max(index.levels.values()):g} {index.unit} is extreme all through this period."
    return None


def _reaches_winter(leg: ResolvedLeg) -> bool:
    parameters = leg.parameters
    year = Cycle.of(0.0, parameters.alpha, parameters.beta).daily
    time = model_time(parameters.origin, date_range(leg.first_open_day, leg.index.end))
    return bool(year.take(time.astype(np.int64), mode="wrap").min() < year.min() + _WINTER_DEPTH * np.ptp(year))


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
    leans_against = model * station < 0 and abs(model) > _NOTABLE_LEAN
    if leans_against and abs(model - station) > max(_NOTABLE_GAP, _EVIDENCE * error):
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
