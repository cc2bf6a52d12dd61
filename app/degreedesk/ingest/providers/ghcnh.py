"""NOAA's GHCN-hourly, in either layout: in UTC and Celsius, with the quality codes of ISD, which it succeeds."""

from typing import ClassVar

from degreedesk.ingest.dates.zones import UTC
from degreedesk.ingest.providers.isd import FAILED
from degreedesk.ingest.record import TAVG
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS


class Ghcnh(Reader):
    format = "noaa_ghcnh"
    signature = ("temperature", "temperaturequalitycode", "temperaturesourcecode")
    elements: ClassVar = {"temperature": TAVG}
    scale = CELSIUS
    clock = UTC
    has_instants = True

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([f"{header.keys[column]}qualitycode"]), FAILED)]
