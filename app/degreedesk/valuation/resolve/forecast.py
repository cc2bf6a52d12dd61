"""A request's forecast: checked against the station and the date, and corrected for its bias."""

from dataclasses import asdict, dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.models.blend import CorrectedForecast
from degreedesk.quant.models.climate import daily_spread
from degreedesk.quant.models.forecast_skill import UNKNOWN_BIAS, Verification, verification_at, verify
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.caching import forgettable
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, model_time
from degreedesk.quant.observations.series import DailyMean, DailySeries, Element
from degreedesk.schemas.pricing.forecasts import BiasSource, ForecastIn, VerificationTerms
from degreedesk.valuation.market import MarketData, StationForecast

# From the seasonal mean, in standard deviations and at least in Celsius: for one day, and for the mean of several.
_IMPLAUSIBLE_DAY, _IMPLAUSIBLE_SPELL, _SPELL_DAYS = (6.5, 12.0), (4.5, 8.0), 5


@dataclass(frozen=True, eq=False)
class DatedForecast:
    """`terms` have their `record` pinned. There is no `corrected` once all the forecast's days are past."""

    stored: StationForecast
    terms: ForecastIn
    corrected: CorrectedForecast | None
    biases: tuple[float, ...]
    bias_source: BiasSource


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
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, "`record` has a `first_lead` twice.", "forecast.record")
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
    uncertainties = tuple(each.standard_error if each else UNKNOWN_BIAS for each in verified)
    corrected = CorrectedForecast(
        issued=stored.issued,
        days=days,
        celsius=tuple((ahead.values[given] - biases).tolist()),
        bias_errors=uncertainties if terms.bias is None and terms.error_sd is None else (0.0,) * len(days),
        ensemble=stored.members > 1,
        record=record,
        error_sds=_by_lead(terms.error_sd, leads),
    )
    source: BiasSource = "request" if terms.bias is not None else "learnt" if all(verified) and record else "unknown"
    return DatedForecast(stored, terms, corrected if days else None, biases, source)


def _checked_series(
    stored: StationForecast, market: MarketData, element: Element, rule: DailyMean | None, day: date
) -> DailySeries:
    if market.station and stored.station_id not in (None, market.station.id):
        detail = (
            f"The forecast {stored.id} is for the station {stored.station_id}, and the contract is on "
            f"{market.station.id}. Upload a forecast to that station."
        )
        raise Refusal(ErrorCode.FORECAST_STATION_MISMATCH, detail, "forecast.id")
    if (eve := stored.eve) > day:
        detail = (
            f"The forecast was issued on {stored.issued}, so it was not known on the valuation date {day}. Give a "
            f"`valuation_date` of {eve} or later, best with the observations up to it, or use an earlier forecast."
        )
        raise Refusal(ErrorCode.FORECAST_AFTER_VALUATION_DATE, detail, "forecast.id")
    if series := stored.series(element, rule):
        return series
    detail = f"The forecast {stored.id} has no `{element}`. Upload one with maxima and minima, or with hourly values."
    raise Refusal(ErrorCode.ELEMENT_UNAVAILABLE, detail, "forecast.id")


@forgettable
@lru_cache(maxsize=64)
def _record(
    earlier: tuple[StationForecast, ...], element: Element, rule: DailyMean | None, known: DailySeries, day: date
) -> tuple[Verification, ...]:
    issues = [(each.issued, series) for each in earlier if (series := each.series(element, rule))]
    return verify(issues, known, day)


def _by_lead(given: float | list[float] | None, leads: list[int]) -> tuple[float, ...] | None:
    if given is None:
        return None
    values = given if isinstance(given, list) else [given]
    return tuple(values[min(lead, len(values)) - 1] for lead in leads)


@lru_cache(maxsize=64)
def implausibility(corrected: CorrectedForecast, parameters: Parameters, element: Element) -> str | None:
    """What shows that a forecast is no weather of this model's, if anything does."""
    time = model_time(parameters.origin, np.array(corrected.days, "datetime64[D]"))
    anomalies = corrected.celsius - parameters.seasonal_mean(time)
    spread = daily_spread(parameters)[(time % DAYS_PER_YEAR).astype(np.int64)].mean()
    worst = int(np.abs(anomalies).argmax())
    misses = [(f"on {corrected.days[worst]}", anomalies[worst], _IMPLAUSIBLE_DAY)]
    if len(anomalies) >= _SPELL_DAYS:
        misses.append((f"over its {len(anomalies)} days", anomalies.mean(), _IMPLAUSIBLE_SPELL))
    for when, anomaly, (spreads, degrees) in misses:
        if abs(anomaly) > max(spreads * spread, degrees):
            return (
                f"the `{element}` {when}, less its bias, is {anomaly:+.1f} C from the model's seasonal mean, where a "
                f"day's standard deviation is {spread:.1f} C"
            )
    return None
