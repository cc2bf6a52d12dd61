"""GHCN-Daily's fixed-width .dly: a line for each month and element, and eight characters for each of 31 days."""

import re

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import UNREAD, day_number
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.formats.text import Text
from degreedesk.ingest.readings import Readings, Source, choose_station
from degreedesk.ingest.record import ELEMENTS
from degreedesk.ingest.tables.cells import usable
from degreedesk.ingest.units.scales import TENTHS
from degreedesk.ingest.words.unit_clues import UnitClue
from degreedesk.schemas.stations.upload_options import UploadOptions

_LINE = re.compile(r"(\w{11})(\d{4})(\d\d)([A-Z\d]{4})(?=[ \d-]{5})", re.ASCII)
_VALUE = re.compile(r" *-?\d+", re.ASCII)
_FIRST, _STEP, _WIDTH, _QUALITY_FLAG = 21, 8, 5, 6
_LENGTH = _FIRST + 31 * _STEP
_NAMES = [name.upper() for name in ELEMENTS]


def is_dly(text: Text) -> bool:
    return _LINE.match(text.start()) is not None


def read_dly(text: Text, options: UploadOptions, findings: Findings) -> Source:
    stations = {}
    for number, line in text.lines():
        if line.strip():
            # Editors trim the last day's empty flags.
            if not _LINE.match(line) or not _LENGTH - 3 <= len(line.rstrip()) <= _LENGTH:
                raise _refusal(number)
            stations[line[:11]] = ""
    station = choose_station(stations, options.source_station)
    found: dict[str, list[tuple[int, int, bool]]] = {name: [] for name in _NAMES}
    for number, line in text.lines():
        if line[:11] == station and line[17:21] in found:
            found[line[17:21]] += _month(number, line.ljust(_LENGTH))
    readings = []
    for element, name in enumerate(_NAMES):
        if not found[name]:
            continue
        days, values, failed = np.array(found[name], np.int64).reshape(-1, 3).T
        dates = days.astype("datetime64[D]")
        keep = usable(dates, values.astype(float), failed.astype(bool), True, findings)
        readings.append(Readings(element, dates[keep], values[keep].astype(float), UnitClue.of_format(TENTHS), name))
    return Source("ghcn_dly", readings, station)


def _month(number: int, line: str) -> list[tuple[int, int, bool]]:
    days = []
    for day, at in enumerate(range(_FIRST, _LENGTH, _STEP), 1):
        value, when = line[at : at + _WIDTH], day_number(int(line[11:15]), int(line[15:17]), day)
        if not _VALUE.fullmatch(value) or (when == UNREAD and value != "-9999"):
            raise _refusal(number)
        if when != UNREAD:
            days.append((when, int(value), line[at + _QUALITY_FLAG] != " "))
    return days


def _refusal(number: int) -> Refusal:
    detail = f"Line {number}: this is not a whole GHCN-Daily record of a real month. Download the file again."
    return Refusal(ErrorCode.UNREADABLE_ROW, detail)
