"""Météo-France, daily and hourly. Quality 2 is doubtful."""

from typing import ClassVar

from app.stations.readers.general import Flag, Reader
from app.stations.readers.table import Header
from app.stations.record import TAVG, TMAX, TMIN
from app.stations.units import CELSIUS


class MeteoFrance(Reader):
    format = "meteo_france"
    signature = ("numposte",)
    elements: ClassVar = {"tx": TMAX, "tn": TMIN, "tm": TAVG, "t": TAVG}
    date_names = ("aaaammjj", "aaaammjjhh")
    station_names = ("numposte",)
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return super().recognises(header) and header.find(self.date_names) is not None

    def flag(self, header: Header, column: int) -> Flag | None:
        return Flag.of(header.find([f"q{header.keys[column]}"]), ["2"])
