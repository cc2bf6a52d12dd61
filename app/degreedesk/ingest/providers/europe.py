"""The files of continental Europe's services."""

import re
from itertools import pairwise
from typing import ClassVar

from degreedesk.ingest.dates.cells import HOUR, day_number
from degreedesk.ingest.dates.zones import UTC, Zone
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS, TENTHS
from degreedesk.ingest.words.spelling import key
from degreedesk.quant.numerics.arrays import Ints


class Aemet(Reader):
    """AEMET's daily values."""

    format = "aemet"
    signature = ("indicativo", "provincia", "tmax", "tmin")
    scale = CELSIUS


class Dwd(Reader):
    """Deutscher Wetterdienst, daily to ten-minute. TGK is the minimum at the ground, and QN is no verdict."""

    format = "dwd"
    signature = ("stationsid", "messdatum")
    elements: ClassVar = {"txk": TMAX, "tnk": TMIN, "tmk": TAVG, "tttu": TAVG, "tt10": TAVG, "tx10": TMAX, "tn10": TMIN}
    scale = CELSIUS
    has_instants = True

    def zone(self, header: Header, station: str | None, days: Ints) -> Zone | None:
        """Ten-minute values are stamped in Central European Time up to 1999."""
        early = (days < day_number(2000, 1, 1)) & (header.find(["tt10", "tx10", "tn10"]) is not None)
        return Zone(HOUR * early, is_utc=not early.all()) if early.any() else UTC


class Ecad(Reader):
    """European Climate Assessment & Dataset. Quality 1 is suspect and 9 is missing."""

    format = "ecad"
    elements: ClassVar = {"tx": TMAX, "tn": TMIN, "tg": TAVG}
    scale = TENTHS

    def recognises(self, header: Header) -> bool:
        named = "date" in header.keys and header.find(["souid", "staid"]) is not None
        return named and any({name, f"q{name}"} <= set(header.keys) for name in self.elements)

    def stations_above(self, header: Header, wanted: str | None) -> dict[str, str]:
        found = re.search(r"station (.+?) ?\(STAID: ?(\d+)\)", " ".join(header.preamble))
        return {found[2]: found[1]} if found else {}

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([f"q{header.keys[column]}"]), ["1", "9"])]


class Knmi(Reader):
    """KNMI, daily and hourly. T10N is the minimum at 10 cm."""

    format = "knmi"
    signature = ("stn", "yyyymmdd")
    elements: ClassVar = {"tx": TMAX, "tn": TMIN, "tg": TAVG, "t": TAVG}
    scale = TENTHS
    clock = UTC
    has_instants = True


class MeteoFrance(Reader):
    """Météo-France, daily and hourly, from the open files and from the API. Quality 2 is doubtful."""

    format = "meteo_france"
    elements: ClassVar = {"tx": TMAX, "tn": TMIN, "tm": TAVG, "t": TAVG}
    date_names = ("aaaammjj", "aaaammjjhh", "aaaammjjhhmn", "date")
    station_names = ("numposte", "poste")
    scale = CELSIUS
    has_instants = True

    def recognises(self, header: Header) -> bool:
        return None not in map(header.find, (self.station_names, self.date_names, self.elements))

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(header.find([f"q{header.keys[column]}"]), ["2"])]


_SMHI_ELEMENTS = {"max": TMAX, "min": TMIN, "medel": TAVG, "momentan": TAVG}


class Smhi(Reader):
    """SMHI. Every temperature has the same name, and the lines above say which each is. Only quality R fails:
    Y is also the mark of all that is old or lately measured.
    """

    format = "smhi"
    signature = ("lufttemperatur", "kvalitet")
    date_names = ("representativtdygn", "representativmanad", "datum")
    scale = CELSIUS

    def candidates(self, header: Header) -> dict[int, list[int]]:
        columns = [at for at, name in enumerate(header.keys) if name == "lufttemperatur"]
        legend = re.compile(rf"lufttemperatur({'|'.join(_SMHI_ELEMENTS)})")
        kinds = [_SMHI_ELEMENTS[found[1]] for line in header.preamble if (found := legend.match(key(line)))]
        if len(set(kinds)) == len(kinds) == len(columns):
            return {element: [at] for element, at in zip(kinds, columns, strict=True)}
        return {TMIN: columns[:1], TMAX: columns[1:]} if len(columns) == 2 else {TAVG: columns}

    def stations_above(self, header: Header, wanted: str | None) -> dict[str, str]:
        lines = (line for above, line in pairwise(header.preamble) if key(above).startswith("stationsnamn"))
        return {found[2]: found[1] for line in lines if (found := re.match(r"(.+?) (\d+)\b", line))}

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(column + 1, "R")] if header.keys[column + 1 : column + 2] == ["kvalitet"] else []
