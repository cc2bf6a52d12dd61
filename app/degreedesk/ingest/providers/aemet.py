"""AEMET's daily values."""

from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.units.scales import CELSIUS


class Aemet(Reader):
    format = "aemet"
    signature = ("indicativo", "provincia", "tmax", "tmin")
    scale = CELSIUS
