"""FLUXNET and AmeriFlux. The F of `TA_F` means that gaps were filled, and the values are Celsius."""

from degreedesk.ingest.record import TAVG
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS

_SIBLINGS = ("tafqc", "tafmdsqc", "taera", "swinf", "vpdf", "paf", "pf", "wsf", "timestampstart")


class Fluxnet(Reader):
    format = "fluxnet"
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        # Loggers write TIMESTAMP too, and mean Fahrenheit, but with dashes in the date.
        stamped = header.keys[0] == "timestamp" and all(cell.strip().isdecimal() for cell in header.cells(0))
        return bool(self.candidates(header)) and (stamped or header.find(_SIBLINGS) is not None)

    def candidates(self, header: Header) -> dict[int, list[int]]:
        return {} if (column := header.find(["taf", "tafmds"])) is None else {TAVG: [column]}
