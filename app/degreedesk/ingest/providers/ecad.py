"""European Climate Assessment & Dataset. Quality 1 is suspect and 9 is missing."""

import re
from typing import ClassVar

from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import TENTHS


class Ecad(Reader):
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
