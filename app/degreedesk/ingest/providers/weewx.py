"""A WeeWX archive. `usUnits` is 1 for Fahrenheit, and 16 or 17 for Celsius."""

from collections.abc import Iterable
from typing import ClassVar

from degreedesk.ingest.record import TAVG
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS, FAHRENHEIT
from degreedesk.ingest.words.numbers import whole_number
from degreedesk.ingest.words.unit_clues import UnitClue

_SCALES = {1: FAHRENHEIT, 16: CELSIUS, 17: CELSIUS}


class WeeWx(Reader):
    format = "weewx"
    signature = ("usunits", "outtemp")
    elements: ClassVar = {"outtemp": TAVG}

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        scales = {_SCALES.get(whole_number(cell)) for cell in header.cells(header.keys.index("usunits"))}
        return UnitClue.of_format(scale) if len(scales) == 1 and (scale := scales.pop()) else None
