"""An upload from its bytes to its report: read, checked, and merged with what the station holds."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from degreedesk.ingest.changes import Changes
from degreedesk.ingest.files import read_files
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.quality.checks import check_coverage, check_upload
from degreedesk.ingest.quality.doubts import merged_with_doubts
from degreedesk.ingest.quality.replacement import check_replacement
from degreedesk.ingest.quality.unfinished import ended_days
from degreedesk.ingest.readings import Source
from degreedesk.ingest.record import EMPTY, Record
from degreedesk.ingest.report import describe_source, doubted_days, sample_days
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.ingest.units.conversion import Converted, to_celsius
from degreedesk.schemas.base import NoticeOut
from degreedesk.schemas.stations.upload_options import TemperatureUnit, UploadOptions
from degreedesk.schemas.stations.upload_report import UploadReport
from degreedesk.valuation.warnings.terms import UTC_DAYS
from degreedesk.warnings import WarningCode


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


def read_upload(
    files: list[File], held: Record, options: UploadOptions, usual: TemperatureUnit | None = None
) -> Upload:
    """`usual` is the unit of the station's latest uploads, if they agree."""
    findings = Findings()
    sources = ended_days(read_files(files, options, findings), options.utc_offset, findings)
    return Upload(sources, to_celsius(sources, held, options, findings, usual), options, findings)


def read_alone(files: list[File], options: UploadOptions) -> tuple[Record, UploadReport]:
    """As a new station would take them."""
    return merge_upload(read_upload(files, EMPTY, options), Snapshot(0, EMPTY))


def _with_utc_days(record: Record, sources: list[Source], findings: Findings) -> Record:
    chosen = np.zeros_like(record.present)
    for readings in (each for source in sources for each in source.readings if len(each.utc_dates)):
        chosen[readings.element] |= np.isin(record.dates, np.intersect1d(readings.dates, readings.utc_dates))
    record = record.on_utc_days(chosen)
    findings.on(record.dates[record.of_utc_days.any(axis=0)], WarningCode.UTC_DATES, f"These are {UTC_DAYS}")
    return record


def merge_upload(
    upload: Upload, held: Snapshot, earlier: Mapping[str, str] | None = None
) -> tuple[Record, UploadReport]:
    """`earlier` are the stations that earlier uploads named, each with its format."""
    converted, findings, options = upload.converted, upload.findings, upload.options
    record = _with_utc_days(converted.record.trimmed(), upload.sources, findings)
    merged = merged_with_doubts(record, held.record, options.check_values, findings)
    here = merged.between(record.start, record.end)
    check_upload(record, held.record, merged, findings)
    check_replacement(here.without(~record.present), held.record, upload.sources, earlier or {}, options, findings)
    rule = merged.default_rule
    # A doubted day has a warning of its own, and is not missing from the file.
    usable = record.dates[record.present.any(axis=0) & ~np.isnan(Record(here.start, here.values).means(rule))]
    check_coverage(usable, findings)

    changes = Changes.between(held.record, merged)
    first, last = (usable[0].item(), usable[-1].item()) if len(usable) else (None, None)
    formats = {source.format for source in upload.sources}
    return merged, UploadReport(
        format=formats.pop() if len(formats) == 1 else "mixed",
        unit=converted.scale.unit,
        tenths=converted.scale.tenths,
        unit_source=converted.unit_source,
        source_station=upload.source_station,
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
        doubted=doubted_days(merged, record, held.record),
        confirmed=changes.confirmed,
        revision=held.revision + bool(changes and not options.dry_run),
        dry_run=options.dry_run,
        warnings=[NoticeOut.model_validate(warning) for warning in findings.warnings()],
    )
