from typing import Annotated

from fastapi import Path, Query, Response

from degreedesk.schemas.base import Id
from degreedesk.schemas.pricing.studies import StudyIn, StudyOut, StudySummary
from degreedesk.service.db import utc_now
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page, PagingDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.pricing.dispatch import JSON, PRICING_RESPONSES, DispatcherDep, created
from degreedesk.service.studies import service
from degreedesk.valuation.study.study import StudyRequest

router = Router(prefix=service.URL, tags=["Sensitivities"])


@router.post("", status_code=201, response_model=StudyOut, responses=PRICING_RESPONSES)
def create_study(request: StudyIn, session: SessionDep, dispatcher: DispatcherDep) -> Response:
    """Price a contract under changed assumptions, on common random numbers. Heavy work answers 202 with a job."""
    study = service.load_study(session, StudyRequest(request=request, today=utc_now().date()))
    if results := dispatcher.at_once(study.run.run_briefly):
        return created(service.store_study(session, study, results))
    return dispatcher.queue(study.run, service.JOB_KIND, study.dated, study.contract)


@router.get("")
def list_studies(
    session: SessionDep,
    paging: PagingDep,
    station_id: Annotated[Id | None, Query(description="Only the studies on this station.")] = None,
) -> Page[StudySummary]:
    """List sensitivity studies, without their scenarios."""
    return service.list_studies(session, paging, station_id)


@router.get("/{study_id}", response_model=StudyOut, responses=problems(404))
def read_study(study_id: Annotated[Id, Path(description="The study's id.")], session: SessionDep) -> Response:
    """Read a sensitivity study, byte for byte as it was first given."""
    return Response(service.read_study(session, study_id), media_type=JSON)
