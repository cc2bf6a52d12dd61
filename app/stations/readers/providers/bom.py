"""Australia's Bureau of Meteorology. Quality N means not yet checked; an extreme over several days is no day's."""

from app.stations.readers.general import Flag, Reader
from app.stations.readers.table import Header
from app.stations.units import CELSIUS


class Bom(Reader):
    format = "bom"
    signature = station_names = ("bureauofmeteorologystationnumber",)
    scale = CELSIUS

    def flag(self, header: Header, column: int) -> Flag | None:
        return Flag.of(header.find(["daysofaccumulationof" + header.keys[column]]), map(str, range(2, 367)))
