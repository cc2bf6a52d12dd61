"""A job's life. Each change is one conditional update, so a job that has ended stays as it ended."""

from typing import Any

from sqlalchemy import Row, func, literal, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, aliased

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.problems import Problem
from degreedesk.service.db import Timestamp, found, utc_now
from degreedesk.service.db.holds import hold, release
from degreedesk.service.jobs.tables import UNFINISHED, Job, Status
from degreedesk.service.jobs.task import Pinned

_ADMISSION_LOCK = 0x6A6F6273


def create_job(session: Session, job: Job, limit: int) -> None:
    # Submissions take turns, so that none slips past the limit. On SQLite the insert sees to that.
    if session.get_bind().dialect.name == "postgresql":
        session.execute(select(func.pg_advisory_xact_lock(_ADMISSION_LOCK)))
    session.add(job)
    try:
        session.flush()
    except IntegrityError:
        detail = "The parameter set, the station or the forecast has just been deleted."
        raise Refusal(ErrorCode.DELETED_MEANWHILE, detail) from None
    counts = select(func.count(), func.count().filter(Job.created_by == job.created_by))
    everyones, own = session.execute(counts.where(Job.status.in_(UNFINISHED))).one()
    # However many the others have, each key may have a tenth of the limit.
    if everyones > limit and own > max(limit // 10, 1):
        detail = f"The limit of {limit} queued or running jobs is reached. Wait for one to finish, or cancel one."
        raise Refusal(ErrorCode.TOO_MANY_JOBS, detail)


def get_job(session: Session, job_id: str) -> Job:
    return found(session.get(Job, job_id), ErrorCode.JOB_NOT_FOUND, job_id)


def cancel_job(session: Session, job_id: str) -> Job:
    """Workers see the status change, and drop the job's chunks."""
    _end(session, job_id, Status.CANCELLED)
    job = get_job(session, job_id)
    if job.status != Status.CANCELLED:
        raise Refusal(ErrorCode.JOB_FINISHED, f"The job has already {job.status}, so there is nothing to cancel.")
    return job


def is_unfinished(session: Session, job_id: str) -> bool:
    return session.scalar(select(Job.status).where(Job.id == job_id)) in UNFINISHED


def work_of(session: Session, job_id: str) -> Row[Any] | None:
    """Its `kind` and `payload`; None if it has ended."""
    return session.execute(select(Job.kind, Job.payload).where(Job.id == job_id, Job.status.in_(UNFINISHED))).first()


def unfinished_jobs(session: Session) -> list[str]:
    return list(session.scalars(select(Job.id).where(Job.status.in_(UNFINISHED))))


def has_earlier_twin(session: Session, job_id: str) -> bool:
    """Whether it and an earlier job that makes the same are both unfinished."""
    own = aliased(Job)
    twins = select(Job.id).join(own, (own.id == job_id) & (own.makes == Job.makes) & (own.created_at > Job.created_at))
    return session.scalar(twins.where(Job.status.in_(UNFINISHED), own.status.in_(UNFINISHED)).limit(1)) is not None


def pin_job(session: Session, job_id: str, draft: Json, pinned: Pinned) -> None:
    """Unless another worker has been first."""
    if _change(session, job_id, makes=Job.makes) and session.scalar(select(Job.payload).filter_by(id=job_id)) == draft:
        _change(session, job_id, payload=pinned.payload, makes=pinned.makes)
        release(session, [job_id])
        hold(session, job_id, pinned.held)


def start_job(session: Session, job_id: str) -> bool:
    """False if the job has ended."""
    started_at = func.coalesce(Job.started_at, literal(utc_now(), Timestamp))
    return _change(session, job_id, status=Status.RUNNING, started_at=started_at)


def advance_job(session: Session, job_id: str, progress: float) -> None:
    _change(session, job_id, Job.progress < progress, progress=progress)


def succeed_job(session: Session, job_id: str, result_url: str) -> bool:
    """False if the job has ended, and the result must then be rolled back."""
    return _end(session, job_id, Status.SUCCEEDED, progress=1.0, result_url=result_url)


def fail_job(session: Session, job_id: str, error: Refusal) -> None:
    _end(session, job_id, Status.FAILED, error=Problem.of(error).model_dump())


def _end(session: Session, job_id: str, status: Status, **values: Any) -> bool:
    released: dict[str, Any] = {"parameter_set_id": None, "station_id": None, "forecast_id": None, "payload": {}}
    ended = _change(session, job_id, status=status, finished_at=utc_now(), **released, **values)
    release(session, [job_id])
    return ended


def _change(session: Session, job_id: str, *conditions: Any, **values: Any) -> bool:
    change = update(Job).where(Job.id == job_id, Job.status.in_(UNFINISHED), *conditions).values(values)
    return session.scalar(change.returning(Job.id)) is not None
