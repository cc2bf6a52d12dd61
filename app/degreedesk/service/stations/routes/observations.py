"""Routes that take a station's observations in and give them back."""

from typing import Annotated

from fastapi import Query, Request, Response

from degreedesk.ingest.formats.json_body import ObservationsIn
from degreedesk.ingest.intake import read_alone
from degreedesk.schemas.stations.stations import (
    CoverageOut,
    NewStationOut,
    ObservationsOut,
    ObservationsQuery,
    Period,
    RecordQuery,
    SeriesOut,
    SeriesQuery,
    StationOut,
)
from degreedesk.schemas.stations.upload_options import NewStationOptions, UploadOptions
from degreedesk.schemas.stations.upload_report import UploadReport
from degreedesk.service.http.csv import as_csv, csv_file, wants_csv
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.stations import export, service, uploads
from degreedesk.service.stations.routes.stations import StationId
from degreedesk.service.stations.routes.upload_body import described_body, files_of

router = Router(prefix="/v1/stations/{station_id}", tags=["Stations"], responses=problems(404))
file_router = Router(prefix="/v1", tags=["Stations"])

_FILES = described_body(ObservationsIn, "observations")


@file_router.post("/station-uploads", status_code=201, openapi_extra=_FILES)
def upload_station(
    options: Annotated[NewStationOptions, Query()], request: Request, response: Response, session: SessionDep
) -> NewStationOut:
    """Create a station from its first files, sent as any upload is. If they are refused, no station is made."""
    station, report = uploads.upload_new(session, files_of(request), options)
    response.headers["Location"] = f"/v1/stations/{station.id}"
    return NewStationOut(**dict(StationOut.model_validate(station)), report=report)


@file_router.post("/file-checks", openapi_extra=_FILES)
def check_files(options: Annotated[UploadOptions, Query()], request: Request) -> UploadReport:
    """Give the report that a new station's first upload would get. Nothing is stored, whatever `dry_run` says."""
    return read_alone(files_of(request), options.model_copy(update={"dry_run": True}))[1]


@router.post(
    "/observations",
    status_code=201,
    responses={200: {"model": UploadReport, "description": "The report of a dry run."}, **problems(409)},
    openapi_extra=_FILES,
)
def upload_observations(
    station_id: StationId,
    options: Annotated[UploadOptions, Query()],
    request: Request,
    response: Response,
    session: SessionDep,
) -> UploadReport:
    """Upload a provider's file, any table of dates and temperatures, or JSON.

    Send files as multipart parts named `file`, or one as the body under any other type, such as `text/csv`. Gzip, zip,
    xlsx and xls are opened. Values merge with the stored ones by date and element, as a new revision, and a gap in the
    upload erases nothing. A value that the checks doubt is stored, and is a gap until it is confirmed or corrected.
    """
    report = uploads.upload(session, station_id, files_of(request), options)
    if options.dry_run:
        response.status_code = 200
    else:
        response.headers["Location"] = f"/v1/stations/{station_id}/revisions/{report.revision}"
    return report


@router.get("/observations", response_model=ObservationsOut)
@router.get("/observations.csv", **as_csv("export_observations"))
def read_observations(
    station_id: StationId, query: Annotated[ObservationsQuery, Query()], request: Request, session: SessionDep
) -> Response:
    """Read the stored maxima, minima and means, as they are now or as any revision left them."""
    snapshot = service.load_snapshot(session, station_id, query.revision)
    if wants_csv(query.format, request):
        return csv_file(export.observations_csv(snapshot, query), f"{station_id}-r{snapshot.revision}")
    return Response(export.observations(snapshot, query).model_dump_json(), media_type="application/json")


@router.delete("/observations")
def remove_observations(station_id: StationId, period: Annotated[Period, Query()], session: SessionDep) -> StationOut:
    """Turn a period into a gap, as a new revision. Earlier revisions keep its values."""
    return StationOut.model_validate(service.remove_observations(session, station_id, period.start, period.end))


@router.post("/confirm")
def confirm_observations(station_id: StationId, period: Period, session: SessionDep) -> StationOut:
    """Vouch for a period's doubted values, as a new revision. They are observations from then on."""
    return StationOut.model_validate(service.confirm_observations(session, station_id, period.start, period.end))


@router.get("/series")
def read_series(station_id: StationId, query: Annotated[SeriesQuery, Query()], session: SessionDep) -> SeriesOut:
    """Read the daily means, maxima or minima as one array, from the period's first usable day to its last."""
    return export.series(service.load_snapshot(session, station_id, query.revision), query)


@router.get("/coverage")
def read_coverage(station_id: StationId, query: Annotated[RecordQuery, Query()], session: SessionDep) -> CoverageOut:
    """Count the usable and the missing days of each year."""
    return export.coverage(service.load_snapshot(session, station_id, query.revision), query)
