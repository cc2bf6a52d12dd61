"""An upload from its bytes to its report: read, checked, and merged with what the station holds."""

from dataclasses import dataclass

import numpy as np

from app.schemas import NoticeOut
from app.stations.changes import Changes
from app.stations.findings import Findings, quoted
from app.stations.options import UploadOptions
from app.stations.quality.checks import check_coverage, check_upload
from app.stations.quality.conversion import Converted, to_celsius
from app.stations.quality.replacement import check_replacement
from app.stations.readers.archives import File
from app.stations.readers.files import read_files
from app.stations.readers.readings import Source, same_station
from app.stations.record import EMPTY, Record
from app.stations.report import describe_source, sample_days
from app.stations.report_schemas import UploadReport
from app.stations.snapshot import Snapshot


@dataclass(frozen=True)
class Upload:
    """Files that have been read, and not yet merged."""

    sources: list[Source]
    converted: Converted
    options: UploadOptions
    findings: Findings

    @property
    def source_station(self) -> str | None:
        return next((source.station for source in self.sources if source.station), None)


def read_upload(files: list[File], held: Record, options: UploadOptions) -> Upload:
    findings = Findings()
    sources = read_files(files, options, findings)
    return Upload(sources, to_celsius(sources, held, options, findings), options, findings)


def read_alone(files: list[File], options: UploadOptions) -> tuple[Record, UploadReport]:
    """As a new station would take them."""
    return merge_upload(read_upload(files, EMPTY, options), Snapshot(0, EMPTY))


def merge_upload(upload: Upload, held: Snapshot, earlier_source: str | None = None) -> tuple[Record, UploadReport]:
    """`earlier_source` is the station that the latest upload to name one was of."""
    converted, findings, source_station = upload.converted, upload.findings, upload.source_station
    record = converted.record.trimmed()
    merged = held.record.updated(record)
    check_upload(record, held.record, merged, findings)
    check_replacement(record, held.record, merged, upload.options, findings)
    rule = merged.default_rule
    means = merged.between(record.start, record.end).means(rule)
    usable = record.dates[record.present.any(axis=0) & ~np.isnan(means)]
    check_coverage(usable, findings)
    if source_station and earlier_source and not same_station(source_station, earlier_source):
        findings.note(
            "source_station_changed",
            f"This upload is of the station {quoted(source_station)}, and the one before was of "
            f"{quoted(earlier_source)}. Check that they are the same place.",
        )

    changes = Changes.between(held.record, merged)
    first, last = (usable[0].item(), usable[-1].item()) if len(usable) else (None, None)
    formats = {source.format for source in upload.sources}
    return merged, UploadReport(
        format=formats.pop() if len(formats) == 1 else "mixed",
        unit=converted.scale.unit,
        tenths=converted.scale.tenths,
        unit_source=converted.unit_source,
        source_station=source_station,
        sources=[describe_source(source, converted) for source in upload.sources],
        sample=sample_days(record),
        daily_mean=rule,
        resolution=readings.eras[-1].resolution if (readings := merged.readings(rule)) else None,
        first_date=first,
        last_date=last,
        days=len(usable),
        missing_days=(last - first).days + 1 - len(usable) if first and last else 0,
        added=changes.added,
        corrected=changes.corrected,
        revision=held.revision + bool(changes and not upload.options.dry_run),
        dry_run=upload.options.dry_run,
        warnings=[NoticeOut.model_validate(notice) for notice in findings.notices()],
    )
