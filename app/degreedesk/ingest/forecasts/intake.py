"""A forecast from its bytes to its days: read, converted and checked, with no database."""

from collections import defaultdict

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.files import read_each
from degreedesk.ingest.findings import Findings, listed
from degreedesk.ingest.forecasts import plausibility
from degreedesk.ingest.forecasts.ensemble import mean_and_spread, refuse_conflicts
from degreedesk.ingest.forecasts.forecast import ParsedForecast
from degreedesk.ingest.forecasts.issue import from_issue, issue_date
from degreedesk.ingest.forecasts.limits import check_members
from degreedesk.ingest.forecasts.readers import ForecastReading
from degreedesk.ingest.forecasts.zeros import without_false_zeros
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.readings import Source
from degreedesk.ingest.record import EMPTY, Record
from degreedesk.ingest.units.conversion import Converted, to_celsius
from degreedesk.ingest.units.scales import COLDEST, HOTTEST
from degreedesk.schemas.stations.upload_options import ForecastOptions, TemperatureUnit, UploadOptions
from degreedesk.warnings import WarningCode


def parse_forecast(
    files: list[File], options: ForecastOptions, held: Record, usual: TemperatureUnit | None = None
) -> ParsedForecast:
    """`held` is the station's record, which may be empty, and `usual` the unit that it has been sent in."""
    findings, held = Findings(), held.observed
    sources = read_each(files, ForecastReading(options.for_readers, findings, options))
    provider, issued = _one_provider(sources), issue_date(sources, options)
    if any(np.isin(each.dates, each.utc_dates).any() for it in sources for each in it.readings):
        findings.note(
            WarningCode.UTC_DATES,
            "The days run from midnight UTC, or on another clock than the place's, so their extremes may be another "
            "day's. Upload steps through the day with the station's `utc_offset`, or ask the provider for local days.",
        )
    members = _members(from_issue(sources, issued, findings), held, usual, options.for_readers, findings)
    scale = members[0].scale
    records = [member.record for member in members]
    if options.check_values:
        records = [without_false_zeros(record, scale, len(members) > 1, findings) for record in records]
        if not (records := [record.trimmed() for record in records if record.present.any()]):
            raise findings.no_values()
    record, spread = mean_and_spread(
        [plausibility.possible_days(record, scale, findings) for record in records], findings
    )
    comparisons = plausibility.compare_with_season(record, held)
    if members[0].unit_source == "inferred" and not comparisons:
        findings.note(
            WarningCode.UNIT_DOUBTFUL, f"The station has no observations to confirm that the values are {scale}."
        )
    plausibility.check_steps(record, options.check_values, findings)
    if comparisons:
        plausibility.check_season(record, held, comparisons, scale, options.check_values, findings)
    gaps = record.dates[~record.present.any(axis=0)]
    findings.on(gaps, WarningCode.MISSING_DAYS, "Days within the forecast have no value, or too few hours.")
    formats = {source.format for source in sources}
    return ParsedForecast(
        issued=issued,
        record=record,
        spread=spread,
        members=len(records),
        format=formats.pop() if len(formats) == 1 else "mixed",
        source=options.source or provider,
        unit=scale.unit,
        warnings=tuple(findings.warnings()),
    )


def _one_provider(sources: list[Source]) -> str | None:
    providers = sorted({str(source.provider) for source in sources if source.provider})
    if len(providers) > 1:
        raise Refusal(ErrorCode.SEVERAL_FORECASTS, f"The files are by {listed(providers)}. Upload each forecast apart.")
    return providers[0] if providers else None


def _members(
    sources: list[Source], held: Record, usual: TemperatureUnit | None, options: UploadOptions, findings: Findings
) -> list[Converted]:
    """The fullest member settles the unit for all, so that no two are read differently."""
    by_member = defaultdict(list)
    for source in sources:
        by_member[source.member].append(source)
    check_members(len(by_member))
    for member in by_member.values():
        refuse_conflicts(member)
    fullest, *others = sorted(by_member.values(), key=_count_values, reverse=True)
    first = to_celsius(fullest, held, options, findings, usual)
    if all(choice.scale == first.scale for choice in first.units.values()):
        options = options.model_copy(update={"unit": first.scale.unit, "tenths": first.scale.tenths})
    members = [first, *(to_celsius(member, EMPTY, options, findings) for member in others)]
    # An instrument may slip once, but here it means that the unit or the column is wrong.
    if days := findings.days_of(WarningCode.IMPOSSIBLE_VALUES):
        raise plausibility.implausible(
            f"Read as {first.scale}, values lie outside {COLDEST:g} to {HOTTEST:g} C on {days}"
        )
    return members


def _count_values(sources: list[Source]) -> int:
    return sum(len(readings.values) for source in sources for readings in source.readings)
