"""An upload from its bytes to its report: read, checked, and stored whole or not at all."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.schemas import NoticeOut
from app.stations.findings import Findings, quoted
from app.stations.options import UploadOptions
from app.stations.quality.checks import check_coverage, check_upload
from app.stations.quality.conversion import to_celsius
from app.stations.readers.archives import File
from app.stations.readers.files import read_files
from app.stations.readers.readings import same_station
from app.stations.revisions import Action, Changes, write_revision
from app.stations.schemas import SourceOut, UploadReport
from app.stations.service import load_snapshot, lock_station
from app.stations.tables import Revision


def upload(session: Session, station_id: str, files: list[File], options: UploadOptions) -> UploadReport:
    findings = Findings()
    held = load_snapshot(session, station_id)
    sources = read_files(files, options, findings)
    converted = to_celsius(sources, held.record, options, findings)
    record = converted.record.trimmed()

    # Reading takes long, so the station is locked only now, and may have changed meanwhile.
    station = None if options.dry_run else lock_station(session, station_id)
    held = load_snapshot(session, station_id)
    merged = held.record.updated(record)
    check_upload(record, held.record, merged, findings)
    rule = merged.default_rule
    means = merged.between(record.start, record.end).means(rule)
    usable = record.dates[record.present.any(axis=0) & ~np.isnan(means)]
    check_coverage(usable, findings)
    source_station = next((source.station for source in sources if source.station), None)
    _check_same_source(session, station_id, source_station, findings)

    changes = Changes.between(held.record, merged)
    first, last = (usable[0].item(), usable[-1].item()) if len(usable) else (None, None)
    formats = {source.format for source in sources}
    report = UploadReport(
        format=formats.pop() if len(formats) == 1 else "mixed",
        unit=converted.scale.unit,
        tenths=converted.scale.tenths,
        unit_source=converted.unit_source,
        source_station=source_station,
        sources=[SourceOut.model_validate(source) for source in sources],
        daily_mean=rule,
        first_date=first,
        last_date=last,
        days=len(usable),
        missing_days=(last - first).days + 1 - len(usable) if first and last else 0,
        added=changes.added,
        corrected=changes.corrected,
        revision=held.revision + bool(station and changes),
        dry_run=options.dry_run,
        warnings=[NoticeOut.model_validate(notice) for notice in findings.notices()],
    )
    if station:
        write_revision(session, station, held.record, merged, Action.UPLOAD, report.model_dump(mode="json"))
    return report


def _check_same_source(session: Session, station_id: str, source: str | None, findings: Findings) -> None:
    named = Revision.report["source_station"].as_string()
    latest = select(named).where(Revision.station_id == station_id, named.is_not(None))
    earlier = source and session.scalar(latest.order_by(Revision.revision.desc()).limit(1))
    if source and earlier and not same_station(source, earlier):
        message = f"This upload is of the station {quoted(source)}, and the one before was of {quoted(earlier)}."
        findings.note("source_station_changed", f"{message} Check that they are the same place.")
