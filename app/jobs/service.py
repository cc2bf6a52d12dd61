"""A job's life. Each change is one conditional update, so a job that has ended stays as it ended."""

from typing import Any

from sqlalchemy import func, literal, select, update
from sqlalchemy.orm import Session

from app.db import Timestamp, new_id, utc_now
from app.errors import BusyError, ConflictError, NotFoundError, ServiceError
from app.jobs.tables import UNFINISHED, Job, Status
from app.jobs.task import Json

_ADMISSION_LOCK = 0x6A6F6273


def create_job(session: Session, kind: str, payload: Json, limit: int) -> Job:
    # Submissions take turns, so that none slips past the limit. On SQLite the insert sees to that.
    if session.get_bind().dialect.name == "postgresql":
        session.execute(select(func.pg_advisory_xact_lock(_ADMISSION_LOCK)))
    job = Job(id=new_id("job"), kind=kind, payload=payload)
    session.add(job)
    session.flush()
    if session.execute(select(func.count()).where(Job.status.in_(UNFINISHED))).scalar_one() > limit:
        detail = f"The limit of {limit} queued or running jobs is reached. Wait for one to finish, or cancel one."
        raise BusyError("too_many_jobs", detail)
    return job


def get_job(session: Session, job_id: str) -> Job:
    job = session.get(Job, job_id)
    if job is None:
        raise NotFoundError("job", job_id)
    return job


def cancel_job(session: Session, job_id: str) -> Job:
    """Workers see the status change, and drop the job's chunks."""
    _change(session, job_id, status=Status.CANCELLED, finished_at=utc_now())
    job = get_job(session, job_id)
    if job.status != Status.CANCELLED:
        raise ConflictError("job_finished", f"The job has already {job.status}, so there is nothing to cancel.")
    return job


def is_unfinished(session: Session, job_id: str) -> bool:
    return session.scalar(select(Job.status).where(Job.id == job_id)) in UNFINISHED


def start_job(session: Session, job_id: str) -> bool:
    """False if the job has ended."""
    started_at = func.coalesce(Job.started_at, literal(utc_now(), Timestamp))
    return _change(session, job_id, status=Status.RUNNING, started_at=started_at)


def advance_job(session: Session, job_id: str, progress: float) -> None:
    _change(session, job_id, Job.progress < progress, progress=progress)


def succeed_job(session: Session, job_id: str, result_url: str) -> bool:
    """False if the job has ended, and the result must then be rolled back."""
    return _change(session, job_id, status=Status.SUCCEEDED, progress=1.0, result_url=result_url, finished_at=utc_now())


def fail_job(session: Session, job_id: str, error: ServiceError) -> None:
    _change(session, job_id, status=Status.FAILED, error=error.problem().model_dump(), finished_at=utc_now())


def _change(session: Session, job_id: str, *conditions: Any, **values: Any) -> bool:
    change = update(Job).where(Job.id == job_id, Job.status.in_(UNFINISHED), *conditions).values(values)
    return session.scalar(change.returning(Job.id)) is not None
