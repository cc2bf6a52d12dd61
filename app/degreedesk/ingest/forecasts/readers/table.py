"""A table of forecasts: its rows of one issue, member by member, each read as a table of observations is."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import UNREAD
from degreedesk.ingest.dates.counted_dates import may_be_a_date
from degreedesk.ingest.dates.date_column import DateColumn, ParsedDates, parse_dates
from degreedesk.ingest.findings import Findings, describe_dates, quoted
from degreedesk.ingest.forecasts.limits import check_members
from degreedesk.ingest.forecasts.readers.steps import whole_days
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.providers.worldwide import OpenMeteo
from degreedesk.ingest.readings import Readings, Source
from degreedesk.ingest.tables.column import Column
from degreedesk.ingest.tables.header import Found
from degreedesk.ingest.tables.layout import lay_out, named_column
from degreedesk.ingest.tables.rows import DatedRows
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.tables.values import daily_values, read_rows
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.forecast_signs import Provider
from degreedesk.ingest.words.spelling import key, keys
from degreedesk.schemas.stations.upload_options import ForecastOptions
from degreedesk.warnings import WarningCode

_MEMBER = [*keys("member members memberid membernumber ens"), *vocabulary.ENSEMBLE_MEMBER]
# Alone, each of these is the day that is forecast.
_ISSUED_BESIDE_A_DATE = keys("referencetime referencedatetime referencedate forecastdate")
_MEMBER_IN_NAME = re.compile(r"[\s_]*(?<![a-z])member[\s_]*(\d{1,4})", re.IGNORECASE)
_STATISTICS = keys("mean ensemblemean ensmean avg average median min max spread std sd stdev")


def read_members(found: Found, options: ForecastOptions, findings: Findings) -> list[Source]:
    header, reader = found.header, found.reader
    issue_column, member_column = _issue_column(found, options), _member_column(header, options)
    labels = [at for at in (issue_column, member_column) if at is not None]
    provider = Provider.OPEN_METEO if isinstance(reader, OpenMeteo) else None
    # Among steps, a jump to zero and back is no cold wave.
    reading = options.for_readers.model_copy(update={"check_values": options.check_values})
    headers = _side_by_side(_without(header, labels), options)
    layouts = {member: lay_out(own, reader, reading, findings) for member, own in headers.items()}
    first, issued = next(iter(layouts.values())), None
    needed = [*labels, *(at for layout in layouts.values() for at in layout.value_columns)]
    if issue_column is None:
        rows = read_rows(found, replace(first, side_columns=needed), reading, findings)
    else:
        # Either column of dates may show the order of day and month in both.
        both = replace(first, side_columns=[*needed, first.dates[0]], other_dates=[issue_column])
        rows = read_rows(found, both, reading, findings)
        issues, days = (rows.table.columns[at] for at in (issue_column, first.dates[0]))
        column = DateColumn(issues.texts, header.names[issue_column], [days.texts], found.view.from_1904)
        stamps = parse_dates(column, options.date_order, findings).at(issues.codes)
        rows, issued = _one_issue(rows, issues, stamps, options, findings)
    sources: list[Source] = []
    for in_rows, own in _by_member(rows, member_column, len(layouts), findings):
        for in_columns, layout in layouts.items():
            renamed = replace(own, table=replace(own.table, header=headers[in_columns]))
            source = daily_values(renamed, layout, reader, _by_day, reading, findings, of_forecast=True)
            member = f"{in_rows} {in_columns}".strip()
            sources.append(replace(source, member=member, issued=issued, provider=provider))
    return sources


def _by_day(measure: Measure, elements: list[int], findings: Findings) -> list[Readings]:
    return whole_days(measure.readings, measure.minutes, elements, findings)


def _issue_column(found: Found, options: ForecastOptions) -> int | None:
    header = found.header
    if options.issued_column:
        return named_column(header, options.issued_column, "issued_column")
    days = header.named(options.date_column) if options.date_column else []
    for name in (*vocabulary.ISSUED, *_ISSUED_BESIDE_A_DATE):
        at = header.find([name])
        is_dated = at is not None and at not in days and any(map(may_be_a_date, header.cells(at)))
        if is_dated and (name in vocabulary.ISSUED or days or found.reader.dates(_without(header, [at]))):
            return at
    return None


def _member_column(header: Header, options: ForecastOptions) -> int | None:
    named = named_column(header, options.member_column, "member_column")
    return header.find(_MEMBER) if named is None else named


def _without(header: Header, columns: Collection[int | None]) -> Header:
    """So that those columns are taken for neither dates nor temperatures. The others keep their places."""

    def blanked(cells: list[str]) -> list[str]:
        return ["" if at in columns else cell for at, cell in enumerate(cells)]

    return replace(header, names=blanked(header.names), sample=list(map(blanked, header.sample)))


def _side_by_side(header: Header, options: ForecastOptions) -> dict[str, Header]:
    """For each member that has columns of its own, such as `tmax_member01`, the header with only those."""
    numbered = {at: found[1] for at, name in enumerate(header.names) if (found := _MEMBER_IN_NAME.search(name))}
    if not numbered or any(options.element_columns):
        return {"": header}
    names = [_MEMBER_IN_NAME.sub("", name).strip(" _") for name in header.names]
    for at in numbered:
        if not key(re.sub(r"[(\[].*", "", names[at])):
            names[at] = f"temperature {names[at]}"
    temperatures = {at for at, name in enumerate(names) if vocabulary.meaning(name)}
    shared_names = {names[at] for at in numbered.keys() & temperatures}
    # The control run has the same name with no number.
    members = {at: str(int(numbered.get(at, 0))) for at in sorted(temperatures) if names[at] in shared_names}
    check_members(len(set(members.values())))
    return {
        member: _without(replace(header, names=names), {at for at in temperatures if members.get(at) != member})
        for member in dict.fromkeys(members.values())
    } or {"": header}


def _one_issue(
    rows: DatedRows, column: Column, stamps: ParsedDates, options: ForecastOptions, findings: Findings
) -> tuple[DatedRows, date]:
    days, minutes = stamps.days, stamps.minutes
    if (unread := days == UNREAD).any():
        row = int(np.argmax(unread))
        raise rows.table.refusal(row, f"{quoted(column.at(row))} is not a day of issue. Give each row its own.")
    dates = days.view("M8[D]")
    issues = np.unique(dates)
    chosen = issues[0] if len(issues) == 1 else np.datetime64(options.issued or "NaT", "D")
    if not (own := dates == chosen).any():
        lack = f", and none of {options.issued}" if options.issued else ""
        detail = f"The table holds the forecasts of {describe_dates(issues)}{lack}. Set `issued` to one of those."
        raise Refusal(ErrorCode.SEVERAL_FORECASTS, detail, "issued")
    if np.ptp(minutes[own]):
        own &= minutes == minutes[own].max()
        findings.note(
            WarningCode.SEVERAL_RUNS, f"The table holds several forecasts issued on {chosen}, and the last was read."
        )
    return rows.where(own), chosen.item()


def _by_member(rows: DatedRows, at: int | None, abreast: int, findings: Findings) -> Iterator[tuple[str, DatedRows]]:
    """`abreast` is the number of members that each row holds."""
    if at is None:
        yield "", rows
        return
    members = rows.table.columns[at].stripped()
    check_members(len(members.texts) * abreast)
    names = list(members.texts)
    if "" in names and len(names) > 1:
        raise rows.table.refusal(int(np.argmax(members.codes == names.index(""))), "the row names no member.")
    statistics = {name for name in names if key(name) in _STATISTICS}
    if len(names) > 1 and len(statistics) == len(names):
        detail = "The members are all statistics of an ensemble, such as its spread. Send only the rows of its mean."
        raise Refusal(ErrorCode.NO_MEMBERS, detail, "member_column")
    for code, name in enumerate(names):
        if name in statistics and len(names) > 1:
            findings.note(WarningCode.ROWS_NOT_READ, f"The rows of {quoted(name)} are no member's, and were not read.")
        else:
            yield name, rows.where(members.codes == code)
