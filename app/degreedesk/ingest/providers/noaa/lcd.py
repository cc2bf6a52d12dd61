"""NOAA's Local Climatological Data: daily summaries among hourly reports, in either unit.

An `s` after a value marks it as suspect, and a `*` as the month's extreme. Older files shorten the names.
"""

from collections.abc import Iterable
from typing import ClassVar

from degreedesk.ingest.dates.zones import LOCAL
from degreedesk.ingest.providers.noaa.units import clue_in_decimals
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.words.unit_clues import UnitClue


class Lcd(Reader):
    format = "noaa_lcd"
    elements: ClassVar = {
        f"daily{word}drybulb{ending}": element
        for word, element in {"maximum": TMAX, "minimum": TMIN, "average": TAVG}.items()
        for ending in ("temperature", "temp")
    }
    clock = LOCAL

    def recognises(self, header: Header) -> bool:
        return header.find(self.elements) is not None

    def unmarked(self, cell: str) -> tuple[str, bool]:
        return cell.rstrip("s* "), "s" in cell

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        return clue_in_decimals(cells)
