"""Dates a table's rows, keeps those of one station, and refuses any that cannot be trusted."""

import re
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from degreedesk.errors import ErrorCode
from degreedesk.ingest.dates.cells import DAY, UNREAD, day_number, day_of_year, full_year, parse_minute, parse_month
from degreedesk.ingest.dates.date_column import DateColumn, ParsedDates, note_two_digit_years, parse_dates
from degreedesk.ingest.dates.zones import Zone, on_station_clock, zone_in_name
from degreedesk.ingest.findings import Findings, listed, quoted
from degreedesk.ingest.readings import AnotherTableError, NoTableError, choose_station, shortlist
from degreedesk.ingest.tables.header import Found
from degreedesk.ingest.tables.layout import Layout, monthly_refusal
from degreedesk.ingest.tables.merged_cells import check_order, filled_down
from degreedesk.ingest.tables.table import Header, Table
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.numbers import is_number, parse_number, sentinels, whole_number
from degreedesk.ingest.words.spelling import bare_key, key
from degreedesk.quant.numerics.arrays import Dates, Ints, Mask
from degreedesk.schemas.base import FIRST_DAY, LAST_DAY
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.warnings import WarningCode

_SUMMARIES = ("total", "sum", "grandtotal", "average", "avg", "mean", "normal", "max", "min", "mittel", "moyenne")
_MOST_LINES_BETWEEN = 100  # two tables


@dataclass(frozen=True)
class DatedRows:
    table: Table
    dates: Dates
    # The minute of the day, or UNREAD.
    minutes: Ints
    zone: Zone | None
    station: str | None

    def where(self, keep: Mask) -> "DatedRows":
        return replace(self, table=self.table.where(keep), dates=self.dates[keep], minutes=self.minutes[keep])


def dated_rows(table: Table, layout: Layout, found: Found, options: UploadOptions, findings: Findings) -> DatedRows:
    """On the station's clock, as far as that is known."""
    table, filled = filled_down(table, layout)
    stamps = _days(table, layout, found.view.from_1904, options, findings)
    dated = stamps.days != UNREAD
    _check_one_header(table, layout, dated)
    _check_widths(replace(table, columns={}).where(dated), layout, found.view.by_spaces, findings)
    _check_undated(table, layout, dated, findings)
    if not dated.any():
        raise NoTableError(
            ErrorCode.EMPTY_UPLOAD, "The table has a header and no rows of data. Check the period downloaded."
        )
    station, own = _station(table, layout, dated, options.source_station)
    table, stamps = table.where(own), stamps if own.all() else stamps.at(own)
    stamps = replace(stamps, minutes=_minutes(table, layout, stamps.minutes))
    check_order(table, filled[own], stamps)
    steps = np.diff(np.unique(stamps.days))
    if len(steps) >= 5 and steps.min() >= 28 and np.median(steps) <= 31:
        raise monthly_refusal()
    stated = _zone_in_columns(table.header, layout) or found.reader.zone(found.header, station, stamps.days)
    days, minutes, zone = on_station_clock(stamps, stated, options.utc_offset)
    # The stamps' texts take more memory than all else.
    table = replace(table, columns={at: table.columns[at] for at in layout.value_columns})
    return DatedRows(table, days.view("datetime64[D]"), minutes, zone, station)


def _zone_in_columns(header: Header, layout: Layout) -> Zone | None:
    times = [] if layout.time is None else header.cells(layout.time)[:1]
    return next(filter(None, map(zone_in_name, [*map(header.heading, reversed(layout.stamp_columns)), *times])), None)


def _minutes(table: Table, layout: Layout, in_dates: Ints) -> Ints:
    """Each row's minute of the day, from its own column if the dates do not tell rows apart."""
    if layout.time is None or np.ptp(in_dates):
        return in_dates
    column = table.columns[layout.time]
    hours_only = not any(re.match(r"\d{3}", text.strip()) for text in column.texts)
    minutes = column.map(lambda text: parse_minute(text, hours_only), np.int32)
    if layout.minute is not None and not any(":" in text for text in column.texts) and hours_only:
        minutes += table.columns[layout.minute].map(whole_number, np.int32) % 60 * ((minutes >= 0) & (minutes < DAY))
    return minutes if (minutes >= 0).any() else in_dates


def _days(table: Table, layout: Layout, from_1904: bool, options: UploadOptions, findings: Findings) -> ParsedDates:
    first, *others = (table.columns[at] for at in layout.dates)
    if not others:
        beside = [table.columns[at].texts for at in layout.other_dates]
        column = DateColumn(first.texts, table.header.names[layout.dates[0]], beside, from_1904)
        return parse_dates(column, options.date_order, findings).at(first.codes)
    years, last = first.map(lambda text: whole_number(text, -1), np.int64), others[-1].map(whole_number, np.int64)
    if 0 <= years.max(initial=-1) < 100:
        note_two_digit_years(findings)
        years = np.array([full_year(year) for year in range(100)] + [0])[years]
    by_month = len(others) == 2
    months = others[0].map(lambda text: parse_month(text) or 0, np.int64) if by_month else np.ones_like(years)
    distinct, codes = np.unique((years * 100 + months) * 10_000 + last.clip(max=9999), return_inverse=True)
    parts = ((number // 10**6, number // 10**4 % 100, number % 10**4) for number in distinct.tolist())
    days = [day_number(year, month, day) if by_month else day_of_year(year, day) for year, month, day in parts]
    return ParsedDates.of_days(np.array(days, np.int64)[codes])


def _check_one_header(table: Table, layout: Layout, dated: Mask) -> None:
    for row in np.flatnonzero(~dated)[:_MOST_LINES_BETWEEN].tolist():
        if bare_key(table.columns[layout.dates[0]].at(row)) in vocabulary.DATE:
            detail = f"Line {table.lines[row]}: another header stands among the rows. Split the file."
            raise AnotherTableError(ErrorCode.UNREADABLE_ROW, detail)


def _check_widths(table: Table, layout: Layout, by_spaces: bool, findings: Findings) -> None:
    """A cell too many or too few moves its neighbours into the wrong columns."""
    if not len(table.widths):
        return
    width = len(table.header.names)
    needed = width if by_spaces else max(*layout.dates, *layout.values) + 1
    if (wrong := (table.widths > width) | (table.widths < needed)).any():
        row = int(np.argmax(wrong))
        remedy = (
            "If commas are both the separator and the decimal mark, save the file with semicolons."
            if table.widths[row] > width
            else "Give every column a cell, with NA for a missing value."
        )
        raise table.refusal(row, f"the row has {table.widths[row]} cells and the header has {width}. {remedy}")
    if (short := table.widths < np.median(table.widths)).any():
        lines = listed(table.lines[short])
        findings.note(
            WarningCode.SHORT_ROWS, f"Some rows have fewer cells than most, and were read from the left: line {lines}."
        )


def _check_undated(table: Table, layout: Layout, dated: Mask, findings: Findings) -> None:
    """Without a date, only a footer or a row with nothing in it may be passed over."""
    footer_from = np.flatnonzero(dated)[-1] if dated.any() else len(dated)
    undated = table.where(~dated)
    values = [undated.columns[at] for at in layout.values]
    numeric = np.any([column.map(is_number, bool) for column in values], axis=0)
    empty = np.all([column.map(_is_absent, bool) for column in values], axis=0)
    skipped = np.zeros(len(dated), bool)
    for at, row in enumerate(map(int, np.flatnonzero(~dated))):
        text = " ".join(undated.columns[column].at(at).strip() for column in layout.dates).strip()
        whole = undated.widths[at] > max(layout.values)
        # Tables with 31 days in every month pad with empty values.
        if empty[at] and whole and row < footer_from and not re.search(r"[^\W\d]", text):
            continue
        is_note = not numeric[at] and not re.match(r"\d+[-/.]\d|\d{6}", text)
        if not (row > footer_from and (is_note or (empty[at] and whole) or key(text).startswith(_SUMMARIES))):
            raise table.refusal(
                row,
                f"{quoted(text)} is not a date from {FIRST_DAY} to {LAST_DAY}. Correct or remove the line, or set "
                "`date_column` or `date_order`.",
            )
        skipped[row] = True
    if skipped.any():
        lines = listed(table.lines[skipped])
        findings.note(WarningCode.FOOTER_SKIPPED, f"Lines after the last date were passed over: line {lines}.")


def _is_absent(text: str) -> bool:
    parsed = parse_number(text)
    return parsed is not None and bool(np.isnan(parsed[0]) or sentinels(np.array(parsed[:1]))[0])


def _station(table: Table, layout: Layout, dated: Mask, wanted: str | None) -> tuple[str | None, Mask]:
    if layout.station is None:
        return layout.named_station, dated
    ids = table.columns[layout.station].stripped()
    codes, firsts = np.unique(ids.codes[dated], return_index=True)
    names = None if layout.station_name in (None, layout.station) else table.columns[layout.station_name or 0]
    first_names = names.texts.where(names.codes[dated][firsts]) if names else repeat("")
    stations = shortlist(zip(ids.texts.where(codes), map(str.strip, first_names), strict=False), wanted)
    # A sheet may name its only station in the first row alone.
    if "" in stations and len(stations) <= 2:
        del stations[""]
        return choose_station(stations, wanted) if stations else None, dated
    station = choose_station(stations, wanted, len(codes))
    return station, dated & ids.map(station.__eq__, bool)
