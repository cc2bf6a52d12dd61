from typing import Annotated

from fastapi import APIRouter, Path, Query
from sqlalchemy import select

from app.errors import ConflictError, NotFoundError, problems
from app.http.paging import Page, PagingDep
from app.http.transaction import SessionDep
from app.jobs import service
from app.jobs.schemas import JobOut
from app.jobs.tables import Job, Status
from app.schemas import Id

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"])

JobId = Annotated[Id, Path(description="The `id` in a 202 answer.")]


@router.get("")
def list_jobs(
    session: SessionDep,
    paging: PagingDep,
    status: Annotated[Status | None, Query(description="Only the jobs with this status.")] = None,
) -> Page[JobOut]:
    jobs, next_cursor = paging.fetch(session, select(Job).where(Job.status == status) if status else select(Job))
    return Page[JobOut](items=jobs, next_cursor=next_cursor)


@router.get("/{job_id}", responses=problems(NotFoundError))
def read_job(job_id: JobId, session: SessionDep) -> JobOut:
    return JobOut.model_validate(service.get_job(session, job_id))


@router.post("/{job_id}/cancel", responses=problems(NotFoundError, ConflictError))
def cancel_job(job_id: JobId, session: SessionDep) -> JobOut:
    """Stops a queued or running job, which then stores nothing. Cancelling it again changes nothing."""
    return JobOut.model_validate(service.cancel_job(session, job_id))
