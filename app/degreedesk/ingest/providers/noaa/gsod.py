"""NOAA's Global Surface Summary of the Day, as CSV and as the older .op.

A `*` marks an extreme that was taken from the day's reports. That is sound unless they were few.
"""

import re
from typing import ClassVar

from degreedesk.ingest.dates.zones import UTC_DAYS
from degreedesk.ingest.formats.fixed import FixedFormat, records
from degreedesk.ingest.formats.text import Lines, Rows
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import FAHRENHEIT

# Reports three hours apart come near both extremes.
_ENOUGH_REPORTS = 8
# Two ids, the date, the mean and its count of reports, twelve other fields, and the extremes.
_OP_RECORD = re.compile(r"(\w{6}) +(\d{5}) +(\d{8}) +(\S+) +(\d+)(?: +\S+){12} +([\d.-]+)(\*?) +([\d.-]+)(\*?) ")


class Gsod(Reader):
    format = "noaa_gsod"
    signature = ("temp", "max", "min", "frshtt")
    elements: ClassVar = {"max": TMAX, "min": TMIN, "temp": TAVG}
    scale = FAHRENHEIT
    clock = UTC_DAYS

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        few = Flag.of(header.find(["tempattributes"]), map(str, range(_ENOUGH_REPORTS)))
        return [few and Flag.of(header.find([f"{header.keys[column]}attributes"]), "*", only_with=few)]


def _op_rows(lines: Lines) -> Rows:
    # Years that were joined end to end repeat the header.
    data = ((number, line.replace(",", " ")) for number, line in lines if not line.startswith("STN-"))
    for number, (usaf, wban, *cells) in records(data, _OP_RECORD, "GSOD"):
        yield number, [usaf + wban, *cells]


GSOD_OP = FixedFormat(
    re.compile(r"\ASTN---\W+WBAN\W+YEARMODA\W+TEMP\W+DEWP"),
    ["STATION", "DATE", "TEMP", "TEMP_ATTRIBUTES", "MAX", "MAX_ATTRIBUTES", "MIN", "MIN_ATTRIBUTES"],
    _op_rows,
    Gsod(),
)
