"""Reads every file of an upload, each by its content and never by its name."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from app.errors import InvalidError
from app.stations.findings import Findings, listed, quoted
from app.stations.options import UploadOptions
from app.stations.readers import workbook
from app.stations.readers.archives import File, unpack
from app.stations.readers.blocks import has_several, read_blocks
from app.stations.readers.dly import is_dly, read_dly
from app.stations.readers.forecast_signs import Provider, is_mosmix, json_provider, not_observations
from app.stations.readers.header import SAMPLE_ROWS, Found, find_header, holds_dated_rows
from app.stations.readers.json_body import read_json
from app.stations.readers.limits import MAX_JSON_BYTES, Budget, too_large
from app.stations.readers.not_data import refuse_other_content
from app.stations.readers.providers import FIXED_FORMATS
from app.stations.readers.readings import (
    AnotherTableError,
    NoTableError,
    OtherStationError,
    Source,
    choose_station,
    same_station,
)
from app.stations.readers.seams import with_seams
from app.stations.readers.table import Header
from app.stations.readers.text import Text, View
from app.stations.readers.values import read_values

_OPENING_CHARACTERS = 1000

_Part = tuple[str | None, bool, Callable[[], list[Source]]]


@dataclass
class FileReading:
    """What is made of each kind of file once it is opened and recognised: here, observations."""

    options: UploadOptions
    findings: Findings

    def table(self, found: Found) -> list[Source]:
        return [read_values(found, self.options, self.findings)]

    def json(self, text: str, provider: Provider | None) -> list[Source]:
        if provider:
            raise not_observations(provider)
        return [read_json(text, self.options, self.findings)]

    def mosmix(self, data: bytes) -> list[Source]:
        raise not_observations(Provider.DWD)


def read_files(files: list[File], options: UploadOptions, findings: Findings) -> list[Source]:
    return with_seams(read_each(files, FileReading(options, findings)), findings)


def read_each(files: list[File], reading: FileReading) -> list[Source]:
    """The tables of one station. What an archive or a workbook holds besides is passed over, with a word."""
    budget, findings = Budget(), reading.findings
    sources: list[Source] = []
    passed: list[tuple[str | None, InvalidError]] = []
    for name, optional, read in _parts(files, reading, budget):
        budget.files.spend(1)
        try:
            sources += [replace(source, name=name) for source in read()]
        except InvalidError as error:
            if not (isinstance(error, OtherStationError) or (optional and isinstance(error, NoTableError))):
                raise _naming(name, error) from None
            passed.append((name, error))
    if not sources:
        if not passed:
            raise InvalidError("empty_upload", "The archive holds no file. Send a table of dates and temperatures.")
        # The refusal of what came nearest to being a table says most.
        vague = ("empty_upload", "unreadable_file", "unrecognised_file")
        raise _naming(*max(passed, key=lambda it: (isinstance(it[1], OtherStationError), it[1].code not in vague)))
    if passed:
        reasons = listed([f"{quoted(name or 'file')} ({error.code})" for name, error in passed])
        findings.note(
            "files_skipped", f"These hold no daily temperatures of the station, and were not read: {reasons}."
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


def _read_text(file: File, reading: FileReading, budget: Budget) -> list[Source]:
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


def _read_table(views: list[View], may_be_a_note: bool, reading: FileReading) -> list[Source]:
    try:
        found = find_header(views, reading.options)
        if not has_several(found.view):
            with suppress(AnotherTableError):
                return reading.table(found)
        return read_blocks(
            found.view, lambda view: reading.table(find_header([view], reading.options)), reading.findings
        )
    except InvalidError as error:
        # A note's words can pass for a header, and then its next line fails as a row.
        if may_be_a_note and type(error) is InvalidError and not any(map(holds_dated_rows, views)):
            raise NoTableError("unrecognised_file", error.detail) from None
        raise


def _naming(name: str | None, error: InvalidError) -> InvalidError:
    if name is None:
        return error
    return InvalidError(
        error.code, f"In {quoted(name)}: {error.detail}", error.errors[0].field if error.errors else None
    )


def _check_one_station(sources: list[Source], options: UploadOptions, findings: Findings) -> None:
    stations = [source.station for source in sources if source.station]
    if any(not same_station(station, stations[0]) for station in stations):
        choose_station(dict.fromkeys(stations, ""), None)
    if options.source_station and not stations:
        message = "`source_station` was not used: no column names a station. If one does, set `station_column`."
        findings.note("option_not_used", message)
