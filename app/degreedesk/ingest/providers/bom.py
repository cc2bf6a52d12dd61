"""Australia's Bureau of Meteorology: its downloads, and the files that it makes to order.

Quality N means not yet checked; W, S and I are wrong, suspect and inconsistent. An extreme over several days is no
day's. Maxima are read at 9 am, and the Bureau has already dated them the day before.
"""

from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS

_FAILING = {"quality": ["W", "S", "I"], "daysofaccumulation": list(map(str, range(2, 367)))}


class Bom(Reader):
    format = "bom"
    station_names = ("bureauofmeteorologystationnumber", "stationnumber")
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return any(name.startswith(("bureauofmeteorologystation", "daysofaccumulationof")) for name in header.keys)

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        following = list(enumerate(header.keys))[column + 1 : column + 3]
        return [Flag.of(at, _FAILING[kind]) for at, name in following for kind in _FAILING if name.startswith(kind)]
