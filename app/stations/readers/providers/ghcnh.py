"""NOAA's GHCN-hourly, in either layout: in UTC and Celsius, with the quality codes of ISD, which it succeeds."""

from typing import ClassVar

from app.stations.readers.general import Flag, Reader
from app.stations.readers.providers.isd import FAILED
from app.stations.readers.table import Header
from app.stations.readers.zones import UTC
from app.stations.record import TAVG
from app.stations.units import CELSIUS


class Ghcnh(Reader):
    format = "noaa_ghcnh"
    signature = ("temperature", "temperaturequalitycode", "temperaturesourcecode")
    elements: ClassVar = {"temperature": TAVG}
    scale = CELSIUS
    clock = UTC
    has_instants = True

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([f"{header.keys[column]}qualitycode"]), FAILED)]
