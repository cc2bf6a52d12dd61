"""Storing and finding forecasts."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
from sqlalchemy import Row, Select, bindparam, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound
from degreedesk.ingest.forecasts.forecast import ParsedForecast, station_forecast
from degreedesk.ingest.forecasts.intake import parse_forecast
from degreedesk.ingest.forecasts.limits import MAX_LEAD_DAYS
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.record import Record
from degreedesk.ingest.units.scales import LATEST_UPLOADS, common_unit
from degreedesk.quant.numerics.allowance import checkpoint
from degreedesk.schemas.stations.upload_options import ForecastOptions, TemperatureUnit
from degreedesk.service.db import found, new_id
from degreedesk.service.db.holders import delete_unless_held
from degreedesk.service.forecasts.tables import ForecastRow
from degreedesk.service.stations.service import get_station, load_snapshot
from degreedesk.service.stations.uploads import usual_unit
from degreedesk.valuation.market import StationForecast
from degreedesk.warnings import ResultWarning

# A month of forecasts for each of a hundred stations.
CACHED_FORECASTS = 4096

_AS_PARSED = ("issued", "members", "format", "source")
_COLUMNS = ForecastRow.__table__.c
# Every quote with a forecast runs these, so they are built once. They are asked each time, since another process may
# have uploaded or deleted one.
_EXISTS = select(_COLUMNS.id).where(_COLUMNS.id == bindparam("id"))
_ISSUED_BETWEEN = (
    select(_COLUMNS.issued, _COLUMNS.id)
    .where(
        _COLUMNS.station_id == bindparam("station_id"),
        _COLUMNS.issued.between(bindparam("first"), bindparam("last")),
        _COLUMNS.source.is_not_distinct_from(bindparam("source")),
        _COLUMNS.created_at <= bindparam("stored_by"),
    )
    .order_by(_COLUMNS.issued, _COLUMNS.created_at, _COLUMNS.id)
)
_REACHING = (
    select(_COLUMNS.id)
    .where(
        _COLUMNS.station_id == bindparam("station_id"),
        _COLUMNS.issued.between(bindparam("earliest"), bindparam("latest")),
        _COLUMNS.last_date >= bindparam("first"),
        _COLUMNS.created_at <= bindparam("stored_by"),
    )
    .order_by(_COLUMNS.issued.desc(), _COLUMNS.created_at.desc(), _COLUMNS.id.desc())
)
_WHOLE = select(*_COLUMNS).where(_COLUMNS.id == bindparam("id"))


def upload_forecast(session: Session, station_id: str, files: list[File], options: ForecastOptions) -> ForecastRow:
    """In a dry run the row is not stored, and has no id."""
    held = load_snapshot(session, station_id).record
    latest = select(_COLUMNS.unit).where(_COLUMNS.station_id == station_id).order_by(_COLUMNS.created_at.desc())
    units = session.scalars(latest.limit(LATEST_UPLOADS)).all()
    forecast = parse_forecast(files, options, held, common_unit(units) if units else usual_unit(session, station_id))
    row = ForecastRow(
        **{name: getattr(forecast, name) for name in _AS_PARSED},
        station_id=station_id,
        first_date=forecast.record.start,
        last_date=forecast.record.end,
        unit=forecast.unit,
        warnings=[asdict(warning) for warning in forecast.warnings],
        celsius=np.vstack([forecast.record.values, forecast.spread]).astype("<f8").tobytes(),
    )
    if options.dry_run:
        return row
    row.id = new_id("fct")
    session.add(row)
    try:
        session.flush()
    except IntegrityError:  # the station was deleted while the file was being read
        raise NotFound(ErrorCode.STATION_NOT_FOUND, station_id) from None
    return row


def unpacked(row: ForecastRow | Row) -> ParsedForecast:
    values = np.frombuffer(row.celsius, "<f8").reshape(-1, (row.last_date - row.first_date).days + 1)
    return ParsedForecast(
        **{name: getattr(row, name) for name in _AS_PARSED},
        record=Record(row.first_date, values[:-1]),
        spread=values[-1],
        unit=TemperatureUnit(row.unit),
        warnings=tuple(map(ResultWarning.of_stored, row.warnings)),
    )


def find_forecast(session: Session, station_id: str, id: str) -> ForecastRow:
    get_station(session, station_id)
    row = session.scalar(select(ForecastRow).filter_by(id=id, station_id=station_id))
    return found(row, ErrorCode.FORECAST_NOT_FOUND, id)


def delete_forecast(session: Session, station_id: str, id: str) -> None:
    issued = find_forecast(session, station_id, id).issued
    delete_unless_held(
        session, ForecastRow, ("forecast_id", id), f"The forecast of {issued}", ErrorCode.FORECAST_IN_USE
    )


def load_forecast(session: Session, forecast_id: str) -> StationForecast:
    _row(session, _EXISTS, forecast_id)
    return _read(session, forecast_id)


def forecasts_reaching(
    session: Session, station_id: str, day: date, issued_by: date, stored_by: datetime
) -> Iterator[StationForecast]:
    """The station's that run to `day` or beyond, the latest issue first."""
    wanted = {"station_id": station_id, "first": day, "earliest": day - timedelta(MAX_LEAD_DAYS), "latest": issued_by}
    wanted["stored_by"] = stored_by
    return _each(session, session.connection().execute(_REACHING, wanted).scalars().all())


def earlier_forecasts(
    session: Session, forecast: StationForecast, first: date, last: date, stored_by: datetime
) -> list[StationForecast]:
    """The same source's latest upload for each day of issue, oldest first. None is a source too."""
    wanted = {
        "station_id": forecast.station_id,
        "source": forecast.source,
        "first": first,
        "last": last,
        "stored_by": stored_by,
    }
    return list(_each(session, dict(session.connection().execute(_ISSUED_BETWEEN, wanted).all()).values()))


def _each(session: Session, ids: Iterable[str]) -> Iterator[StationForecast]:
    for id in ids:
        checkpoint()
        with suppress(NotFound):  # it has just been deleted
            yield _read(session, id)


@cached(LRUCache(CACHED_FORECASTS), lambda _, id: id, threading.Lock())
def _read(session: Session, id: str) -> StationForecast:
    row = _row(session, _WHOLE, id)
    return station_forecast(unpacked(row), id, row.station_id)


def _row(session: Session, query: Select[Any], id: str) -> Row[Any]:
    row = session.connection().execute(query, {"id": id}).first()
    return found(row, ErrorCode.FORECAST_NOT_FOUND, id, "forecast.id")
