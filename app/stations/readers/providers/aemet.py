"""AEMET's daily values."""

from app.stations.readers.general import Reader
from app.stations.units import CELSIUS


class Aemet(Reader):
    format = "aemet"
    signature = ("indicativo", "provincia", "tmax", "tmin")
    scale = CELSIUS
