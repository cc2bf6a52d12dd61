"""Japan Meteorological Agency.

Quality 8 is normal and 5 nearly complete; lower ones are too thin or doubtful. Without columns of quality, the value
itself is marked: `)` for 5, `]` for 4 and `#` for 2. The homogeneity number changes where the site or instrument did.
"""

import numpy as np

from degreedesk.ingest.dates.zones import LOCAL
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS
from degreedesk.ingest.words.numbers import clean, whole_number
from degreedesk.warnings import WarningCode

_SIGNS = _QUALITY, _HOMOGENEITY, _DOWNLOADED = "品質情報", "均質番号", "ダウンロードした時刻"


class Jma(Reader):
    format = "jma"
    scale = CELSIUS
    clock = LOCAL

    def recognises(self, header: Header) -> bool:
        marked = any(mark in text for text in (*header.names, *header.preamble) for mark in _SIGNS)
        return marked and any("気温" in name for name in header.names)

    def stations_across(self, header: Header, wanted: str | None) -> list[str]:
        return header.above if len(header.above) == len(header.names) and _DOWNLOADED not in header.above[0] else []

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        return [Flag.of(at, "01234") for at in _following(header, column, _QUALITY)]

    def unmarked(self, cell: str) -> tuple[str, bool]:
        return clean(cell).rstrip(")]#"), clean(cell).endswith(("]", "#"))

    def side_columns(self, header: Header, column: int) -> list[int]:
        return _following(header, column, _HOMOGENEITY)

    def revise(self, measure: Measure, findings: Findings) -> Measure:
        for at in self.side_columns(measure.table.header, measure.column):
            in_order = measure.where(np.argsort(measure.moments))
            findings.on(
                in_order.readings.dates[1:][np.diff(in_order.beside(at, whole_number, np.int64)) != 0],
                WarningCode.SITE_CHANGED,
                "The provider marks a change of site or instrument, so earlier days may not compare with later ones. "
                "All were kept: measure the step with the station's `breaks`, or fit from that day on.",
            )
        return measure


def _following(header: Header, column: int, label: str) -> list[int]:
    """The column of that label among the two that may follow a value's."""
    for at, name in enumerate(header.names[column + 1 : column + 3], column + 1):
        if label in name:
            return [at]
        if not any(sign in name for sign in _SIGNS):
            break
    return []
