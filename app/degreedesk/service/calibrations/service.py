"""Calibrating, storing and finding parameter sets."""

import threading
from datetime import datetime
from typing import Any

from cachetools import LRUCache, cached
from sqlalchemy import Row, Select, bindparam, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound, Refusal
from degreedesk.quant.calibration.options import Model
from degreedesk.quant.observations.series import Element
from degreedesk.schemas.calibrations.sets import CalibrationIn, ParameterSetIn, ParameterSetSummary
from degreedesk.service.calibrations.tables import ParameterSetRow
from degreedesk.service.db import found, new_id
from degreedesk.service.db.holders import delete_unless_held
from degreedesk.service.http.paging import Page, Paging
from degreedesk.service.stations.lineage import Lineage
from degreedesk.service.stations.service import load_station
from degreedesk.valuation.calibration.fitting import fit_station
from degreedesk.valuation.calibration.parameters import check_values, to_parameter_set, to_parameters, to_values
from degreedesk.valuation.market import ParameterSet

_COLUMNS = ParameterSetRow.__table__.c
# Every quote runs this, so it is built once. It is asked each time, since another process may have deleted the set.
_CREATED_AT = select(_COLUMNS.created_at).where(_COLUMNS.id == bindparam("id"))
# The diagnostics are most of a row, and no price reads them.
_FOR_PRICING = select(*(each for each in _COLUMNS if each.name != "diagnostics")).where(_COLUMNS.id == bindparam("id"))


def get_parameter_set(session: Session, id: str, field: str | None = "parameter_set_id") -> ParameterSet:
    return _parsed(id, _row(session, _CREATED_AT, id, field).created_at, session, field)


# The demo's set can be made again under the same id.
@cached(LRUCache(256), lambda id, created_at, *_: (id, created_at), threading.Lock())
def _parsed(id: str, created_at: datetime, session: Session, field: str | None) -> ParameterSet:
    return to_parameter_set(id, _row(session, _FOR_PRICING, id, field))


def _row(session: Session, query: Select[Any], id: str, field: str | None) -> Row[Any]:
    row = session.connection().execute(query, {"id": id}).first()
    return found(row, ErrorCode.PARAMETER_SET_NOT_FOUND, id, field)


def calibrate_station(session: Session, request: CalibrationIn, id: str | None = None) -> ParameterSetRow:
    station = load_station(session, request.station_id, request.revision)
    row = ParameterSetRow(id=id or new_id("par"), **fit_station(station, request))
    session.add(row)
    try:
        session.flush()
    except IntegrityError:  # the station was deleted while it was being fitted
        raise NotFound(ErrorCode.STATION_NOT_FOUND, request.station_id, "station_id") from None
    return row


def store_parameter_set(session: Session, request: ParameterSetIn) -> ParameterSetRow:
    check_values(request.model, request.parameters)
    values = to_values(request.model, to_parameters(request.parameters))
    if values.quantile_map and request.element is None:
        detail = "Parameters with a `quantile_map` are most often of maxima or minima; say which `element` they are of."
        raise Refusal(ErrorCode.MISSING_FIELD, detail, "element")
    row = ParameterSetRow(
        id=new_id("par"),
        model=request.model,
        element=request.element or Element.MEAN,
        parameters=values.model_dump(mode="json"),
        warnings=[],
    )
    session.add(row)
    session.flush()
    return row


def find_parameter_set(session: Session, id: str) -> ParameterSetRow:
    return found(session.get(ParameterSetRow, id), ErrorCode.PARAMETER_SET_NOT_FOUND, id)


def list_parameter_sets(
    session: Session, paging: Paging, station_id: str | None, model: Model | None
) -> Page[ParameterSetSummary]:
    wanted = {name: value for name, value in {"station_id": station_id, "model": model}.items() if value is not None}
    rows, next_cursor = paging.fetch(session, select(ParameterSetRow).filter_by(**wanted))
    return Page(items=_with_statuses(session, rows), next_cursor=next_cursor)


def _with_statuses(session: Session, rows: list[ParameterSetRow]) -> list[ParameterSetSummary]:
    lineages = {id: Lineage.of(session, id) for id in {row.station_id for row in rows} if id}
    sets = [ParameterSetSummary.model_validate(row) for row in rows]
    for each in sets:
        if each.station_id and each.revision:
            each.data_status = lineages[each.station_id].status_of(each.revision)
    return sets


def delete_parameter_set(session: Session, id: str) -> None:
    held = "parameter_set_id", find_parameter_set(session, id).id
    delete_unless_held(session, ParameterSetRow, held, "The parameter set", ErrorCode.PARAMETER_SET_IN_USE)
