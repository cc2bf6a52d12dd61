"""The distribution of each coming day's temperature, beside the latest that were observed."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from degreedesk.quant.numerics.arrays import Floats, with_nulls
from degreedesk.quant.observations.calendar import date_range
from degreedesk.quant.observations.series import Element
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.structures import Structure
from degreedesk.schemas.contracts.contract import Contract, PayoffTerms
from degreedesk.schemas.contracts.index import IndexTerms
from degreedesk.schemas.pricing.outlooks import ComingDayOut, ObservedDayOut, OutlookIn, OutlookOut
from degreedesk.schemas.pricing.requests import MarketIn, QuoteIn
from degreedesk.valuation import describe
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.objection import as_warnings, refuse
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.resolve.request import resolve
from degreedesk.valuation.warnings.forecasts import forecast_warnings
from degreedesk.valuation.warnings.model import model_warnings
from degreedesk.valuation.warnings.objections import date_objections, leg_objections
from degreedesk.valuation.warnings.terms import term_warnings

_PROBABILITIES = (0.05, 0.25, 0.5, 0.75, 0.95)
_DECIMALS = 3


def as_swap(request: OutlookIn, element: Element, day: date, days: int) -> QuoteIn:
    """On the days after `day`, so that they are loaded, checked and modelled as for any contract."""
    start, end = (day + timedelta(days=ahead) for ahead in (1, days))
    index = IndexTerms.model_construct(type=IndexType.AVERAGE, start=start, end=end, element=element, unit=request.unit)
    contract = Contract(index=index, payoff=PayoffTerms(type=Structure.SWAP, strike=0))
    return QuoteIn(contract=contract, **{name: getattr(request, name) for name in MarketIn.model_fields})


def outlook_of(swap: QuoteIn, past_days: int, market: MarketData, today: date) -> OutlookOut:
    eve = swap.contract.index.start - timedelta(days=1)
    contract = resolve(swap, market, today, eve)
    leg, stale = contract.first, list(date_objections(contract, today))
    refuse([*leg_objections(contract, leg), *stale], swap.accept)
    forecast = describe.forecast(leg)
    of_forecast = forecast_warnings(leg, contract.is_date_given, today) if forecast else ()
    return OutlookOut(
        station_id=leg.station_id,
        revision=leg.revision,
        valuation_date=eve,
        element=leg.index.element,
        unit=leg.index.unit,
        observed=_observed_days(leg, past_days),
        days=_coming_days(leg, {day.date: day.forecast for day in forecast.days} if forecast else {}),
        forecast=forecast,
        warnings=[*term_warnings(contract, leg, today), *as_warnings(stale), *model_warnings(leg), *of_forecast],
    )


def _observed_days(leg: ResolvedLeg, count: int) -> list[ObservedDayOut]:
    if leg.settled_series is None or not count:
        return []
    past = leg.settled_series.between(leg.valuation_date - timedelta(days=count - 1), leg.valuation_date)
    rows = zip(past.dates.tolist(), _shown(leg, past.values), strict=True)
    return [ObservedDayOut(date=day, temperature=temperature) for day, temperature in rows]


def _coming_days(leg: ResolvedLeg, issued: dict[date, float]) -> list[ComingDayOut]:
    days = date_range(leg.index.start, leg.index.end).tolist()
    table = _shown(leg, leg.underlying.temperature_quantiles(np.array(_PROBABILITIES)))
    quantiles = [dict(zip(map(str, _PROBABILITIES), row, strict=True)) for row in table]
    means, plain = (_shown(leg, each.expected_temperatures()) for each in (leg.underlying, leg.without_forecast))
    forecasts = _shown(leg, np.array([issued.get(day, np.nan) for day in days]))
    return [
        ComingDayOut(date=day, mean=mean, quantiles=own, forecast=forecast, mean_without_forecast=without)
        for day, mean, own, forecast, without in zip(days, means, quantiles, forecasts, plain, strict=True)
    ]


def _shown(leg: ResolvedLeg, celsius: Floats) -> list[Any]:
    """In the request's unit, with null for a gap."""
    return with_nulls(leg.index.unit.from_celsius(celsius).round(_DECIMALS) + 0.0)
