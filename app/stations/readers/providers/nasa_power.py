"""NASA POWER, daily and hourly. TS is the temperature of the ground's surface."""

from typing import ClassVar

from app.quant.arrays import Ints
from app.stations.readers.general import Reader
from app.stations.readers.table import Header
from app.stations.readers.zones import LOCAL, Zone, zone_in_title
from app.stations.record import TAVG, TMAX, TMIN
from app.stations.units import CELSIUS


class NasaPower(Reader):
    format = "nasa_power"
    elements: ClassVar = {"t2mmax": TMAX, "t2mmin": TMIN, "t2m": TAVG}
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return any("NASA/POWER" in line for line in header.preamble) and header.find(self.elements) is not None

    def zone(self, header: Header, station: str | None, days: Ints) -> Zone | None:
        """Local solar time, unless UTC was ordered."""
        return zone_in_title(header.preamble) or LOCAL
