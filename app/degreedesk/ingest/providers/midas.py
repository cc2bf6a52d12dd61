"""The Met Office's MIDAS Open, daily and hourly.

Daily extremes cover the 24 hours up to a morning reading, or the 12 hours up to 09:00 and 21:00, and are stamped with
that end. Version 0 of a row has been superseded.
"""

import numpy as np

from degreedesk.ingest.dates.cells import HOUR
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.record import TMAX
from degreedesk.ingest.tables.general import Flag, Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS
from degreedesk.ingest.words.numbers import whole_number
from degreedesk.warnings import WarningCode


class Midas(Reader):
    format = "midas"
    signature = ("srcid", "metdomainname", "versionnum")
    date_names = ("obendtime", "obtime")
    scale = CELSIUS

    def flags(self, header: Header, column: int) -> list[Flag | None]:
        quality = header.find([f"{header.keys[column]}q"])
        return [Flag.of(header.find(["versionnum"]), "0"), None if quality is None else Flag(quality, _failed)]

    def side_columns(self, header: Header, column: int) -> list[int]:
        return [] if (hours := header.find(["obhourcount"])) is None else [hours]

    def revise(self, measure: Measure, findings: Findings) -> Measure:
        """One value for each 24 hours up to a morning: the day's own reading, or else the further of its halves."""
        if not (columns := self.side_columns(measure.table.header, measure.column)):
            return measure
        readings, hours = measure.readings, measure.beside(columns[0], whole_number, np.int64)
        morning, evening = (np.abs(measure.minutes - hour * HOUR) <= 3 * HOUR for hour in (9, 21))
        ends = readings.dates + evening.astype(np.int64)
        whole, halves = (hours == 24) & morning, [(hours == 12) & half for half in (morning, evening)]
        both = np.setdiff1d(np.intersect1d(*(ends[half] for half in halves)), ends[whole])
        paired = np.flatnonzero(np.any(halves, axis=0) & np.isin(ends, both))
        paired = paired[np.argsort(readings.values[paired] * (-1 if readings.element == TMAX else 1))]
        kept = np.r_[np.flatnonzero(whole), paired[np.unique(ends[paired], return_index=True)[1]]]
        message = "Extremes that do not cover the 24 hours up to a morning were left out."
        findings.on(readings.dates[~np.isin(ends, ends[kept])], WarningCode.INCOMPLETE_DAYS, message)
        return measure.where(kept).at(ends[kept], np.full(len(kept), 9 * HOUR))


def _failed(quality: str) -> bool:
    """The digits are marker, estimate, status, query and level. Status 1 is suspect, and marker 2 several days."""
    digits = f"{whole_number(quality):05}"
    return digits[2] in "14" or digits[0] == "2"
