"""The files of Australia, Canada and Hong Kong."""

import re

from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS

_BOM_FAILING = {"quality": ["W", "S", "I"], "daysofaccumulation": list(map(str, range(2, 367)))}


class Bom(Reader):
    """Australia's Bureau of Meteorology: its downloads, and the files that it makes to order.

    Quality N means not yet checked; W, S and I are wrong, suspect and inconsistent. An extreme over several days is no
    day's. Maxima are read at 9 am, and the Bureau has already dated them the day before.
    """

    format = "bom"
    station_names = ("bureauofmeteorologystationnumber", "stationnumber")
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return any(name.startswith(("bureauofmeteorologystation", "daysofaccumulationof")) for name in header.keys)

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        following = list(enumerate(header.keys))[column + 1 : column + 3]
        return [
            Flag.of(at, _BOM_FAILING[kind]) for at, name in following for kind in _BOM_FAILING if name.startswith(kind)
        ]


class Eccc(Reader):
    """Environment and Climate Change Canada. Estimates are kept; missing, incomplete and accumulated values are not."""

    format = "eccc"
    station_names = ("climateid", "climateidentifier")
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        flags = ["maxtempflag", "tempflag", "maxtemperatureflag", "mintemperatureflag", "meantemperatureflag"]
        return header.find(["datetime", "localdate"]) is not None and header.find(flags) is not None

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([header.keys[column] + "flag"]), "AFMNY^")]


_HKO_ELEMENTS = {"Maximum": TMAX, "Minimum": TMIN, "Mean": TAVG}
# Not "Mean Dew Point Temperature", nor "Grass Minimum Temperature".
_HKO_TITLE = re.compile(
    rf"\W*(?:Daily )?({'|'.join(_HKO_ELEMENTS)}) Temperature ?\(.{{1,3}}C\) ?(?:at the|at|-)? ?(.*)"
)
_HKO_NAMES = ("year", "month", "day", "value", "datacompleteness")


class HongKong(Reader):
    """Hong Kong Observatory. Every quantity has one layout, and only the title says which it is. `#` is incomplete."""

    format = "hko"
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return len(header.keys) == len(_HKO_NAMES) and all(map(str.endswith, header.keys, _HKO_NAMES))

    def candidates(self, header: Header) -> dict[int, list[int]]:
        return {_HKO_ELEMENTS[title[1]]: [_HKO_NAMES.index("value")] for title in _titles(header)}

    def dates(self, header: Header) -> list[int]:
        return [0, 1, 2]

    def stations_above(self, header: Header, wanted: str | None) -> dict[str, str]:
        return {title[2]: "" for title in _titles(header) if title[2]}

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(_HKO_NAMES.index("datacompleteness"), "#")]


def _titles(header: Header) -> list[re.Match[str]]:
    return [found for line in header.preamble if (found := _HKO_TITLE.match(line))][:1]
