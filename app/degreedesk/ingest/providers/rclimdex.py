"""The input of RClimDex and Climpact: no header; year, month, day, rain, maximum and minimum; -99.9 for missing."""

from collections.abc import Iterable

import numpy as np

from degreedesk.ingest.record import TMAX, TMIN
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS
from degreedesk.ingest.words.numbers import parse_number, sentinels
from degreedesk.ingest.words.unit_clues import UnitClue, Weight

_DAYS_TO_TELL = 10


class RClimDex(Reader):
    format = "rclimdex"

    def recognises(self, header: Header) -> bool:
        """Only if the values show that order of the columns, since nothing else does."""
        if header.names != [""] * 6 or self.dates(header) != [0, 1, 2] or any(len(row) != 6 for row in header.sample):
            return False
        values = np.array([[(parse_number(cell) or [np.nan])[0] for cell in row[3:]] for row in header.sample])
        rain, tmax, tmin = np.where(sentinels(values), np.nan, values).T
        dry = np.mean(~(rain > 0)) > 0.1 and not (rain < 0).any()
        in_order = (tmax > tmin).sum() >= _DAYS_TO_TELL and not (tmax <= tmin).any()
        # Maximum, minimum and rain would pass the test of order too.
        return bool(dry and in_order and np.mean(tmin == 0) < np.mean(~(rain > 0)) / 2)

    def candidates(self, header: Header) -> dict[int, list[int]]:
        return {TMAX: [4], TMIN: [5]}

    def unit_clue(self, header: Header, column: int, cells: Iterable[str]) -> UnitClue | None:
        return UnitClue(CELSIUS, Weight.HINT, "the convention of RClimDex", "inferred")
