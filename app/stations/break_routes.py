from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy.orm import Session

from app.errors import NotFoundError, problems
from app.http.transaction import SessionDep
from app.stations.routes import StationId
from app.stations.service import load_station
from app.valuation.break_schemas import BreaksOut, BreaksQuery
from app.valuation.breaks import station_breaks
from app.valuation.market import StationData

router = APIRouter(prefix="/v1/stations", tags=["Stations"])


@router.get("/{station_id}/breaks", responses=problems(NotFoundError))
def read_breaks(
    station_id: StationId,
    query: Annotated[BreaksQuery, Query()],
    session: SessionDep,
) -> BreaksOut:
    """Find the steps in a station's level that its neighbours do not share, as when it was moved. Nothing is stored."""
    station = load_station(session, station_id, query.revision)
    return station_breaks(query, station, [_neighbour(session, id) for id in query.neighbour])


def _neighbour(session: Session, id: str) -> StationData:
    try:
        return load_station(session, id)
    except NotFoundError:
        raise NotFoundError("station", id, "neighbour") from None
