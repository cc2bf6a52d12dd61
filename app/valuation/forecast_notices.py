"""Warnings about a weather forecast: one that is wanting, old, short, or of unknown bias."""

from collections.abc import Iterator
from datetime import date, timedelta

from app.quant.models.forecast_skill import LEAST_VERIFIED_DAYS, UNKNOWN_BIAS, VERIFIED_DAYS
from app.quant.notice import Notice
from app.valuation.cover import DatedCover

_FORECAST_DAYS = 14
_FRESH_DAYS = 1
_DAY, _WELL_FORECAST = timedelta(days=1), timedelta(days=6)


def forecast_notices(cover: DatedCover, today: date) -> Iterator[Notice]:
    """For a cover that is not yet settled."""
    forecast, is_live = cover.forecast, cover.index.end >= today
    # Where the date was left to default, the price is taken for today's.
    now = max(cover.valuation_date, today) if is_live and not cover.request.valuation_date else cover.valuation_date
    if forecast is None:
        if is_live and (cover.index.start - now).days <= _FORECAST_DAYS:
            yield Notice(
                "no_forecast",
                "The cover has days within two weeks, and the price knows no weather forecast. A buyer who reads one "
                "can collect twice the price on such days. Upload one that reaches the period, and price on a model "
                "with `use_forecast`.",
            )
        return
    issued = forecast.stored.issued
    yield from forecast.stored.notices
    if forecast.outlook is None:
        message = (
            f"The forecast of {issued} has no day after the valuation date, and changes nothing. Upload a new one."
        )
        yield Notice("stale_forecast", message)
    elif (age := (now - issued).days) > _FRESH_DAYS:
        yield Notice(
            "stale_forecast",
            f"On {now} the forecast of {issued} is {age} days old. It was given less weight for its longer leads, but "
            "a buyer will have read a newer one; upload that.",
        )
    elif max(forecast.outlook.days[-1] + _DAY, cover.index.start) <= min(cover.index.end, issued + _WELL_FORECAST):
        message = (
            f"The forecast ends on {forecast.outlook.days[-1]}, and the cover has later days within a week of its "
            "issue, which a buyer can read elsewhere. Upload a longer forecast."
        )
        yield Notice("short_forecast", message)
    if forecast.outlook and forecast.bias_source == "unknown":
        doubt = f", give or take {UNKNOWN_BIAS:g} C" if forecast.terms.error_sd is None else ""
        yield Notice(
            "forecast_bias_unknown",
            f"Earlier forecasts cover fewer than {LEAST_VERIFIED_DAYS} of the {VERIFIED_DAYS} observed days up to the "
            f"valuation date, at some or all leads. There the bias was taken as 0{doubt}. Upload the provider's "
            "earlier forecasts, or give `bias`.",
        )
