"""Stores an upload whole or not at all."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.stations.changes import Action
from app.stations.intake import merge_upload, read_upload
from app.stations.options import UploadOptions
from app.stations.readers.archives import File
from app.stations.report_schemas import UploadReport
from app.stations.revisions import write_revision
from app.stations.service import load_snapshot, lock_station
from app.stations.tables import Revision


def upload(session: Session, station_id: str, files: list[File], options: UploadOptions) -> UploadReport:
    read = read_upload(files, load_snapshot(session, station_id).record, options)
    # Reading takes long, so the station is locked only now, and may have changed meanwhile.
    station = None if options.dry_run else lock_station(session, station_id)
    held = load_snapshot(session, station_id)
    merged, report = merge_upload(read, held, read.source_station and _latest_source(session, station_id))
    if station:
        write_revision(session, station, held.record, merged, Action.UPLOAD, report.model_dump(mode="json"))
    return report


def _latest_source(session: Session, station_id: str) -> str | None:
    named = Revision.report["source_station"].as_string()
    latest = select(named).where(Revision.station_id == station_id, named.is_not(None))
    return session.scalar(latest.order_by(Revision.revision.desc()).limit(1))
