"""NOAA's GHCN-Daily as CSV. Any quality flag means that the value failed a check."""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import ClassVar

from app.stations.readers.general import Flag, Reader
from app.stations.readers.providers.noaa_units import clue_in_decimals
from app.stations.readers.table import Header
from app.stations.readers.unit_clues import UnitClue
from app.stations.record import TAVG, TMAX, TMIN
from app.stations.units import TENTHS

_LONG_NAMES = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]
_OLD_FLAG_NAMES = ("measurementflag", "qualityflag", "sourceflag", "timeofobservation")


class ClimateDataOnline(Reader):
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
        own = list(takewhile(_OLD_FLAG_NAMES.__contains__, header.keys[column + 1 :]))
        return [Flag(column + 1 + own.index("qualityflag"), _is_set)] if "qualityflag" in own else []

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


class GhcnLong(Reader):
    format = "ghcn_long"
    signature = ("id", "date", "element", "datavalue", "qflag")
    station_names = ("id",)
    scale = TENTHS

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag(header.keys.index("qflag"), _is_set)]


def _is_set(flag: str) -> bool:
    return bool(flag.strip())


def long_form_names(row: list[str]) -> list[str] | None:
    """The names that the files by year and by station leave out, if `row` is from one."""
    is_long = 6 <= len(row) <= len(_LONG_NAMES) and re.fullmatch(r"[A-Z]{2}\w{9},\d{8},[A-Z\d]{4}", ",".join(row[:3]))
    return _LONG_NAMES if is_long else None
