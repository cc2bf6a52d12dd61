from typing import Annotated

from fastapi import Path, Query
from sqlalchemy import select

from degreedesk.schemas.base import Id
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page, PagingDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.jobs import service
from degreedesk.service.jobs.schemas import JobOut
from degreedesk.service.jobs.tables import Job, Status

router = Router(prefix="/v1/jobs", tags=["Jobs"])

JobId = Annotated[Id, Path(description="The `id` in a 202 answer.")]


@router.get("")
def list_jobs(
    session: SessionDep,
    paging: PagingDep,
    status: Annotated[Status | None, Query(description="Only the jobs with this status.")] = None,
) -> Page[JobOut]:
    return paging.page(session, select(Job).filter_by(status=status) if status else select(Job), JobOut.model_validate)


@router.get("/{job_id}", responses=problems(404))
def read_job(job_id: JobId, session: SessionDep) -> JobOut:
    return JobOut.model_validate(service.get_job(session, job_id))


@router.post("/{job_id}/cancel", responses=problems(404, 409))
def cancel_job(job_id: JobId, session: SessionDep) -> JobOut:
    """Stops a queued or running job, which then stores nothing. Cancelling it again changes nothing."""
    return JobOut.model_validate(service.cancel_job(session, job_id))
