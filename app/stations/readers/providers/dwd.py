"""Deutscher Wetterdienst, from daily to ten-minute values. TGK is the minimum at the ground, and QN is no verdict."""

from typing import ClassVar

from app.stations.readers.general import Reader
from app.stations.record import TAVG, TMAX, TMIN
from app.stations.units import CELSIUS


class Dwd(Reader):
    format = "dwd"
    signature = ("stationsid", "messdatum")
    elements: ClassVar = {"txk": TMAX, "tnk": TMIN, "tmk": TAVG, "tttu": TAVG, "tt10": TAVG, "tx10": TMAX, "tn10": TMIN}
    scale = CELSIUS
    in_utc = True
