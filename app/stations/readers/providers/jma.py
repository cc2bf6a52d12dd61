"""Japan Meteorological Agency. Quality 8 is normal and 5 nearly complete; lower ones are too thin or doubtful."""

from app.stations.readers.general import Flag, Reader
from app.stations.readers.table import Header
from app.stations.units import CELSIUS

_QUALITY = "品質情報"


class Jma(Reader):
    format = "jma"
    scale = CELSIUS

    def recognises(self, header: Header) -> bool:
        return any("気温" in name and _QUALITY in name for name in header.names)

    def flag(self, header: Header, column: int) -> Flag | None:
        follows = any(_QUALITY in name for name in header.names[column + 1 : column + 2])
        return Flag.of(column + 1, "01234") if follows else None
