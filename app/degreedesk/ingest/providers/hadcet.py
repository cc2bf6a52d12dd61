"""The Met Office's Central England Temperature: `Date Value`, or the older matrix of days by months, in tenths.

Nothing in a file says which element it holds. The means begin in 1772, and the maxima and minima in 1878.
"""

import re
from dataclasses import replace
from typing import ClassVar

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import parse_stamp
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.formats.fixed import FixedFormat, records
from degreedesk.ingest.formats.text import Lines, Rows
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.readings import Basis
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.units.scales import CELSIUS, TENTHS, Scale

_MEANS_BEGIN, _EXTREMES_BEGIN = 1772, 1878
# Over 30 years or more the maxima average about 13 C, the means 9.5 and the minima 6.
_LEVELS, _DAYS_TO_TELL = {TMAX: (12.0, 14.5), TMIN: (4.5, 7.0)}, 30 * 365
_MATRIX_ROW = re.compile(r"\s*(\d{4})\s+(\d\d?)" + r"\s+(-?\d+)" * 12 + r"\s*$", re.ASCII)


class HadCet(Reader):
    format = "hadcet"
    elements: ClassVar = {"value": TAVG}
    scale: ClassVar[Scale] = CELSIUS

    def recognises(self, header: Header) -> bool:
        if header.keys != ["date", "value"] or not (dates := header.cells(0)) or not (first := parse_stamp(dates[0])):
            return False
        return sorted(first.parts) in ([1, 1, _MEANS_BEGIN], [1, 1, _EXTREMES_BEGIN])

    def revise(self, measure: Measure, findings: Findings) -> Measure:
        readings = measure.readings
        if readings.basis is Basis.OPTION or not len(readings.values):
            return measure
        if (year := readings.dates.min().item().year) < _EXTREMES_BEGIN:
            return replace(measure, readings=replace(readings, remarks=("only the means go back so far",)))
        level = np.mean(self.scale.to_celsius(readings.values))
        for element, (low, high) in _LEVELS.items():
            if year == _EXTREMES_BEGIN and len(readings.values) >= _DAYS_TO_TELL and low < level < high:
                remark = f"it begins in {year} and averages {level:.1f} C"
                return replace(measure, readings=replace(readings, element=element, remarks=(remark,)))
        raise Refusal(
            ErrorCode.AMBIGUOUS_COLUMNS,
            "The file is laid out as HadCET's are, and nothing in it says whether it holds maxima, minima or means. "
            "Set `tmax_column`, `tmin_column` or `tavg_column` to `Value`.",
            "tavg_column",
        )


class HadCetMatrix(HadCet):
    scale = TENTHS


def _matrix_rows(lines: Lines) -> Rows:
    for number, (year, day, *values) in records(lines, _MATRIX_ROW, "HadCET"):
        yield from (
            (number, [year, str(month), day, value]) for month, value in enumerate(values, 1) if value != "-999"
        )


HADCET_MATRIX = FixedFormat(
    re.compile(r"\A(\d{4})\s+1(?:[ \t]+-?\d+){12}\s+\1\s+2\s"),
    ["Year", "Month", "Day", "Value"],
    _matrix_rows,
    HadCetMatrix(),
    rows_per_line=12,
)
