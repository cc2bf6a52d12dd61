"""NOAA's Integrated Surface Database: as CSV, as raw records, and as ISD-Lite. Hourly, in UTC and tenths of Celsius."""

import re
from functools import partial
from typing import ClassVar

from degreedesk.ingest.dates.zones import UTC
from degreedesk.ingest.formats.fixed import FixedFormat, records
from degreedesk.ingest.formats.text import Lines, Rows
from degreedesk.ingest.record import TAVG
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS, TENTHS

# The value and its quality, which a decimal comma would make one number.
_CELL = re.compile(r"([+-]\d{4}),(\w)")
# Suspect and erroneous, by either of two sets of checks. The letters mark values that a validator accepted or replaced.
_FAILED = "2367"
# Station in columns 5 to 15, date and time in 16 to 27, temperature in 88 to 92 and its quality in 93.
_RECORD = re.compile(r"\d{4}(\w{11})(\d{12}).{60}([+-]\d{4})(\w)", re.ASCII)
_LITE_RECORD = re.compile(r"(\d{4})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(-?\d+)(?:\s+-?\d+){7}\s*$", re.ASCII)


class Isd(Reader):
    format = "noaa_isd"
    scale = TENTHS
    clock = UTC
    has_instants = True

    def recognises(self, header: Header) -> bool:
        cells = (cell for columns in self.candidates(header).values() for cell in header.cells(columns[0]))
        return any(_CELL.fullmatch(cell.strip()) for cell in cells)

    def unmarked(self, cell: str) -> tuple[str, bool]:
        if not (found := _CELL.fullmatch(cell.strip())):
            return cell, False
        return "" if found[1] == "+9999" else found[1], found[2] in _FAILED


class IsdLite(Isd):
    format = "noaa_isd_lite"


def _raw_rows(lines: Lines) -> Rows:
    for number, (station, stamp, value, quality) in records(lines, _RECORD, "ISD"):
        yield number, [station, stamp, f"{value},{quality}"]


ISD = FixedFormat(re.compile(rf"\A{_RECORD.pattern}"), ["STATION", "DATE", "TMP"], _raw_rows, Isd())
ISD_LITE = FixedFormat(
    re.compile(r"\A\d{4} \d\d \d\d \d\d(?: +-?\d+){8}\s*?$", re.M),
    ["Year", "Month", "Day", "Hour", "Air temperature"],
    partial(records, pattern=_LITE_RECORD, name="ISD-Lite"),
    IsdLite(),
)


class Ghcnh(Reader):
    """GHCN-hourly, in either layout: in UTC and Celsius, with the quality codes of ISD, which it succeeds."""

    format = "noaa_ghcnh"
    signature = ("temperature", "temperaturequalitycode", "temperaturesourcecode")
    elements: ClassVar = {"temperature": TAVG}
    scale = CELSIUS
    clock = UTC
    has_instants = True

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([f"{header.keys[column]}qualitycode"]), _FAILED)]
