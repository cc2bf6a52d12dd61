"""Deutscher Wetterdienst, from daily to ten-minute values. TGK is the minimum at the ground, and QN is no verdict."""

from typing import ClassVar

from degreedesk.ingest.dates.cells import HOUR, day_number
from degreedesk.ingest.dates.zones import UTC, Zone
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS
from degreedesk.quant.numerics.arrays import Ints


class Dwd(Reader):
    format = "dwd"
    signature = ("stationsid", "messdatum")
    elements: ClassVar = {"txk": TMAX, "tnk": TMIN, "tmk": TAVG, "tttu": TAVG, "tt10": TAVG, "tx10": TMAX, "tn10": TMIN}
    scale = CELSIUS
    has_instants = True

    def zone(self, header: Header, station: str | None, days: Ints) -> Zone | None:
        """Ten-minute values are stamped in Central European Time up to 1999."""
        early = (days < day_number(2000, 1, 1)) & (header.find(["tt10", "tx10", "tn10"]) is not None)
        return Zone(HOUR * early, is_utc=not early.all()) if early.any() else UTC
