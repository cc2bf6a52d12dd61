"""Météo-France, daily and hourly, from the open files and from the API. Quality 2 is doubtful."""

from typing import ClassVar

from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS


class MeteoFrance(Reader):
    format = "meteo_france"
    elements: ClassVar = {"tx": TMAX, "tn": TMIN, "tm": TAVG, "t": TAVG}
    date_names = ("aaaammjj", "aaaammjjhh", "aaaammjjhhmn", "date")
    station_names = ("numposte", "poste")
    scale = CELSIUS
    has_instants = True

    def recognises(self, header: Header) -> bool:
        return None not in map(header.find, (self.station_names, self.date_names, self.elements))

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([f"q{header.keys[column]}"]), ["2"])]
