"""The US National Weather Service's monthly form F-6, in whole Fahrenheit. Its AVG is only the rounded midpoint."""

import re

from degreedesk.ingest.formats.fixed import FixedFormat, record
from degreedesk.ingest.formats.text import Lines, Rows
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.units.scales import FAHRENHEIT

_HEADING = re.compile(r"\s*(STATION|MONTH|YEAR):\s*(.*?)\s*$")
_DAY = re.compile(r"\s*(\d\d?)(?:\s+|(?=M))(\S+)\s+(\S+)\s")


class Cf6(Reader):
    format = "nws_cf6"
    scale = FAHRENHEIT


def _rows(lines: Lines) -> Rows:
    """The days lie between the names and the row of sums. Several months may follow each other."""
    heading, among_days = dict.fromkeys(("STATION", "YEAR", "MONTH"), ""), False
    for number, line in lines:
        if found := _HEADING.match(line):
            heading[found[1]] = found[2]
        elif line.lstrip().startswith(("DY MAX MIN", "SM")):
            among_days = "DY" in line
        elif among_days and line.strip(" ="):
            yield number, [*heading.values(), *record(number, line, _DAY, "form F-6")]


CF6 = FixedFormat(re.compile(r"\(WS FORM: F-?6\)"), ["STATION", "YEAR", "MONTH", "DY", "MAX", "MIN"], _rows, Cf6())
