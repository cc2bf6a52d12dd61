from datetime import date
from typing import Annotated, Any

import numpy as np
from fastapi import Path, Query, Request, Response
from sqlalchemy import select

from degreedesk.ingest.forecasts.forecast import ParsedForecast, daily_means
from degreedesk.ingest.forecasts.readers.json_body import ForecastDaysIn
from degreedesk.ingest.record import TMAX, TMIN
from degreedesk.quant.numerics.arrays import with_nulls
from degreedesk.schemas.base import Day, Id
from degreedesk.schemas.stations.forecasts import StationForecastDay, StationForecastOut, StationForecastSummary
from degreedesk.schemas.stations.upload_options import ForecastOptions
from degreedesk.service.forecasts import service
from degreedesk.service.forecasts.tables import ForecastRow
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page, PagingDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.stations.routes.stations import StationId
from degreedesk.service.stations.routes.upload_body import described_body, files_of
from degreedesk.service.stations.service import get_station

router = Router(prefix="/v1/stations/{station_id}/forecasts", tags=["Forecasts"], responses=problems(404))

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
    return _shown(row, service.unpacked(row))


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
    query = select(ForecastRow).where(ForecastRow.station_id == get_station(session, station_id).id)
    if (first, last) != (date.min, date.max):
        query = query.where(ForecastRow.issued.between(first, last))
    return paging.page(session, query, StationForecastSummary.model_validate)


@router.get("/{forecast_id}")
def read_forecast(station_id: StationId, forecast_id: ForecastId, session: SessionDep) -> StationForecastOut:
    """Read a forecast with its days."""
    row = service.find_forecast(session, station_id, forecast_id)
    return _shown(row, service.unpacked(row))


@router.delete("/{forecast_id}", status_code=204, responses=problems(409))
def delete_forecast(station_id: StationId, forecast_id: ForecastId, session: SessionDep) -> None:
    """Delete a forecast that no quote, sensitivity study or unfinished job refers to."""
    service.delete_forecast(session, station_id, forecast_id)


def _shown(row: Any, forecast: ParsedForecast) -> StationForecastOut:
    record = forecast.record
    table = np.array([daily_means(record), record.values[TMAX], record.values[TMIN], forecast.spread])
    # Rounded, to hide the binary noise of a change of unit.
    cells = with_nulls(table.round(9).T)
    days = [
        StationForecastDay(date=day, mean=mean, tmax=tmax, tmin=tmin, spread=spread)
        for day, (mean, tmax, tmin, spread) in zip(record.dates.tolist(), cells, strict=True)
        if (mean, tmax, tmin) != (None, None, None)
    ]
    return StationForecastOut(**dict(StationForecastSummary.model_validate(row)), days=days)
