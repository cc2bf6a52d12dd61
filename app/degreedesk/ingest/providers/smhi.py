"""SMHI.

Every temperature has the same name, and the lines above say which each is. Only quality R fails:
Y is also the mark of all that is old or lately measured.
"""

import re
from itertools import pairwise

from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS
from degreedesk.ingest.words.spelling import key

_ELEMENTS = {"max": TMAX, "min": TMIN, "medel": TAVG, "momentan": TAVG}


class Smhi(Reader):
    format = "smhi"
    signature = ("lufttemperatur", "kvalitet")
    date_names = ("representativtdygn", "representativmanad", "datum")
    scale = CELSIUS

    def candidates(self, header: Header) -> dict[int, list[int]]:
        columns = [at for at, name in enumerate(header.keys) if name == "lufttemperatur"]
        legend = re.compile(rf"lufttemperatur({'|'.join(_ELEMENTS)})")
        kinds = [_ELEMENTS[found[1]] for line in header.preamble if (found := legend.match(key(line)))]
        if len(set(kinds)) == len(kinds) == len(columns):
            return {element: [at] for element, at in zip(kinds, columns, strict=True)}
        return {TMIN: columns[:1], TMAX: columns[1:]} if len(columns) == 2 else {TAVG: columns}

    def stations_above(self, header: Header, wanted: str | None) -> dict[str, str]:
        lines = (line for above, line in pairwise(header.preamble) if key(above).startswith("stationsnamn"))
        return {found[2]: found[1] for line in lines if (found := re.match(r"(.+?) (\d+)\b", line))}

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(column + 1, "R")] if header.keys[column + 1 : column + 2] == ["kvalitet"] else []
