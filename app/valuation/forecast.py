"""A request's forecast: checked against the station and the date, corrected for its bias, and described."""

from dataclasses import asdict, dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from app.errors import InvalidError
from app.quant.calendar import DAYS_PER_YEAR, model_time
from app.quant.models.blend import Blend, Outlook
from app.quant.models.climate import daily_spread
from app.quant.models.forecast_skill import (
    LEAD_GROUPS,
    UNKNOWN_BIAS,
    VERIFIED_DAYS,
    Verification,
    verification_at,
    verify,
)
from app.quant.models.parameters import Parameters
from app.quant.pricing.pricer import Valuation
from app.quant.series import DailyMean, DailySeries, Element
from app.valuation.forecast_schemas import BiasSource, ForecastIn, VerificationTerms
from app.valuation.market import MarketData, StationForecast

# From the seasonal mean, in standard deviations and at least in Celsius: for one day, and for the mean of several.
_IMPLAUSIBLE_DAY, _IMPLAUSIBLE_SPELL, _SPELL_DAYS = (6.5, 12.0), (4.5, 8.0), 5
_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class DatedForecast:
    """`terms` have their `record` pinned. There is no `outlook` once all the forecast's days are past."""

    stored: StationForecast
    terms: ForecastIn
    outlook: Outlook | None
    biases: tuple[float, ...]
    bias_source: BiasSource


def issues_to_verify(last_known: date) -> tuple[date, date]:
    """The first and last day of issue of the forecasts that a bias can be learnt from."""
    return last_known - timedelta(days=VERIFIED_DAYS + LEAD_GROUPS[-1][-1]), last_known


def reaches(forecast: StationForecast, element: Element, rule: DailyMean | None, first: date, last: date) -> bool:
    """Whether it gives the element for any of these days."""
    series = _series_of(forecast, element, rule)
    return series is not None and bool(np.isfinite(series.between(first, last).values).any())


def dated_forecast(
    terms: ForecastIn,
    market: MarketData,
    element: Element,
    rule: DailyMean | None,
    known: DailySeries | None,
    day: date,
    last_known: date,
) -> DatedForecast:
    """`known` is the station's record up to `last_known`, which is before the valuation date `day` if it is late."""
    stored = market.forecast
    assert stored is not None
    series = _checked_series(stored, market, element, rule, day)
    record: tuple[Verification, ...] = ()
    if terms.record is not None:
        record = tuple(Verification(**dict(each)) for each in terms.record)
        if len({each.first_lead for each in record}) < len(record):
            raise InvalidError("conflicting_fields", "`record` has a `first_lead` twice.", "forecast.record")
    elif known is not None:
        earlier = tuple(each for each in market.earlier_forecasts if each.source == stored.source)
        record = _record(earlier, element, rule, known, last_known)
    terms = terms.model_copy(update={"record": [VerificationTerms.model_construct(**asdict(each)) for each in record]})

    ahead = series.between(max(last_known + timedelta(days=1), series.start), series.end)
    given = np.isfinite(ahead.values)
    days = tuple(ahead.dates[given].tolist())
    leads = [(each - stored.issued).days + 1 for each in days]
    verified = [verification_at(record, lead) for lead in leads]
    biases = _by_lead(terms.bias, leads) or tuple(each.bias if each else 0.0 for each in verified)
    doubts = tuple(each.standard_error if each else UNKNOWN_BIAS for each in verified)
    outlook = Outlook(
        issued=stored.issued,
        days=days,
        celsius=tuple((ahead.values[given] - biases).tolist()),
        bias_errors=doubts if terms.bias is None and terms.error_sd is None else (0.0,) * len(days),
        ensemble=stored.members > 1,
        record=record,
        error_sds=_by_lead(terms.error_sd, leads),
    )
    source: BiasSource = "request" if terms.bias is not None else "learnt" if all(verified) and record else "unknown"
    return DatedForecast(stored, terms, outlook if days else None, biases, source)


def describe_forecast(forecast: DatedForecast, blend: Blend | None) -> dict[str, Any]:
    """The fields of `ForecastUsedOut`."""
    stored, outlook, days = forecast.stored, forecast.outlook, []
    if outlook and blend:
        figures = {
            "forecast": np.add(outlook.celsius, forecast.biases),
            "bias": forecast.biases,
            "weight": blend.weights,
        }
        figures |= dict(zip(("model", "model_std", "blended", "blended_std"), blend.before_and_after(), strict=True))
        rows = (np.round(list(figures.values()), _DECIMALS).T + 0.0).tolist()
        days = [
            {"date": day, "lead": (day - stored.issued).days + 1} | dict(zip(figures, row, strict=True))
            for day, row in zip(outlook.days, rows, strict=True)
        ]
    return {
        "id": stored.id,
        "issued": stored.issued,
        "members": stored.members,
        "bias_source": forecast.bias_source,
        "days": days,
    }


def describe_without_forecast(valuation: Valuation) -> dict[str, float]:
    """The fields of `WithoutForecastOut`."""
    price, error, _ = valuation.prices[0]
    index = {"index_mean": valuation.index_mean, "index_std": valuation.distribution.std}
    return {"expected_payoff": price, "standard_error": error} | index


def _series_of(forecast: StationForecast, element: Element, rule: DailyMean | None) -> DailySeries | None:
    """A mean under the other rule will do: the two differ by less than a forecast errs, and the bias takes that in."""
    if element is not Element.MEAN:
        return forecast.extremes.get(element)
    return forecast.means.get(rule or DailyMean.MIDPOINT) or next(iter(forecast.means.values()), None)


def _checked_series(
    stored: StationForecast, market: MarketData, element: Element, rule: DailyMean | None, day: date
) -> DailySeries:
    if market.station and stored.station_id not in (None, market.station.id):
        detail = (
            f"The forecast {stored.id} is for the station {stored.station_id}, and the contract is on "
            f"{market.station.id}. Upload a forecast to that station."
        )
        raise InvalidError("forecast_station_mismatch", detail, "forecast.id")
    if (eve := stored.eve) > day:
        detail = (
            f"The forecast was issued on {stored.issued}, so it was not known on the valuation date {day}. Give a "
            f"`valuation_date` of {eve} or later, best with the observations up to it, or use an earlier forecast."
        )
        raise InvalidError("forecast_after_valuation_date", detail, "forecast.id")
    if series := _series_of(stored, element, rule):
        return series
    detail = f"The forecast {stored.id} has no `{element}`. Upload one with maxima and minima, or with hourly values."
    raise InvalidError("element_unavailable", detail, "forecast.id")


@lru_cache(maxsize=64)
def _record(
    earlier: tuple[StationForecast, ...], element: Element, rule: DailyMean | None, known: DailySeries, day: date
) -> tuple[Verification, ...]:
    issues = [(each.issued, series) for each in earlier if (series := _series_of(each, element, rule))]
    return verify(issues, known, day)


def _by_lead(given: float | list[float] | None, leads: list[int]) -> tuple[float, ...] | None:
    if given is None:
        return None
    values = given if isinstance(given, list) else [given]
    return tuple(values[min(lead, len(values)) - 1] for lead in leads)


@lru_cache(maxsize=64)
def implausibility(outlook: Outlook, parameters: Parameters, element: Element) -> str | None:
    """What shows that a forecast is no weather of this model's, if anything does."""
    time = model_time(parameters.origin, np.array(outlook.days, "datetime64[D]"))
    anomalies = outlook.celsius - parameters.seasonal_mean(time)
    spread = daily_spread(parameters)[(time % DAYS_PER_YEAR).astype(np.int64)].mean()
    worst = int(np.abs(anomalies).argmax())
    misses = [(f"on {outlook.days[worst]}", anomalies[worst], _IMPLAUSIBLE_DAY)]
    if len(anomalies) >= _SPELL_DAYS:
        misses.append((f"over its {len(anomalies)} days", anomalies.mean(), _IMPLAUSIBLE_SPELL))
    for when, anomaly, (spreads, degrees) in misses:
        if abs(anomaly) > max(spreads * spread, degrees):
            return (
                f"the `{element}` {when}, less its bias, is {anomaly:+.1f} C from the model's seasonal mean, where a "
                f"day's standard deviation is {spread:.1f} C"
            )
    return None
