from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from app.db import utc_now
from app.errors import NotFoundError, problems
from app.http.paging import Page, PagingDep
from app.http.transaction import SessionDep
from app.results.dispatch import JSON, PRICING_RESPONSES, DispatcherDep, created
from app.schemas import Id
from app.sensitivities import service
from app.valuation.study import StudyRequest
from app.valuation.study_schemas import StudyIn, StudyOut, StudySummary

router = APIRouter(prefix=service.URL, tags=["Sensitivities"])


@router.post("", status_code=201, response_model=StudyOut, responses=PRICING_RESPONSES)
def create_study(request: StudyIn, session: SessionDep, dispatcher: DispatcherDep) -> Response:
    """Price a contract under changed assumptions, on common random numbers. Heavy work answers 202 with a job."""
    study = service.load_study(session, StudyRequest(request=request, today=utc_now().date()))
    if valuations := dispatcher.at_once(study.run.run_briefly):
        return created(service.store_study(session, study, valuations))
    return dispatcher.queue(study.run, service.JOB_KIND, study.dated, [study.cover])


@router.get("")
def list_studies(
    session: SessionDep,
    paging: PagingDep,
    station_id: Annotated[Id | None, Query(description="Only the studies on this station.")] = None,
) -> Page[StudySummary]:
    """List sensitivity studies, without their scenarios."""
    return service.list_studies(session, paging, station_id)


@router.get("/{study_id}", response_model=StudyOut, responses=problems(NotFoundError))
def read_study(study_id: Annotated[Id, Path(description="The study's id.")], session: SessionDep) -> Response:
    """Read a sensitivity study, byte for byte as it was first given."""
    return Response(service.read_study(session, study_id), media_type=JSON)
