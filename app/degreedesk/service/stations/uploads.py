"""Stores an upload whole or not at all."""

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.intake import merge_upload, read_alone, read_upload
from degreedesk.ingest.record import EMPTY
from degreedesk.ingest.units.scales import LATEST_UPLOADS, common_unit
from degreedesk.schemas.stations.stations import Action
from degreedesk.schemas.stations.upload_options import NewStationOptions, TemperatureUnit, UploadOptions
from degreedesk.schemas.stations.upload_report import UploadReport
from degreedesk.service.stations.lineage import Lineage
from degreedesk.service.stations.revisions import write_revision
from degreedesk.service.stations.service import create_station, load_snapshot, lock_station
from degreedesk.service.stations.tables import Revision, Station

_NAMED_UPLOADS = 100


def upload(session: Session, station_id: str, files: list[File], options: UploadOptions) -> UploadReport:
    read = read_upload(files, load_snapshot(session, station_id).record, options, usual_unit(session, station_id))
    # Reading takes long, so the station is locked only now, and may have changed meanwhile.
    station = None if options.dry_run else lock_station(session, station_id)
    held = load_snapshot(session, station_id)
    merged, report = merge_upload(read, held, _earlier_sources(session, station_id) if read.source_station else {})
    if station:
        write_revision(session, station, held.record, merged, Action.UPLOAD, report.model_dump(mode="json"))
    return report


def upload_new(session: Session, files: list[File], options: NewStationOptions) -> tuple[Station, UploadReport]:
    if options.dry_run:
        detail = "This route makes a station. For the report alone, send the files to /v1/file-checks."
        raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, "dry_run")
    record, report = read_alone(files, options)
    station = create_station(session, options.name)
    write_revision(session, station, EMPTY, record, Action.UPLOAD, report.model_dump(mode="json"))
    return station, report


def usual_unit(session: Session, station_id: str) -> TemperatureUnit | None:
    unit = Revision.report["unit"].as_string()
    latest = select(unit).where(_standing(session, station_id), unit.is_not(None)).order_by(Revision.revision.desc())
    return common_unit(session.scalars(latest.limit(LATEST_UPLOADS)))


def _earlier_sources(session: Session, station_id: str) -> dict[str, str]:
    """The stations that uploads have named, the latest first, each with its format."""
    named, format = (Revision.report[key].as_string() for key in ("source_station", "format"))
    latest = select(named, format).where(_standing(session, station_id), named.is_not(None))
    return dict(session.execute(latest.order_by(Revision.revision.desc()).limit(_NAMED_UPLOADS)).all())


def _standing(session: Session, station_id: str) -> ColumnElement[bool]:
    """An upload that was undone says nothing of the station."""
    return (Revision.station_id == station_id) & Revision.revision.not_in(Lineage.of(session, station_id).undone)
