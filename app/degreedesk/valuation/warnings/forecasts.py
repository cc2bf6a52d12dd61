"""Warnings about a weather forecast: one that is wanting, old, short, or of unknown bias."""

from collections.abc import Iterator
from datetime import date, timedelta

from degreedesk.quant.models.forecast_skill import LEAST_VERIFIED_DAYS, UNKNOWN_BIAS, VERIFIED_DAYS
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.warnings import ResultWarning, WarningCode

_FORECAST_DAYS = 14
_FRESH_DAYS = 1
_DAY, _WELL_FORECAST = timedelta(days=1), timedelta(days=6)


def forecast_warnings(leg: ResolvedLeg, is_date_given: bool, today: date) -> Iterator[ResultWarning]:
    """For a cover that is not yet settled."""
    forecast, is_live = leg.forecast, leg.index.end >= today
    # Where the date was left to default, the price is taken for today's.
    now = max(leg.valuation_date, today) if is_live and not is_date_given else leg.valuation_date
    if forecast is None:
        if is_live and (leg.index.start - now).days <= _FORECAST_DAYS:
            yield ResultWarning(
                WarningCode.NO_FORECAST,
                "The cover has days within two weeks, and the price knows no weather forecast. A buyer who reads one "
                "can collect twice the price on such days. Upload one that reaches the period, and price on a model "
                "with `use_forecast`.",
            )
        return
    issued = forecast.stored.issued
    yield from forecast.stored.warnings
    if forecast.corrected is None:
        message = (
            f"The forecast of {issued} has no day after the valuation date, and changes nothing. Upload a new one."
        )
        yield ResultWarning(WarningCode.STALE_FORECAST, message)
    elif (age := (now - issued).days) > _FRESH_DAYS:
        yield ResultWarning(
            WarningCode.STALE_FORECAST,
            f"On {now} the forecast of {issued} is {age} days old. It was given less weight for its longer leads, but "
            "a buyer will have read a newer one; upload that.",
        )
    elif max(forecast.corrected.days[-1] + _DAY, leg.index.start) <= min(leg.index.end, issued + _WELL_FORECAST):
        message = (
            f"The forecast ends on {forecast.corrected.days[-1]}, and the cover has later days within a week of its "
            "issue, which a buyer can read elsewhere. Upload a longer forecast."
        )
        yield ResultWarning(WarningCode.SHORT_FORECAST, message)
    if forecast.corrected and forecast.bias_source == "unknown":
        uncertainty = f", give or take {UNKNOWN_BIAS:g} C" if forecast.terms.error_sd is None else ""
        yield ResultWarning(
            WarningCode.FORECAST_BIAS_UNKNOWN,
            f"Earlier forecasts cover fewer than {LEAST_VERIFIED_DAYS} of the {VERIFIED_DAYS} observed days up to the "
            f"valuation date, at some or all leads. There the bias was taken as 0{uncertainty}. Upload the provider's "
            "earlier forecasts, or give `bias`.",
        )
