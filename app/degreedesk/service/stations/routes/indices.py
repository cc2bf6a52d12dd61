from typing import Annotated

from fastapi import APIRouter, Query

from degreedesk.schemas.contracts.index import IndexQuery, IndexValueOut
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.problems import problems
from degreedesk.service.stations.routes.stations import StationId
from degreedesk.service.stations.service import load_station
from degreedesk.valuation.settlement import observed_index

router = APIRouter(prefix="/v1/stations", tags=["Stations"])


@router.get("/{station_id}/index", responses=problems(404))
def read_index(
    station_id: StationId,
    query: Annotated[IndexQuery, Query()],
    session: SessionDep,
) -> IndexValueOut:
    """Compute an index from a station's observations, as a contract would settle on it."""
    return observed_index(query, load_station(session, station_id, query.revision))
