"""NASA POWER, daily and hourly. TS is the temperature of the ground's surface."""

from typing import ClassVar

from degreedesk.ingest.dates.zones import LOCAL, Zone, zone_in_title
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS
from degreedesk.quant.numerics.arrays import Ints


class NasaPower(Reader):
    format = "nasa_power"
    elements: ClassVar = {"t2mmax": TMAX, "t2mmin": TMIN, "t2m": TAVG}
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return any("NASA/POWER" in line for line in header.preamble) and header.find(self.elements) is not None

    def zone(self, header: Header, station: str | None, days: Ints) -> Zone | None:
        """Local solar time, unless UTC was ordered."""
        return zone_in_title(header.preamble) or LOCAL
