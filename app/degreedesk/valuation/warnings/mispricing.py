"""Warnings on the kinds of cover that the paper's models misprice on real weather, as does a set with one kappa."""

from collections.abc import Iterator

import numpy as np

from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.models.cycle import Cycle
from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.quant.products.reducers import Extreme, LongestRun
from degreedesk.quant.products.rules import COLD
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.warnings import ResultWarning, WarningCode

RECALIBRATE = "Calibrate again, with the defaults."
_EXTREME_DAY = 2.33  # standard deviations: one day in a hundred
_LEAST_DAYS = 15  # fewer rest on the state and the forecast more than on a season's tail
_WINTER_DEPTH = 0.25  # of the way from the year's coldest day to its warmest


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
