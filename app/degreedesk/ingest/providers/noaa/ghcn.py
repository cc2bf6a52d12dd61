"""NOAA's GHCN-Daily as CSV. Any quality flag means that the value failed a check.

An observer who reads the thermometers in the morning files the day before's maximum under the day of the reading.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile
from typing import ClassVar

import numpy as np

from degreedesk.ingest.dates.cells import DAY, NOON, UNREAD, parse_minute
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.hours.measure import DAYS_TO_TELL, Measure
from degreedesk.ingest.providers.noaa.units import clue_in_decimals
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import TENTHS
from degreedesk.ingest.words.unit_clues import UnitClue
from degreedesk.quant.numerics.arrays import Ints
from degreedesk.warnings import WarningCode

_LONG_NAMES = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]
_OLD_FLAG_NAMES = ("measurementflag", "qualityflag", "sourceflag", "timeofobservation")
_DAYS_OF_A_HABIT = 31


class _Ghcn(Reader):
    def revise(self, measure: Measure, findings: Findings) -> Measure:
        header, readings = measure.table.header, measure.readings
        if readings.element == TAVG or not (columns := self.side_columns(header, measure.column)):
            return measure
        minutes = measure.beside(columns[0], _observation_minute, np.int32)
        if not ((minutes > 0) & (minutes < NOON)).any():
            return measure
        if header.keys[columns[0]] == _OLD_FLAG_NAMES[-1] and len(minutes) < DAYS_TO_TELL:
            remedy = "If each maximum is that of the day before, set `stamp=morning_end`."
            findings.note(
                WarningCode.MORNING_STAMPS,
                f"A morning's readings in a short, older export were dated as written. {remedy}",
            )
            return measure
        return replace(measure, minutes=_with_gaps_filled(readings.dates.view(np.int64), minutes), stamp="morning_end")


def _observation_minute(cell: str) -> int:
    """It comes last among the attributes. Spreadsheets drop its zero in front."""
    time = cell.rpartition(",")[2].strip()
    return parse_minute(time, hours_only=False) if len(time) >= 3 and cell.count(",") in (0, 3) else UNREAD


def _with_gaps_filled(days: Ints, minutes: Ints) -> Ints:
    """An observer keeps to an hour, so a day with none has that of the nearest. Far from any, it is a calendar day."""
    known = np.flatnonzero(minutes > 0)
    known = known[np.argsort(days[known])]
    nearest = known[np.interp(days, days[known], np.arange(len(known))).round().astype(np.int64)]
    return np.where(np.abs(days[nearest] - days) <= _DAYS_OF_A_HABIT, minutes[nearest], DAY)


class ClimateDataOnline(_Ghcn):
    """In Fahrenheit or Celsius as it was ordered, and the file does not say which."""

    format = "noaa_cdo"
    elements: ClassVar = {"tmax": TMAX, "tmin": TMIN, "tavg": TAVG}

    def recognises(self, header: Header) -> bool:
        station = header.find(["station"])
        if station is None or "date" not in header.keys or header.find(self.elements) is None:
            return False
        return any(re.fullmatch(r"(GHCND:)?[A-Z]{2}\w{9}", cell.strip()) for cell in header.cells(station))

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        # The attributes are the measurement, quality and source flags. Older exports give each a column.
        if (attributes := header.find([header.keys[column] + "attributes"])) is not None:
            return [Flag(attributes, lambda cell: _is_set(f"{cell},".split(",")[1]))]
        return [Flag(at, _is_set) for at in _older_flag(header, column, "qualityflag")]

    def side_columns(self, header: Header, column: int) -> list[int]:
        attributes = header.find([header.keys[column] + "attributes"])
        return _older_flag(header, column, _OLD_FLAG_NAMES[-1]) if attributes is None else [attributes]

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        # Older exports may be in tenths of Celsius, which are whole numbers too.
        is_old = any(cell.startswith("GHCND:") for cell in header.cells(header.keys.index("station")))
        return None if is_old else clue_in_decimals(cells)


class GhcnAccess(ClimateDataOnline):
    """The same names in tenths, told apart by the order of the columns and by having no decimals."""

    format = "ghcn_csv"

    def recognises(self, header: Header) -> bool:
        return super().recognises(header) and header.keys[:3] == ["station", "date", "latitude"]

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        # NOAA's data service writes this layout in degrees too. Only tenths are padded to five characters.
        columns = [at for at, name in enumerate(header.keys) if name in (*self.elements, "prcp")]
        padded = [re.fullmatch(r"[ \d-]{5}", cell) for at in columns for cell in header.cells(at)]
        return UnitClue.of_format(TENTHS) if padded and all(padded) else None


class GhcnLong(_Ghcn):
    format = "ghcn_long"
    signature = ("id", "date", "element", "datavalue", "qflag")
    station_names = ("id",)
    scale = TENTHS

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag(header.keys.index("qflag"), _is_set)]

    def side_columns(self, header: Header, column: int) -> list[int]:
        return [at for at, name in enumerate(header.keys) if name == "obstime"]


def _older_flag(header: Header, column: int, name: str) -> list[int]:
    own = list(takewhile(_OLD_FLAG_NAMES.__contains__, header.keys[column + 1 :]))
    return [column + 1 + own.index(name)] if name in own else []


def _is_set(flag: str) -> bool:
    return bool(flag.strip())


def long_form_names(row: list[str]) -> list[str] | None:
    """The names that the files by year and by station leave out, if `row` is from one."""
    is_long = 6 <= len(row) <= len(_LONG_NAMES) and re.fullmatch(r"[A-Z]{2}\w{9},\d{8},[A-Z\d]{4}", ",".join(row[:3]))
    return _LONG_NAMES if is_long else None
