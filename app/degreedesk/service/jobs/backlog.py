"""The work that waits for a worker. DBOS's own listings cannot be joined to jobs, so this reads its table."""

from sqlalchemy import TableClause, column, func, select, table
from sqlalchemy.orm import Session

from degreedesk.service.db import utc_now
from degreedesk.service.jobs import heartbeats
from degreedesk.service.jobs.queue import CHUNK_QUEUE, SCHEMA
from degreedesk.service.jobs.tables import UNFINISHED, Job, Status

_COLUMNS = ("workflow_uuid", "parent_workflow_id", "status", "queue_name", "executor_id", "updated_at")


def longest_wait(session: Session) -> float:
    """In seconds. A job runs from its first chunk on, so under a backlog it is the later chunks that wait."""
    workflows = _workflows(session)
    work = workflows.c
    orphaned = (work.status == "PENDING") & work.executor_id.not_in(heartbeats.live_workers(session))
    work_wait = session.scalar(
        select(heartbeats.now(session) - func.min(work.updated_at) / 1000.0)
        .join_from(workflows, Job, Job.id == func.coalesce(work.parent_workflow_id, work.workflow_uuid))
        .where((work.status == "ENQUEUED") | orphaned, Job.status.in_(UNFINISHED))
    )
    oldest = session.scalar(select(func.min(Job.created_at)).where(Job.status == Status.QUEUED))
    return max(work_wait or 0, (utc_now() - oldest).total_seconds() if oldest else 0)


def unwanted_chunks(session: Session) -> list[str]:
    """The queued chunks of jobs that have ended."""
    work = _workflows(session).c
    chunks = select(work.workflow_uuid).join(Job, Job.id == work.parent_workflow_id)
    queued = chunks.where(work.status == "ENQUEUED", work.queue_name == CHUNK_QUEUE)
    # A statement takes only so many ids.
    return list(session.scalars(queued.where(Job.status.not_in(UNFINISHED)).limit(10_000)))


def _workflows(session: Session) -> TableClause:
    schema = None if session.get_bind().dialect.name == "sqlite" else SCHEMA
    return table("workflow_status", *map(column, _COLUMNS), schema=schema)
