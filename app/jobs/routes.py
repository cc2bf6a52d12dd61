from fastapi import APIRouter

from app.errors import NotFoundError, problems
from app.jobs.schemas import JobOut
from app.jobs.tables import Job
from app.schemas import Id
from app.transaction import SessionDep

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"])


@router.get("/{job_id}", responses=problems(NotFoundError))
def read_job(job_id: Id, session: SessionDep) -> JobOut:
    job = session.get(Job, job_id)
    if job is None:
        raise NotFoundError("job", job_id)
    return JobOut.model_validate(job)
