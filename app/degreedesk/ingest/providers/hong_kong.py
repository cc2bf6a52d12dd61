"""Hong Kong Observatory. Every quantity has one layout, and only the title says which it is. `#` is incomplete."""

import re

from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS

_ELEMENTS = {"Maximum": TMAX, "Minimum": TMIN, "Mean": TAVG}
# Not "Mean Dew Point Temperature", nor "Grass Minimum Temperature".
_TITLE = re.compile(rf"\W*(?:Daily )?({'|'.join(_ELEMENTS)}) Temperature ?\(.{{1,3}}C\) ?(?:at the|at|-)? ?(.*)")
_NAMES = ("year", "month", "day", "value", "datacompleteness")


class HongKong(Reader):
    format = "hko"
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return len(header.keys) == len(_NAMES) and all(map(str.endswith, header.keys, _NAMES))

    def candidates(self, header: Header) -> dict[int, list[int]]:
        return {_ELEMENTS[title[1]]: [_NAMES.index("value")] for title in _titles(header)}

    def dates(self, header: Header) -> list[int]:
        return [0, 1, 2]

    def stations_above(self, header: Header, wanted: str | None) -> dict[str, str]:
        return {title[2]: "" for title in _titles(header) if title[2]}

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(_NAMES.index("datacompleteness"), "#")]


def _titles(header: Header) -> list[re.Match[str]]:
    return [found for line in header.preamble if (found := _TITLE.match(line))][:1]
