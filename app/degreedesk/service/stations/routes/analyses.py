"""Routes that work something out from a station's days, and store nothing."""

from typing import Annotated

from fastapi import Query
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound
from degreedesk.schemas.contracts.index import IndexQuery, IndexValueOut
from degreedesk.schemas.stations.breaks import BreaksOut, BreaksQuery
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.stations.routes.stations import StationId
from degreedesk.service.stations.service import load_station
from degreedesk.valuation.breaks.search import station_breaks
from degreedesk.valuation.market import StationData
from degreedesk.valuation.settlement import observed_index

router = Router(prefix="/v1/stations", tags=["Stations"])


@router.get("/{station_id}/index", responses=problems(404))
def read_index(station_id: StationId, query: Annotated[IndexQuery, Query()], session: SessionDep) -> IndexValueOut:
    """Compute an index from a station's observations, as a contract would settle on it."""
    return observed_index(query, load_station(session, station_id, query.revision))


@router.get("/{station_id}/breaks", responses=problems(404))
def read_breaks(station_id: StationId, query: Annotated[BreaksQuery, Query()], session: SessionDep) -> BreaksOut:
    """Find the steps in a station's level that its neighbours do not share, as when it was moved. Nothing is stored."""
    station = load_station(session, station_id, query.revision)
    return station_breaks(query, station, [_neighbour(session, id) for id in query.neighbour])


def _neighbour(session: Session, id: str) -> StationData:
    try:
        return load_station(session, id)
    except NotFound:
        raise NotFound(ErrorCode.STATION_NOT_FOUND, id, "neighbour") from None
