"""Reads every file of an upload, each by its content and never by its name."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest import readings
from degreedesk.ingest.findings import Findings, listed, quoted
from degreedesk.ingest.formats import workbook
from degreedesk.ingest.formats.archives import File, unpack
from degreedesk.ingest.formats.dly import is_dly, read_dly
from degreedesk.ingest.formats.json_body import read_json
from degreedesk.ingest.formats.not_data import refuse_other_content
from degreedesk.ingest.formats.text import Text, View
from degreedesk.ingest.hours.seams import with_seams
from degreedesk.ingest.limits import MAX_JSON_BYTES, Budget, too_large
from degreedesk.ingest.providers import FIXED_FORMATS
from degreedesk.ingest.tables.blocks import has_several, read_blocks
from degreedesk.ingest.tables.header import SAMPLE_ROWS, Found, find_header, holds_dated_rows
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.tables.values import read_values
from degreedesk.ingest.words.forecast_signs import Provider, is_mosmix, json_provider, not_observations
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.warnings import WarningCode

_OPENING_CHARACTERS = 1000

_Part = tuple[str | None, bool, Callable[[], list[readings.Source]]]


@dataclass
class FileReading:
    """What is made of each kind of file once it is opened and recognised: here, observations."""

    options: UploadOptions
    findings: Findings

    def table(self, found: Found) -> list[readings.Source]:
        return [read_values(found, self.options, self.findings)]

    def json(self, text: str, provider: Provider | None) -> list[readings.Source]:
        if provider:
            raise not_observations(provider)
        return [read_json(text, self.options, self.findings)]

    def mosmix(self, data: bytes) -> list[readings.Source]:
        raise not_observations(Provider.DWD)


def read_files(files: list[File], options: UploadOptions, findings: Findings) -> list[readings.Source]:
    return with_seams(read_each(files, FileReading(options, findings)), findings)


def read_each(files: list[File], reading: FileReading) -> list[readings.Source]:
    """The tables of one station. What an archive or a workbook holds besides is passed over, with a word."""
    budget, findings = Budget(), reading.findings
    sources: list[readings.Source] = []
    passed: list[tuple[str | None, Refusal]] = []
    for name, optional, read in _parts(files, reading, budget):
        budget.files.spend(1)
        try:
            sources += [replace(source, name=name) for source in read()]
        except Refusal as error:
            if not (
                isinstance(error, readings.OtherStationError) or (optional and isinstance(error, readings.NoTableError))
            ):
                raise _naming(name, error) from None
            passed.append((name, error))
    if not sources:
        if not passed:
            raise Refusal(ErrorCode.EMPTY_UPLOAD, "The archive holds no file. Send a table of dates and temperatures.")
        # The refusal of what came nearest to being a table says most.
        vague = (ErrorCode.EMPTY_UPLOAD, ErrorCode.UNREADABLE_FILE, ErrorCode.UNRECOGNISED_FILE)
        raise _naming(
            *max(passed, key=lambda it: (isinstance(it[1], readings.OtherStationError), it[1].code not in vague))
        )
    if passed:
        reasons = listed([f"{quoted(name or 'file')} ({error.code})" for name, error in passed])
        findings.note(
            WarningCode.FILES_SKIPPED, f"These hold no daily temperatures of the station, and were not read: {reasons}."
        )
    _check_one_station(sources, reading.options, findings)
    return sources


def _parts(files: list[File], reading: FileReading, budget: Budget) -> Iterator[_Part]:
    """Each file or sheet: its name, whether it may hold something else than data, and how to read it."""
    for sent in files:
        for file in unpack(sent, budget):
            if not workbook.is_workbook(file):
                yield file.name, file.in_archive, partial(_read_text, file, reading, budget)
                continue
            for sheet, view in workbook.sheets(file, reading.options.sheet, budget):
                name = f"{file.name}, sheet {sheet}" if file.name else f"sheet {sheet}"
                yield name, True, partial(_read_table, [view], True, reading)


def _read_text(file: File, reading: FileReading, budget: Budget) -> list[readings.Source]:
    if is_mosmix(file.data):
        return reading.mosmix(file.data)
    refuse_other_content(file.data)
    text = Text(file.data, reading.options.encoding)
    start = text.start()
    if start.startswith(("{", "[{", "[\n", "[\r", "[]")):
        if len(file.data) > MAX_JSON_BYTES:
            raise too_large(f"The JSON is over {MAX_JSON_BYTES:,} bytes")
        return reading.json(text.whole(), json_provider(start))
    opening = re.sub(r"\r\n?", "\n", start[:_OPENING_CHARACTERS])
    fixed = next((found for found in FIXED_FORMATS if found.opening.search(opening)), None)
    budget.rows.spend(text.line_count * (fixed.rows_per_line if fixed else 1))
    if fixed:
        view = View(lambda: fixed.rows(text.lines()))
        header = Header(fixed.names, [], [cells for _, cells in islice(view.rows(), SAMPLE_ROWS)], 0)
        return reading.table(Found(view, header, fixed.reader))
    if is_dly(text):
        return [read_dly(text, reading.options, reading.findings)]
    return _read_table(list(text.views()), file.in_archive, reading)


def _read_table(views: list[View], may_be_a_note: bool, reading: FileReading) -> list[readings.Source]:
    try:
        found = find_header(views, reading.options)
        if not has_several(found.view):
            with suppress(readings.AnotherTableError):
                return reading.table(found)
        return read_blocks(
            found.view, lambda view: reading.table(find_header([view], reading.options)), reading.findings
        )
    except Refusal as error:
        # A note's words can pass for a header, and then its next line fails as a row.
        is_about_rows = type(error) is Refusal and error.code is not ErrorCode.UPLOAD_TOO_LARGE
        if may_be_a_note and is_about_rows and not any(map(holds_dated_rows, views)):
            raise readings.NoTableError(ErrorCode.UNRECOGNISED_FILE, error.detail) from None
        raise


def _naming(name: str | None, error: Refusal) -> Refusal:
    if name is None:
        return error
    return Refusal(error.code, f"In {quoted(name)}: {error.detail}", error.field)


def _check_one_station(sources: list[readings.Source], options: UploadOptions, findings: Findings) -> None:
    stations = [source.station for source in sources if source.station]
    if any(not readings.same_station(station, stations[0]) for station in stations):
        readings.choose_station(dict.fromkeys(stations, ""), None)
    if options.source_station and not stations:
        message = "`source_station` was not used: no column names a station. If one does, set `station_column`."
        findings.note(WarningCode.OPTION_NOT_USED, message)
