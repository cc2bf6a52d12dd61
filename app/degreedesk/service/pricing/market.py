"""Loads what a request is priced on."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta

from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound, Refusal
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR
from degreedesk.quant.observations.series import DailyMean, DailySeries
from degreedesk.schemas.pricing.requests import PricingIn
from degreedesk.service.calibrations.service import get_parameter_set
from degreedesk.service.db import END_OF_TIME, utc_now
from degreedesk.service.forecasts.service import earlier_forecasts, forecasts_reaching, load_forecast
from degreedesk.service.stations.service import load_station, values_replaced
from degreedesk.valuation.market import (
    MANY_REWRITTEN_DAYS,
    MarketData,
    StationData,
    StationForecast,
    issues_to_verify,
    known_on,
)
from degreedesk.valuation.resolve.baskets import blaming_leg
from degreedesk.valuation.resolve.dependence import Source

MOST_STATION_YEARS = 10_000  # in memory at once, where they take 150 MB
_SECONDS_A_SEARCH = 2e-3  # for a forecast
_DAY = timedelta(days=1)

_Forecasts = tuple[StationForecast | None, list[StationForecast]]


def load_market(session: Session, request: PricingIn) -> MarketData:
    return MarketLoader(session)(request)


class MarketLoader:
    """Loads each market once, so that the requests which name it see one revision and one set of forecasts.

    `revisions` are those to read by default, and a forecast that was stored after `stored_by` is not seen.
    """

    def __init__(self, session: Session, revisions: Mapping[str, int] = {}, stored_by: datetime = END_OF_TIME) -> None:
        self._session, self._revisions, self._stored_by = session, dict(revisions), stored_by
        self._stations: dict[tuple[str, int | None], StationData] = {}
        self._markets: dict[Hashable, MarketData] = {}
        self._forecasts: dict[Hashable, _Forecasts] = {}

    def __call__(self, request: PricingIn) -> MarketData:
        if request.basket_legs:
            return MarketData(None, None, legs=list(self._legs(request)))
        key = request.parameter_set_id, request.station_id, request.revision
        if key not in self._markets:
            self._markets[key] = self._model_and_station(request)
        market, station = self._markets[key], self._markets[key].station
        if not (request.forecast or (request.use_forecast and request.on_model and station and station.has_forecasts)):
            return market
        terms, named = request.contract.index, request.forecast
        sought = (named.id, named.record is None) if named else (terms.start, terms.end)
        dated = key, sought, request.valuation_date, terms.element, terms.daily_mean
        if dated not in self._forecasts:
            self._forecasts[dated] = self._forecasts_for(request, market)
        forecast, earlier = self._forecasts[dated]
        return replace(market, forecast=forecast, earlier_forecasts=earlier)

    @property
    def years(self) -> float:
        """Of the stations that it holds."""
        return sum(station.days for station in self._stations.values()) / DAYS_PER_YEAR

    def release(self) -> None:
        """Lets go of the stations. One that is named again is read at the same revision."""
        self._stations.clear()
        self._markets.clear()

    def _legs(self, basket: PricingIn) -> Iterator[MarketData]:
        for place, leg in enumerate(basket.legs):
            with blaming_leg(basket, place):
                market = self(leg)
            yield market

    def _model_and_station(self, request: PricingIn) -> MarketData:
        fitted = get_parameter_set(self._session, request.parameter_set_id) if request.parameter_set_id else None
        station_id = request.station_id or (fitted.station_id if fitted else None)
        if station_id is None:
            return MarketData(fitted, None)
        station = self._station(station_id, request.revision)
        as_fitted = fitted.revision if fitted and fitted.station_id == station_id else None
        if as_fitted and values_replaced(self._session, station_id, as_fitted, station.revision) > MANY_REWRITTEN_DAYS:
            return MarketData(fitted, station, self._station(station_id, as_fitted))
        return MarketData(fitted, station)

    def _station(self, id: str, named: int | None) -> StationData:
        if station := self._stations.get((id, revision := named or self._revisions.get(id))):
            return station
        try:
            station = load_station(self._session, id, revision)
        except NotFound:
            raise NotFound(ErrorCode.STATION_NOT_FOUND, id, "station_id") from None
        if not named:
            self._revisions[id] = station.revision
        self._stations[id, station.revision] = station
        if self.years > MOST_STATION_YEARS:
            detail = (
                f"The stations have over {MOST_STATION_YEARS:,} years of days between them. Use fewer, or remove "
                "early years that no price reads."
            )
            raise Refusal(ErrorCode.TOO_MUCH_WORK, detail)
        return station

    def _forecasts_for(self, request: PricingIn, market: MarketData) -> _Forecasts:
        spend(_SECONDS_A_SEARCH)
        named, station = request.forecast, market.station
        forecast = load_forecast(self._session, named.id) if named else None
        if station is None or (named and named.record is not None):
            return forecast, []
        held = market.series_for(request.contract.index)
        last_known = min(request.valuation_date or date.max, held.last_day)
        forecast = forecast or self._latest_forecast(request, station.id, held.daily_mean, last_known)
        first, last = issues_to_verify(last_known)
        return forecast, earlier_forecasts(self._session, forecast, first, last, self._stored_by) if forecast else []

    def _latest_forecast(
        self, request: PricingIn, station_id: str, rule: DailyMean | None, last_known: date
    ) -> StationForecast | None:
        """Of those that are known on the valuation date, or by default today, and give an open day of the period."""
        terms, day = request.contract.index, request.valuation_date or max(utc_now().date(), last_known)
        if (first := max(terms.start, last_known + _DAY)) > terms.end:
            return None
        stored = forecasts_reaching(self._session, station_id, first, min(day + _DAY, terms.end), self._stored_by)
        return next((each for each in stored if each.reaches(terms.element, rule, first, terms.end)), None)


def read_source(session: Session, source: Source, day: date) -> DailySeries:
    """A station's series as a valuation on that day saw it."""
    held = load_station(session, source.station_id, source.revision).daily_values(source.element, source.daily_mean)
    return known_on(held.series, day, source.adjustments)
