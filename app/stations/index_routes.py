from typing import Annotated

from fastapi import APIRouter, Query

from app.contracts.index_schemas import IndexQuery, IndexValueOut
from app.errors import NotFoundError, problems
from app.http.transaction import SessionDep
from app.stations.routes import StationId
from app.stations.service import load_station
from app.valuation.settlement import observed_index

router = APIRouter(prefix="/v1/stations", tags=["Stations"])


@router.get("/{station_id}/index", responses=problems(NotFoundError))
def read_index(
    station_id: StationId,
    query: Annotated[IndexQuery, Query()],
    session: SessionDep,
) -> IndexValueOut:
    """Compute an index from a station's observations, as a contract would settle on it."""
    return observed_index(query, load_station(session, station_id, query.revision))
