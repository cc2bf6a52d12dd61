"""Calibrating, storing and finding parameter sets."""

from dataclasses import asdict, dataclass
from datetime import date

from pydantic import ValidationError
from sqlalchemy import bindparam, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.calibrations.diagnostic_schemas import DiagnosticsOut
from app.calibrations.parameter_schemas import ParameterValues, StandardErrorsOut
from app.calibrations.parameters import check_values, to_parameters, to_values
from app.calibrations.schemas import CalibrationIn, ParameterSetIn
from app.calibrations.tables import ParameterSetRow
from app.db import new_id
from app.errors import ConflictError, InvalidError, NotFoundError
from app.paging import Paging
from app.quant.calibration.calibrate import calibrate
from app.quant.calibration.options import Estimator, Model, Options
from app.quant.models.parameters import Parameters
from app.stations.service import DailyMean, load_series

_COLUMNS = ParameterSetRow.__table__.c
# Every quote runs this, so it is built once and skips the ORM. A cache could serve a set that another process deleted.
_FOR_PRICING = select(*_COLUMNS["model", "parameters", "station_id", "start", "end", "daily_mean", "revision"]).where(
    _COLUMNS.id == bindparam("id")
)


@dataclass(frozen=True)
class ParameterSet:
    """What a price needs of a set. The station, window, daily mean and revision are None for one given by hand."""

    id: str
    model: Model
    parameters: Parameters
    station_id: str | None
    start: date | None
    end: date | None
    daily_mean: DailyMean | None
    revision: int | None


def get_parameter_set(session: Session, id: str, field: str | None = "parameter_set_id") -> ParameterSet:
    """`field` is the request's field that held the id, for the error."""
    row = session.connection().execute(_FOR_PRICING, {"id": id}).first()
    if row is None:
        raise NotFoundError("parameter set", id, field)
    parameters = to_parameters(ParameterValues.model_validate(row.parameters))
    daily_mean = row.daily_mean and DailyMean(row.daily_mean)
    return ParameterSet(id, Model(row.model), parameters, row.station_id, row.start, row.end, daily_mean, row.revision)


def calibrate_station(session: Session, request: CalibrationIn, id: str | None = None) -> ParameterSetRow:
    loaded = load_series(session, request.station_id, daily_mean=request.daily_mean, revision=request.revision)
    result = calibrate(loaded.series, Options(**request.model_dump(exclude={"station_id", "daily_mean", "revision"})))
    try:
        values = to_values(request.model, result.parameters)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InvalidError(
            "implausible_fit",
            f"The fitted `{fault['loc'][0]}` is {fault['input']:.4g}, outside the range that can be priced. Check the "
            "station's data for a change of unit or site, or choose another window.",
        ) from None
    used = asdict(result.options) | {"window_days": request.window_days if request.estimator is Estimator.CLS else None}
    row = ParameterSetRow(
        id=id or new_id("par"),
        station_id=request.station_id,
        revision=loaded.revision,
        daily_mean=loaded.daily_mean,
        parameters=values.model_dump(mode="json"),
        standard_errors=StandardErrorsOut.model_validate(result.standard_errors).model_dump(mode="json"),
        diagnostics=DiagnosticsOut.model_validate(result.diagnostics).model_dump(mode="json"),
        warnings=[asdict(notice) for notice in result.notices],
        **used,
    )
    session.add(row)
    try:
        session.flush()
    except IntegrityError:  # the station was deleted while it was being fitted
        raise NotFoundError("station", request.station_id, "station_id") from None
    return row


def store_parameter_set(session: Session, request: ParameterSetIn) -> ParameterSetRow:
    check_values(request.model, request.parameters)
    values = to_values(request.model, to_parameters(request.parameters))
    row = ParameterSetRow(id=new_id("par"), model=request.model, parameters=values.model_dump(mode="json"), warnings=[])
    session.add(row)
    session.flush()
    return row


def find_parameter_set(session: Session, id: str) -> ParameterSetRow:
    row = session.get(ParameterSetRow, id)
    if row is None:
        raise NotFoundError("parameter set", id)
    return row


def list_parameter_sets(
    session: Session, paging: Paging, station_id: str | None, model: Model | None
) -> tuple[list[ParameterSetRow], str | None]:
    wanted = {name: value for name, value in {"station_id": station_id, "model": model}.items() if value is not None}
    return paging.fetch(session, select(ParameterSetRow).filter_by(**wanted))


def delete_parameter_set(session: Session, id: str) -> None:
    """The database's foreign keys decide, so a quote stored at the same moment is as safe as an old one."""
    session.delete(find_parameter_set(session, id))
    try:
        session.flush()
    except IntegrityError:
        detail = f"A quote, a sensitivity study or an unfinished job refers to {id} and needs it, so it stays."
        raise ConflictError("parameter_set_in_use", detail) from None
