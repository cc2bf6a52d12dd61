"""Warnings on the kinds of cover that the paper's models misprice on real weather, as does a set with one kappa."""

from collections.abc import Iterator

import numpy as np

from app.quant.calendar import date_range, model_time
from app.quant.contracts.daily import EXTREME, LEVEL
from app.quant.contracts.index import IndexType
from app.quant.models.cycle import Cycle
from app.quant.notice import Notice
from app.valuation.cover import DatedCover

RECALIBRATE = "Calibrate again, with the defaults."
_EXTREME_DAY = 2.33  # standard deviations: one day in a hundred
_LEAST_DAYS = 15  # fewer rest on the state and the forecast more than on a season's tail
_WINTER_DEPTH = 0.25  # of the way from the year's coldest day to its warmest


def mispricing_notices(cover: DatedCover) -> Iterator[Notice]:
    parameters = cover.parameters
    if not (cover.parameter_set and cover.parameter_set.start) or parameters.kappa_sines:
        return
    index, is_long = cover.index, cover.underlying.law.fixings >= _LEAST_DAYS
    if not (parameters.quantile_map or parameters.day_shape) and (cause := _rests_on_extreme_days(cover, is_long)):
        yield Notice(
            "extreme_days",
            f"{cause} On real stations such days come only about two thirds as often as this model says, so covers on "
            f"them are likely too dear. {RECALIBRATE}",
        )
    elif index.type is IndexType.MINIMUM and is_long and _reaches_winter(cover):
        yield Notice(
            "winter_minimum",
            "A winter's coldest day has been milder than the model says. In backtests, covers on a severe one paid "
            f"a third to three quarters of their price, and burn analysis did as well or better. {RECALIBRATE}",
        )
    elif index.type is IndexType.SPELL_BELOW and is_long:
        yield Notice(
            "cold_spell",
            "Where cold weather settles in, as in Europe, its spells outlast the model's. In backtests, covers on a "
            f"long one paid about twice their price there, and their price in the US. {RECALIBRATE}",
        )


def _rests_on_extreme_days(cover: DatedCover, is_long: bool) -> str | None:
    index, laws = cover.index, (cover.underlying, cover.without_forecast)
    if index.type.aggregation == EXTREME and is_long:
        return f"A period's {index.type} is an extreme day."
    if index.type.shape != LEVEL and all((law.short_by / law.view.daily_std).min() > _EXTREME_DAY for law in laws):
        return f"A day past {index.base:g} {index.unit} is extreme all through this period."
    return None


def _reaches_winter(cover: DatedCover) -> bool:
    parameters = cover.parameters
    year = Cycle.of(0.0, parameters.alpha, parameters.beta).daily
    time = model_time(parameters.origin, date_range(cover.first_open_day, cover.index.end))
    return bool(year.take(time.astype(np.int64), mode="wrap").min() < year.min() + _WINTER_DEPTH * np.ptp(year))
