"""Loads what a request is priced on."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import date, timedelta

from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound
from degreedesk.quant.observations.series import DailyMean, DailySeries
from degreedesk.schemas.pricing.requests import PricingIn
from degreedesk.service.calibrations.service import get_parameter_set
from degreedesk.service.db import utc_now
from degreedesk.service.forecasts.service import earlier_forecasts, forecasts_reaching, load_forecast
from degreedesk.service.stations.service import load_station, values_replaced
from degreedesk.valuation.market import MANY_REWRITTEN_DAYS, MarketData, StationForecast, issues_to_verify, known_on
from degreedesk.valuation.resolve.baskets import blaming_leg
from degreedesk.valuation.resolve.dependence import Source

_DAY = timedelta(days=1)


def load_market(session: Session, request: PricingIn) -> MarketData:
    return MarketLoader(session)(request)


def _with_forecast(session: Session, request: PricingIn, market: MarketData) -> MarketData:
    named, station = request.forecast, market.station
    forecast = load_forecast(session, named.id) if named else None
    if station is None or (named and named.record is not None):
        return replace(market, forecast=forecast)
    held = market.series_for(request.contract.index)
    last_known = min(request.valuation_date or date.max, held.last_day)
    forecast = forecast or _latest_forecast(session, request, station.id, held.daily_mean, last_known)
    earlier = earlier_forecasts(session, forecast, *issues_to_verify(last_known)) if forecast else []
    return replace(market, forecast=forecast, earlier_forecasts=earlier)


def _latest_forecast(
    session: Session, request: PricingIn, station_id: str, rule: DailyMean | None, last_known: date
) -> StationForecast | None:
    """Of those that are known on the valuation date, or by default today, and that give an open day of the period."""
    terms, day = request.contract.index, request.valuation_date or max(utc_now().date(), last_known)
    if (first := max(terms.start, last_known + _DAY)) > terms.end:
        return None
    stored = forecasts_reaching(session, station_id, first, issued_by=min(day + _DAY, terms.end))
    return next((each for each in stored if each.reaches(terms.element, rule, first, terms.end)), None)


def _load_model_and_station(session: Session, request: PricingIn) -> MarketData:
    fitted = get_parameter_set(session, request.parameter_set_id) if request.parameter_set_id else None
    station_id = request.station_id or (fitted.station_id if fitted else None)
    if station_id is None:
        return MarketData(fitted, None)
    try:
        station = load_station(session, station_id, request.revision)
    except NotFound:
        raise NotFound(ErrorCode.STATION_NOT_FOUND, station_id, "station_id") from None
    as_fitted = fitted.revision if fitted and fitted.station_id == station_id else None
    if as_fitted and values_replaced(session, station_id, as_fitted, station.revision) > MANY_REWRITTEN_DAYS:
        return MarketData(fitted, station, load_station(session, station_id, as_fitted))
    return MarketData(fitted, station)


class MarketLoader:
    """Loads each market once, so that the requests which name it see one revision and one set of forecasts."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._loaded: dict[Hashable, MarketData] = {}

    def __call__(self, request: PricingIn) -> MarketData:
        if request.basket_legs:
            return MarketData(None, None, legs=list(self._legs(request)))
        key, loaded = (request.parameter_set_id, request.station_id, request.revision), self._loaded
        if key not in loaded:
            loaded[key] = _load_model_and_station(self._session, request)
        station = loaded[key].station
        if not (request.forecast or (request.use_forecast and request.on_model and station and station.has_forecasts)):
            return loaded[key]
        terms, named = request.contract.index, request.forecast
        sought = (named.id, named.record is None) if named else (terms.start, terms.end)
        dated = key, sought, request.valuation_date, terms.element, terms.daily_mean
        if dated not in loaded:
            loaded[dated] = _with_forecast(self._session, request, loaded[key])
        return loaded[dated]

    def _legs(self, basket: PricingIn) -> Iterator[MarketData]:
        for place, leg in enumerate(basket.legs):
            with blaming_leg(basket, place):
                market = self(leg)
            yield market


def read_source(session: Session, source: Source, day: date) -> DailySeries:
    """A station's series as a valuation on that day saw it."""
    held = load_station(session, source.station_id, source.revision).daily_values(source.element, source.daily_mean)
    return known_on(held.series, day, source.adjustments)
