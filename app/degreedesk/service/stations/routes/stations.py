"""Routes for stations and their revisions."""

from typing import Annotated

from fastapi import Path, Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from degreedesk.schemas.base import Id
from degreedesk.schemas.stations.stations import RestoreIn, RevisionNumber, RevisionOut, StationIn, StationOut
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page, PagingDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.stations import service
from degreedesk.service.stations.lineage import Lineage
from degreedesk.service.stations.tables import Revision, Station

router = Router(prefix="/v1/stations", tags=["Stations"])

StationId = Annotated[Id, Path(description="The station's id.", examples=["stn_demo"])]
RevisionInPath = Annotated[RevisionNumber, Path(description="The revision's number.", examples=[1])]


@router.post("", status_code=201)
def create_station(request: StationIn, session: SessionDep, response: Response) -> StationOut:
    """Create an empty station, to upload observations to."""
    station = service.create_station(session, request.name)
    response.headers["Location"] = f"{router.prefix}/{station.id}"
    return StationOut.model_validate(station)


@router.get("")
def list_stations(session: SessionDep, paging: PagingDep) -> Page[StationOut]:
    """List the stations, newest first."""
    return paging.page(session, select(Station), StationOut.model_validate)


@router.get("/{station_id}", responses=problems(404))
def read_station(station_id: StationId, session: SessionDep) -> StationOut:
    """Read a station and the extent of its observations."""
    return StationOut.model_validate(service.get_station(session, station_id))


@router.patch("/{station_id}", responses=problems(404))
def rename_station(station_id: StationId, request: StationIn, session: SessionDep) -> StationOut:
    """Give a station another name."""
    station = service.lock_station(session, station_id)
    station.name = request.name
    return StationOut.model_validate(station)


@router.delete("/{station_id}", status_code=204, responses=problems(404, 409))
def delete_station(station_id: StationId, session: SessionDep) -> None:
    """Delete a station with all its revisions. While anything needs it, the refusal says what does."""
    service.delete_station(session, station_id)


@router.get("/{station_id}/revisions", responses=problems(404))
def list_revisions(station_id: StationId, session: SessionDep, paging: PagingDep) -> Page[RevisionOut]:
    """List the changes to a station's observations, newest first."""
    service.get_station(session, station_id)
    rows, cursor = paging.fetch(session, select(Revision).where(Revision.station_id == station_id))
    return Page(items=_shown(session, station_id, rows), next_cursor=cursor)


@router.get("/{station_id}/revisions/{revision}", responses=problems(404))
def read_revision(station_id: StationId, revision: RevisionInPath, session: SessionDep) -> RevisionOut:
    """Read what a revision changed, and its upload's report."""
    return _shown(session, station_id, [service.get_revision(session, station_id, revision)])[0]


@router.post("/{station_id}/revisions/{revision}/undo", responses=problems(404))
def undo_revision(station_id: StationId, revision: RevisionInPath, session: SessionDep) -> StationOut:
    """Take back one upload, removal or confirmation, as a new revision. What later ones brought stays."""
    return StationOut.model_validate(service.undo_revision(session, station_id, revision))


@router.post("/{station_id}/restore", responses=problems(404))
def restore_revision(station_id: StationId, request: RestoreIn, session: SessionDep) -> StationOut:
    """Make a new revision with the values of an earlier one, and so without any that came after it."""
    return StationOut.model_validate(service.restore_revision(session, station_id, request.revision))


def _shown(session: Session, station_id: str, rows: list[Revision]) -> list[RevisionOut]:
    undone = set(Lineage.of(session, station_id).undone)
    return [RevisionOut.model_validate(row).model_copy(update={"undone": row.revision in undone}) for row in rows]
