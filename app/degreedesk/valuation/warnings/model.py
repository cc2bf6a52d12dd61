"""Warnings about the model that a price rests on: its calibration, its state and its reach."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from degreedesk.quant.observations.calendar import DAYS_PER_YEAR
from degreedesk.quant.observations.series import DailySeries
from degreedesk.valuation.market import ParameterSet
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.warnings.mispricing import mispricing_warnings, skew_warnings
from degreedesk.valuation.warnings.terms import utc_day_warnings
from degreedesk.warnings import ResultWarning, WarningCode

SAFE_YEARS_BEYOND_DATA = 5
_SAFE_DRIFT = 4.0  # Celsius
_FRESH_DAYS = 3
_SHORT_COVER_DAYS = 14
# These say how the fit went, and nothing against the prices.
_OF_THE_FIT_ALONE = (
    WarningCode.CLS_NO_ANSWER,
    WarningCode.VOLATILITY_NOT_IDENTIFIED,
    WarningCode.ADJUSTMENT_WITHOUT_EFFECT,
)


def model_warnings(leg: ResolvedLeg) -> Iterator[ResultWarning]:
    fitted, day = leg.parameter_set, leg.valuation_date
    assert fitted is not None
    of_the_fit = calibration_warnings(fitted, soon=(leg.index.end - day).days <= _SHORT_COVER_DAYS)
    # UTC days that the station still has are named with the terms.
    is_named = any(utc_day_warnings(leg.utc_days, None, day))
    yield from (warning for warning in of_the_fit if not (is_named and warning.code is WarningCode.UTC_DATES))
    yield from skew_warnings(leg)
    yield from mispricing_warnings(leg)
    yield from _state_warnings(leg)
    yield from trend_warnings(fitted, leg.index.start, leg.index.end)


def calibration_warnings(fitted: ParameterSet, soon: bool) -> Iterator[ResultWarning]:
    """`soon` is whether the period ends within days of the valuation date."""
    for warning in fitted.warnings:
        if warning.code not in _OF_THE_FIT_ALONE and (soon or warning.code is not WarningCode.SHORT_COVER_MISMATCH):
            yield warning.prefixed("From the calibration:")


def trend_warnings(fitted: ParameterSet, start: date, end: date) -> Iterator[ResultWarning]:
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
        yield ResultWarning(
            WarningCode.LONG_EXTRAPOLATION,
            f"The period lies {days / DAYS_PER_YEAR:.1f} years {beyond}, and over that time the trend moves the mean "
            f"by {abs(parameters.beta0) * days:.2f} C. Check the years and the trend, or calibrate on nearer data.",
        )


def _state_warnings(leg: ResolvedLeg) -> Iterator[ResultWarning]:
    day = leg.valuation_date
    if leg.series is None or leg.given_state is not None or leg.unreported_days:
        return
    last = _last_observation(leg.series)
    if last is None or (day - last).days > _FRESH_DAYS:
        since = "" if last is None else f" since {last}"
        yield ResultWarning(
            WarningCode.STALE_DATA,
            f"On the valuation date {day} the station has had no observation{since}, so the state has faded towards "
            "the seasonal mean. Upload the missing days, or give `state`.",
        )


def _last_observation(series: DailySeries) -> date | None:
    if len(series.values) and np.isfinite(series.values[-1]):
        return series.end
    seen = np.isfinite(series.values[::-1])
    return series.end - timedelta(days=int(seen.argmax())) if seen.any() else None
