"""Reads every file of an upload, each by its content and never by its name."""

from collections.abc import Callable, Iterator
from functools import partial

from app.errors import InvalidError
from app.stations.findings import Findings, listed, quoted
from app.stations.options import UploadOptions
from app.stations.readers import workbook
from app.stations.readers.archives import File, unpack
from app.stations.readers.dly import is_dly, read_dly
from app.stations.readers.header import find_header
from app.stations.readers.json_body import read_json
from app.stations.readers.limits import MAX_JSON_BYTES, Budget, too_large
from app.stations.readers.readings import NoTableError, OtherStationError, Source, choose_station, same_station
from app.stations.readers.text import Text, View
from app.stations.readers.values import read_values


def read_files(files: list[File], options: UploadOptions, findings: Findings) -> list[Source]:
    """The tables of one station. What an archive or a workbook holds besides is passed over, with a word."""
    budget = Budget()
    sources: list[Source] = []
    passed: list[tuple[str | None, InvalidError]] = []
    for name, optional, read in _parts(files, options, findings, budget):
        budget.files.spend(1)
        try:
            sources.append(read())
            sources[-1].name = name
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
    _check_one_station(sources, options, findings)
    return sources


def _parts(
    files: list[File], options: UploadOptions, findings: Findings, budget: Budget
) -> Iterator[tuple[str | None, bool, Callable[[], Source]]]:
    """Each file or sheet: its name, whether it may hold something else than data, and how to read it."""
    for sent in files:
        for file in unpack(sent, budget):
            if file.workbook_parts is None:
                yield file.name, file.in_archive, partial(_read_text, file.data, options, findings, budget)
                continue
            for sheet, view in workbook.sheets(file.data, file.workbook_parts, options.sheet, budget):
                name = f"{file.name}, sheet {sheet}" if file.name else f"sheet {sheet}"
                yield name, True, partial(_read_table, [view], options, findings)


def _read_text(data: bytes, options: UploadOptions, findings: Findings, budget: Budget) -> Source:
    text = Text(data)
    if text.start().startswith(("{", "[{", "[\n", "[\r", "[]")):
        if len(data) > MAX_JSON_BYTES:
            raise too_large(f"The JSON is over {MAX_JSON_BYTES:,} bytes")
        return read_json(text.whole(), options, findings)
    budget.rows.spend(text.line_count)
    return read_dly(text, options, findings) if is_dly(text) else _read_table(list(text.views()), options, findings)


def _read_table(views: list[View], options: UploadOptions, findings: Findings) -> Source:
    return read_values(find_header(views, options), options, findings)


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
