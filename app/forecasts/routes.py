from datetime import date
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response

from app.errors import ConflictError, NotFoundError, problems
from app.forecasts import service
from app.forecasts.options import ForecastOptions
from app.forecasts.readers.json_body import ForecastDaysIn
from app.forecasts.schemas import StationForecastOut, StationForecastSummary
from app.http.paging import Page, PagingDep
from app.http.transaction import SessionDep
from app.schemas import Day, Id
from app.stations.routes import StationId
from app.stations.upload_body import described_body, files_of

router = APIRouter(prefix="/v1/stations/{station_id}/forecasts", tags=["Forecasts"], responses=problems(NotFoundError))

ForecastId = Annotated[Id, Path(description="The forecast's id.")]


@router.post(
    "",
    status_code=201,
    responses={200: {"model": StationForecastOut, "description": "The forecast as a dry run read it."}},
    openapi_extra=described_body(ForecastDaysIn, "days"),
)
def upload_forecast(
    station_id: StationId,
    options: Annotated[ForecastOptions, Query()],
    request: Request,
    response: Response,
    session: SessionDep,
) -> StationForecastOut:
    """Upload one forecast: a table, JSON, or a file of Open-Meteo, the NWS, MET Norway or DWD's MOSMIX.

    Send it as you would observations. A table may have the columns `member`, for an ensemble, and `issued`.
    """
    row = service.upload_forecast(session, station_id, files_of(request), options)
    if options.dry_run:
        response.status_code = 200
    else:
        response.headers["Location"] = f"/v1/stations/{station_id}/forecasts/{row.id}"
    return StationForecastOut.of(row, service.unpacked(row))


@router.get("")
def list_forecasts(
    station_id: StationId,
    session: SessionDep,
    paging: PagingDep,
    issued: Annotated[Day | None, Query(description="Only forecasts issued on this day.")] = None,
    issued_from: Annotated[Day | None, Query(description="Only forecasts issued on this day or later.")] = None,
    issued_to: Annotated[Day | None, Query(description="Only forecasts issued on this day or earlier.")] = None,
) -> Page[StationForecastSummary]:
    """List a station's forecasts without their days, the latest upload first."""
    first, last = max(issued or date.min, issued_from or date.min), min(issued or date.max, issued_to or date.max)
    rows, cursor = service.list_forecasts(session, paging, station_id, first, last)
    return Page(items=[StationForecastSummary.model_validate(row) for row in rows], next_cursor=cursor)


@router.get("/{forecast_id}")
def read_forecast(station_id: StationId, forecast_id: ForecastId, session: SessionDep) -> StationForecastOut:
    """Read a forecast with its days."""
    row = service.find_forecast(session, station_id, forecast_id)
    return StationForecastOut.of(row, service.unpacked(row))


@router.delete("/{forecast_id}", status_code=204, responses=problems(ConflictError))
def delete_forecast(station_id: StationId, forecast_id: ForecastId, session: SessionDep) -> None:
    """Delete a forecast that no quote, sensitivity study or unfinished job refers to."""
    service.delete_forecast(session, station_id, forecast_id)
