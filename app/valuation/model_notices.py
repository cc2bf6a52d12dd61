"""Warnings about the model that a price rests on: its calibration, its state and its reach."""

from collections.abc import Iterator
from datetime import date

from app.quant.calendar import DAYS_PER_YEAR
from app.quant.notice import Notice
from app.valuation.cover import DatedCover, last_observation
from app.valuation.market import ParameterSet
from app.valuation.mispricing import mispricing_notices
from app.valuation.skew_check import skew_notices
from app.valuation.utc_days import utc_day_notices

SAFE_YEARS_BEYOND_DATA = 5
_SAFE_DRIFT = 4.0  # Celsius
_FRESH_DAYS = 3
_SHORT_COVER_DAYS = 14
# These say how the fit went, and nothing against the prices.
_OF_THE_FIT_ALONE = ("cls_no_answer", "volatility_not_identified", "adjustment_without_effect")


def model_notices(cover: DatedCover) -> Iterator[Notice]:
    fitted, day = cover.parameter_set, cover.valuation_date
    assert fitted is not None
    of_the_fit = calibration_notices(fitted, soon=(cover.index.end - day).days <= _SHORT_COVER_DAYS)
    # UTC days that the station still has are named with the terms.
    is_named = any(utc_day_notices(cover.utc_days, None, day))
    yield from (notice for notice in of_the_fit if not (is_named and notice.code == "utc_dates"))
    yield from skew_notices(cover)
    yield from mispricing_notices(cover)
    yield from _state_notices(cover)
    yield from trend_notices(fitted, cover.index.start, cover.index.end)


def calibration_notices(fitted: ParameterSet, soon: bool) -> Iterator[Notice]:
    """`soon` is whether the period ends within days of the valuation date."""
    for notice in fitted.notices:
        if notice.code not in _OF_THE_FIT_ALONE and (soon or notice.code != "short_cover_mismatch"):
            yield Notice(notice.code, f"From the calibration: {notice.message}")


def trend_notices(fitted: ParameterSet, start: date, end: date) -> Iterator[Notice]:
    parameters = fitted.parameters
    if fitted.start and fitted.end:
        days = max((end - fitted.end).days, (fitted.start - start).days)
        long = days > SAFE_YEARS_BEYOND_DATA * DAYS_PER_YEAR and parameters.beta0 != 0
        beyond = f"outside the fitted window, {fitted.start} to {fitted.end}"
    else:
        days = abs((end - parameters.origin).days)
        long = abs(parameters.beta0) * days > _SAFE_DRIFT
        beyond = f"from the origin {parameters.origin}"
    if long:
        yield Notice(
            "long_extrapolation",
            f"The period lies {days / DAYS_PER_YEAR:.1f} years {beyond}, and over that time the trend moves the mean "
            f"by {abs(parameters.beta0) * days:.2f} C. Check the years and the trend, or calibrate on nearer data.",
        )


def _state_notices(cover: DatedCover) -> Iterator[Notice]:
    day = cover.valuation_date
    if cover.series is None or cover.request.state is not None or cover.unreported_days:
        return
    last = last_observation(cover.series)
    if last is None or (day - last).days > _FRESH_DAYS:
        since = "" if last is None else f" since {last}"
        yield Notice(
            "stale_data",
            f"On the valuation date {day} the station has had no observation{since}, so the state has faded towards "
            "the seasonal mean. Upload the missing days, or give `state`.",
        )
