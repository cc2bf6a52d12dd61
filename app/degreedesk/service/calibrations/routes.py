from typing import Annotated

from fastapi import Path, Query, Request, Response

from degreedesk.quant.calibration.options import Model
from degreedesk.schemas.base import Id
from degreedesk.schemas.calibrations.sets import CalibrationIn, ParameterSetIn, ParameterSetOut, ParameterSetSummary
from degreedesk.service.calibrations import service
from degreedesk.service.calibrations.tables import ParameterSetRow
from degreedesk.service.http.csv import as_csv, csv_file, wants_csv
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page, PagingDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.valuation.calibration import simulation

router = Router(prefix="/v1", tags=["Parameter sets"])


@router.post("/calibrations", status_code=201, responses=problems(404))
def calibrate_station(request: CalibrationIn, session: SessionDep, response: Response) -> ParameterSetOut:
    """Fit a model to a station, and store the result as a parameter set. It needs about two years of daily means."""
    return _created(service.calibrate_station(session, request), response)


@router.post("/parameter-sets", status_code=201)
def create_parameter_set(request: ParameterSetIn, session: SessionDep, response: Response) -> ParameterSetOut:
    """Store a model's parameters, given by hand."""
    return _created(service.store_parameter_set(session, request), response)


@router.get("/parameter-sets")
def list_parameter_sets(
    session: SessionDep,
    paging: PagingDep,
    station_id: Annotated[Id | None, Query(description="Only the sets calibrated on this station.")] = None,
    model: Annotated[Model | None, Query(description="Only the sets of this model.")] = None,
) -> Page[ParameterSetSummary]:
    """List parameter sets, without their standard errors and diagnostics."""
    return service.list_parameter_sets(session, paging, station_id, model)


@router.get("/parameter-sets/{parameter_set_id}", responses=problems(404))
def read_parameter_set(
    parameter_set_id: Annotated[Id, Path(description="The set's id.", examples=["par_demo"])], session: SessionDep
) -> ParameterSetOut:
    """Read a parameter set, calibrated or given by hand."""
    return ParameterSetOut.model_validate(service.find_parameter_set(session, parameter_set_id))


@router.get("/parameter-sets/{parameter_set_id}/series", response_model=simulation.SimulationOut)
@router.get("/parameter-sets/{parameter_set_id}/series.csv", **as_csv("export_simulated_series"))
def simulate_series(
    parameter_set_id: Annotated[Id, Path(description="The set's id.", examples=["par_demo"])],
    query: Annotated[simulation.SimulationQuery, Query()],
    request: Request,
    session: SessionDep,
) -> Response:
    """Simulate daily mean temperatures from a parameter set. One path's CSV can be uploaded as a station."""
    answer = simulation.simulate(service.get_parameter_set(session, parameter_set_id, None), query)
    if wants_csv(query.format, request):
        return csv_file(simulation.as_csv(answer, query.end), f"{parameter_set_id}-seed{query.seed}")
    return Response(answer.model_dump_json(), media_type="application/json")


@router.delete("/parameter-sets/{parameter_set_id}", status_code=204, responses=problems(404, 409))
def delete_parameter_set(
    parameter_set_id: Annotated[Id, Path(description="The set's id.")], session: SessionDep
) -> None:
    """Delete a parameter set that nothing refers to."""
    service.delete_parameter_set(session, parameter_set_id)


def _created(row: ParameterSetRow, response: Response) -> ParameterSetOut:
    response.headers["Location"] = f"/v1/parameter-sets/{row.id}"
    return ParameterSetOut.model_validate(row)
