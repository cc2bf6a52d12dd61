"""The parts of an upload's report that show how its files were read."""

import numpy as np

from degreedesk.ingest.readings import Readings, Source
from degreedesk.ingest.record import ELEMENTS, Record
from degreedesk.ingest.units.conversion import Converted
from degreedesk.quant.numerics.arrays import with_nulls
from degreedesk.quant.numerics.runs import runs
from degreedesk.schemas.stations.upload_report import ColumnOut, DoubtedDays, SampleDay, SourceOut

_FIRST_DAYS = 3


def describe_source(source: Source, converted: Converted) -> SourceOut:
    elements = [
        ColumnOut.model_validate(
            {
                "element": ELEMENTS[readings.element],
                "column": readings.column or ELEMENTS[readings.element],
                "reason": _reason(readings),
                "unit": choice.scale.unit,
                "tenths": choice.scale.tenths,
                "unit_reason": choice.reason,
            }
        )
        for readings in source.readings
        if (choice := converted.units.get(readings))
    ]
    return SourceOut(name=source.name, format=source.format, columns=source.columns, elements=elements)


def _reason(readings: Readings) -> str:
    from_hours = ["each day's value comes from its readings through the day"] * readings.from_hours
    return "; ".join([readings.basis.value, *readings.remarks, *from_hours]) + "."


def doubted_days(merged: Record, upload: Record, held: Record) -> list[DoubtedDays]:
    """Of the values that the upload sent, or put in doubt."""
    after = merged.around(upload)
    days = np.logical_or.reduce(after.doubted & (upload.around(upload).present | ~held.around(upload).doubted))
    dates = after.dates
    return [DoubtedDays(start=dates[first].item(), end=dates[stop - 1].item()) for first, stop in runs(days)]


def sample_days(upload: Record) -> list[SampleDay]:
    days = np.flatnonzero(upload.present.any(axis=0))
    coldest, warmest = (place % len(upload) for place in (np.nanargmin(upload.values), np.nanargmax(upload.values)))
    chosen = np.unique([*days[:_FIRST_DAYS], coldest, warmest, days[-1]])
    rows = with_nulls(upload.values[:, chosen].round(2).T)
    return [
        SampleDay(date=day, tmax=tmax, tmin=tmin, tavg=tavg)
        for day, (tmax, tmin, tavg) in zip(upload.dates[chosen].tolist(), rows, strict=True)
    ]
