"""Environment and Climate Change Canada. Estimates are kept; missing, incomplete and accumulated values are not."""

from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS


class Eccc(Reader):
    format = "eccc"
    station_names = ("climateid", "climateidentifier")
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        flags = ["maxtempflag", "tempflag", "maxtemperatureflag", "mintemperatureflag", "meantemperatureflag"]
        return header.find(["datetime", "localdate"]) is not None and header.find(flags) is not None

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([header.keys[column] + "flag"]), "AFMNY^")]
