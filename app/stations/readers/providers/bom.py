"""Australia's Bureau of Meteorology.

Quality N means not yet checked; W, S and I are wrong, suspect and inconsistent. An extreme over several days is no
day's. Maxima are read at 9 am, and the Bureau has already dated them the day before.
"""

from app.stations.readers.general import Flag, Reader
from app.stations.readers.table import Header
from app.stations.units import CELSIUS


class Bom(Reader):
    format = "bom"
    signature = station_names = ("bureauofmeteorologystationnumber",)
    scale = CELSIUS

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        accumulated = Flag.of(header.find(["daysofaccumulationof" + header.keys[column]]), map(str, range(2, 367)))
        return [accumulated, Flag.of(header.find(["quality"]), "WSI")]
