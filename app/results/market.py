"""Loads what a request is priced on."""

from collections.abc import Callable, Hashable

from sqlalchemy.orm import Session

from app.calibrations.service import get_parameter_set
from app.errors import NotFoundError
from app.stations.service import load_station
from app.valuation.market import MarketData
from app.valuation.request_schemas import PricingIn


def load_market(session: Session, request: PricingIn) -> MarketData:
    fitted = get_parameter_set(session, request.parameter_set_id) if request.parameter_set_id else None
    station_id = request.station_id or (fitted.station_id if fitted else None)
    if station_id is None:
        return MarketData(fitted, None)
    try:
        station = load_station(session, station_id, request.revision)
    except NotFoundError:
        raise NotFoundError("station", station_id, "station_id") from None
    if fitted and fitted.adjustments and fitted.station_id == station_id and fitted.revision != station.revision:
        return MarketData(fitted, station, load_station(session, station_id, fitted.revision))
    return MarketData(fitted, station)


def market_loader(session: Session) -> Callable[[PricingIn], MarketData]:
    """Loads each market once, so that the requests which name it see one revision."""
    loaded: dict[Hashable, MarketData] = {}

    def market_of(request: PricingIn) -> MarketData:
        key = request.parameter_set_id, request.station_id, request.revision
        if key not in loaded:
            loaded[key] = load_market(session, request)
        return loaded[key]

    return market_of
