"""A revision's observations, read back."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from degreedesk.ingest.record import ELEMENTS, Record, named
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.ingest.units.scales import Scale
from degreedesk.quant.numerics.allowance import occupy
from degreedesk.quant.numerics.arrays import Floats, Mask, with_nulls
from degreedesk.quant.observations.series import DailyMean, DailySeries, Element
from degreedesk.schemas.stations import stations as schemas
from degreedesk.schemas.stations.upload_options import TemperatureUnit
from degreedesk.valuation.market import rule_for

# Enough to keep any reading, and to drop the binary noise of a change of unit.
_DECIMALS = 10

_MEGABYTES_AN_ITEM, _MEGABYTES_A_LINE = 2e-3, 5e-4


def observations(snapshot: Snapshot, query: schemas.ObservationsQuery) -> schemas.ObservationsOut:
    record = _period(snapshot.record, query.cursor or query.start, query.end)
    rule = query.daily_mean or snapshot.default_rule
    days = np.flatnonzero(_wanted(record, query))
    page, rest = days[: query.limit], days[query.limit :]
    occupy(_MEGABYTES_AN_ITEM * len(page))
    columns = [_numbers(row[page], query.unit) for row in (*record.values, record.means(rule))]
    rows = zip(record.dates[page].tolist(), *columns, named(record.doubted[:, page]), strict=True)
    items = [dict(zip(("date", *ELEMENTS, "mean", "doubted"), row, strict=True)) for row in rows]
    later = str(record.dates[rest[0]]) if len(rest) else None
    return schemas.ObservationsOut(
        revision=snapshot.revision, daily_mean=rule, unit=query.unit, items=items, next_cursor=later
    )


def observations_csv(snapshot: Snapshot, query: schemas.ObservationsQuery) -> str:
    """It holds no user's text that a spreadsheet could take for a formula."""
    record = _period(snapshot.record, query.start, query.end)
    days = np.flatnonzero(_wanted(record, query))
    occupy(_MEGABYTES_A_LINE * len(days))
    suffix = "" if query.unit == TemperatureUnit.C else f" ({query.unit})"
    columns: dict[str, Iterable[object]] = {"date": record.dates[days].astype(str)}
    columns |= {name + suffix: _numbers(record.values[at, days], query.unit) for at, name in enumerate(ELEMENTS)}
    columns |= record.remarks(days)
    rows = zip(*columns.values(), strict=True)
    lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
    return "\r\n".join([",".join(columns), *lines, ""])


def series(snapshot: Snapshot, query: schemas.SeriesQuery) -> schemas.SeriesOut:
    rule = rule_for(query.element, query.daily_mean, snapshot.default_rule)
    days = _usable(_period(snapshot.record, query.start, query.end), query.element, rule)
    start, values = (days.start, _numbers(days.values, query.unit)) if days else (None, [])
    return schemas.SeriesOut(
        revision=snapshot.revision, daily_mean=rule, element=query.element, unit=query.unit, start=start, values=values
    )


def coverage(snapshot: Snapshot, query: schemas.RecordQuery) -> schemas.CoverageOut:
    record, rule, years = snapshot.record, rule_for(query.element, query.daily_mean, snapshot.default_rule), []
    for year in range(record.start.year, record.end.year + 1):
        part = record.between(date(year, 1, 1), date(year, 12, 31))
        usable = _usable(part, query.element, rule)
        days = int(np.isfinite(usable.values).sum()) if usable else 0
        counts = {f"{name}_days": int(row.sum()) for name, row in zip(ELEMENTS, part.present, strict=True)}
        counts["utc_days"] = int(part.of_utc_days.any(axis=0).sum())
        years.append(schemas.YearCoverage(year=year, days=days, missing_days=len(part) - days, **counts))
    readings = snapshot.readings.get(rule) if rule else snapshot.extremes.get(query.element)
    eras = [schemas.EraOut.model_validate(era) for era in readings.eras] if readings else []
    return schemas.CoverageOut(
        revision=snapshot.revision, daily_mean=rule, element=query.element, resolutions=eras, years=years
    )


def _wanted(record: Record, query: schemas.ObservationsQuery) -> Mask:
    return np.logical_or.reduce(record.doubted) if query.doubted else record.filled_days


def _usable(record: Record, element: Element, rule: DailyMean | None) -> DailySeries | None:
    return record.series(rule) if rule else record.extremes(element)


def _period(record: Record, start: date | None, end: date | None) -> Record:
    return record.between(max(start or record.start, record.start), min(end or record.end, record.end))


def _numbers(celsius: Floats, unit: TemperatureUnit) -> list[float | None]:
    return with_nulls(np.round(Scale(unit).from_celsius(celsius), _DECIMALS) + 0.0)
