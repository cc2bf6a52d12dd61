"""The law of each coming day's temperature, beside the latest that were observed."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from app.contracts.index_schemas import IndexTerms
from app.contracts.objection import as_notices, refuse
from app.contracts.schemas import Contract, PayoffTerms, Structure
from app.quant.arrays import Floats, with_nulls
from app.quant.calendar import date_range
from app.quant.contracts.index import IndexType
from app.quant.series import Element
from app.valuation.cover import DatedCover, dated_cover, valuation_day
from app.valuation.forecast_notices import forecast_notices
from app.valuation.model_notices import model_notices
from app.valuation.notices import term_notices
from app.valuation.objections import cover_objections, date_objections
from app.valuation.outlook_schemas import MOST_DAYS, OutlookIn, OutlookOut
from app.valuation.prices import MarketOf
from app.valuation.request_schemas import MarketIn, QuoteIn

_PROBABILITIES = (0.05, 0.25, 0.5, 0.75, 0.95)
_DECIMALS = 3


def outlook_of(request: OutlookIn, element: Element, market_of: MarketOf, today: date) -> OutlookOut:
    """`element` is the parameter set's."""
    day = request.valuation_date or _default_day(request, element, market_of, today)
    swap = _as_quote(request, element, day, request.days)
    cover = dated_cover(swap, market_of(swap), day)
    stale = list(date_objections([cover], today))
    refuse([*cover_objections(cover), *stale], request.accept)
    forecast = cover.forecast_used
    of_forecast = forecast_notices(cover, today) if forecast else ()
    return OutlookOut(
        station_id=cover.station_id,
        revision=cover.revision,
        valuation_date=cover.valuation_date,
        element=element,
        unit=request.unit,
        observed=_observed_days(cover, request.past_days),
        days=_coming_days(cover, {day["date"]: day["forecast"] for day in forecast["days"]} if forecast else {}),
        forecast=forecast,
        warnings=[*term_notices(cover, today), *as_notices(stale), *model_notices(cover), *of_forecast],
    )


def _default_day(request: OutlookIn, element: Element, market_of: MarketOf, today: date) -> date:
    """That of a contract on the days after the station's last."""
    plain = _as_quote(request, element, today, 1).model_copy(update={"forecast": None, "use_forecast": False})
    ahead = _as_quote(request, element, valuation_day(plain, market_of(plain), today), MOST_DAYS)
    return valuation_day(ahead, market_of(ahead), today)


def _as_quote(request: OutlookIn, element: Element, day: date, days: int) -> QuoteIn:
    """A swap on the days after `day`, so that they are loaded, checked and modelled as for any contract."""
    start, end = (day + timedelta(days=ahead) for ahead in (1, days))
    index = IndexTerms.model_construct(type=IndexType.AVERAGE, start=start, end=end, element=element, unit=request.unit)
    contract = Contract(index=index, payoff=PayoffTerms(type=Structure.SWAP, strike=0))
    return QuoteIn(contract=contract, **{name: getattr(request, name) for name in MarketIn.model_fields})


def _observed_days(cover: DatedCover, count: int) -> list[dict[str, Any]]:
    if cover.settled_series is None or not count:
        return []
    past = cover.settled_series.between(cover.valuation_date - timedelta(days=count - 1), cover.valuation_date)
    rows = zip(past.dates.tolist(), _shown(cover, past.values), strict=True)
    return [{"date": day, "temperature": temperature} for day, temperature in rows]


def _coming_days(cover: DatedCover, issued: dict[date, float]) -> list[dict[str, Any]]:
    days = date_range(cover.index.start, cover.index.end).tolist()
    quantiles = _shown(cover, cover.underlying.temperature_quantiles(np.array(_PROBABILITIES)))
    columns = {
        "date": days,
        "mean": _shown(cover, cover.underlying.expected_temperatures()),
        "quantiles": [dict(zip(map(str, _PROBABILITIES), row, strict=True)) for row in quantiles],
        "forecast": _shown(cover, np.array([issued.get(day, np.nan) for day in days])),
        "mean_without_forecast": _shown(cover, cover.without_forecast.expected_temperatures()),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _shown(cover: DatedCover, celsius: Floats) -> list[Any]:
    """In the request's unit, with null for a gap."""
    return with_nulls(cover.index.unit.from_celsius(celsius).round(_DECIMALS) + 0.0)
