"""Reads and writes a station's record, revision by revision."""

from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
from sqlalchemy import func, insert, select, tuple_
from sqlalchemy.orm import Session

from degreedesk.ingest.changes import Changes, whole_years
from degreedesk.ingest.record import ELEMENTS, EMPTY, Record
from degreedesk.quant.observations.series import DailySeries, Element
from degreedesk.schemas.stations.stations import Action
from degreedesk.service.db import new_id
from degreedesk.service.stations.tables import ObservationYear, Revision, Station

_DOUBLE = "<f8"


def read_record(session: Session, station_id: str, revision: int) -> Record:
    years = ObservationYear
    latest = (
        select(years.year, func.max(years.revision))
        .where(years.station_id == station_id, years.revision <= revision)
        .group_by(years.year)
    )
    rows = session.execute(
        select(years.year, years.celsius, years.marks)
        .where(years.station_id == station_id, tuple_(years.year, years.revision).in_(latest))
        .order_by(years.year)
    ).all()
    if not rows:
        return EMPTY
    record = Record.blank(date(rows[0].year, 1, 1), date(rows[-1].year, 12, 31))
    for year, celsius, marks in rows:
        days = _days_of(record, year)
        record.values[:, days] = np.frombuffer(celsius, _DOUBLE).reshape(len(ELEMENTS), -1)
        if marks:
            record.marks[:, days] = np.frombuffer(marks, np.uint8).reshape(len(ELEMENTS), -1)
    return record.trimmed()


def write_revision(
    session: Session,
    station: Station,
    before: Record,
    after: Record,
    action: Action,
    report: dict[str, Any] | None = None,
    target: int | None = None,
) -> None:
    """Makes `after` the next revision of a locked station, unless it equals `before`."""
    changes = Changes.between(before, after)
    if not changes:
        return
    station.revision += 1
    key = {"station_id": station.id, "revision": station.revision}
    old, new = whole_years(before, after)
    changed = (((old.values != new.values) & (old.present | new.present)) | (old.marks != new.marks)).any(axis=0)
    rows = []
    for year in range(new.start.year, new.end.year + 1):
        days = _days_of(new, year)
        if changed[days].any():
            celsius, marks = new.values[:, days].astype(_DOUBLE), new.marks[:, days]
            rows.append(
                key | {"year": year, "celsius": celsius.tobytes(), "marks": marks.tobytes() if marks.any() else None}
            )
    session.connection().execute(insert(ObservationYear), rows)
    session.add(Revision(id=new_id("rev"), action=action, target=target, report=report, **key, **asdict(changes)))
    series = after.series(after.default_rule)
    station.daily_mean = after.default_rule if series else None
    station.first_date, station.last_date = (series.start, series.end) if series else (None, None)
    station.days = int(np.isfinite(series.values).sum()) if series else 0
    station.doubted_days = int(after.doubted.any(axis=0).sum())
    station.extremes = {each: _extent(held) for each in (Element.TMAX, Element.TMIN) if (held := after.extremes(each))}
    session.flush()


def _extent(series: DailySeries) -> dict[str, Any]:
    days = int(np.isfinite(series.values).sum())
    return {"first_date": str(series.start), "last_date": str(series.end), "days": days}


def _days_of(record: Record, year: int) -> slice:
    return slice((date(year, 1, 1) - record.start).days, (date(year + 1, 1, 1) - record.start).days)
