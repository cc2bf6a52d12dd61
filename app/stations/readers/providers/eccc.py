"""Environment and Climate Change Canada. Estimated values are kept; missing and incomplete ones are not."""

from app.stations.readers.general import Flag, Reader
from app.stations.readers.table import Header
from app.stations.units import CELSIUS


class Eccc(Reader):
    format = "eccc"
    station_names = ("climateid",)
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return "datetime" in header.keys and header.find(["maxtempflag", "tempflag"]) is not None

    def flag(self, header: Header, column: int) -> Flag | None:
        return Flag.of(header.find([header.keys[column] + "flag"]), ["M", "N", "Y", "^"])
