from typing import Annotated

from fastapi import APIRouter, Query

from app.contracts.fill import observed_days
from app.contracts.index_schemas import IndexQuery, IndexValueOut
from app.contracts.indices import base_notices, in_full, observed_rows, to_index
from app.errors import NotFoundError, problems
from app.http.transaction import SessionDep
from app.stations.routes import StationId
from app.stations.service import load_series

router = APIRouter(prefix="/v1/stations", tags=["Stations"])


@router.get("/{station_id}/index", responses=problems(NotFoundError))
def read_index(
    station_id: StationId,
    query: Annotated[IndexQuery, Query()],
    session: SessionDep,
) -> IndexValueOut:
    """Compute an index from a station's observations, as a contract would settle on it."""
    index = to_index(query, query.preset)
    record = load_series(session, station_id, daily_mean=query.daily_mean, revision=query.revision)
    series = record.series
    observed = observed_days(series, index.start, index.end, query.fill, max(series.end, index.end), "fill")
    return IndexValueOut.model_validate(
        {
            "value": index.value(observed.celsius),
            "station_id": station_id,
            "revision": record.revision,
            "terms": in_full(query, index, record.daily_mean),
            "days": index.days,
            "daily": observed_rows(index, observed),
            "warnings": [*observed.notices, *base_notices(index)],
        }
    )
