"""Which workers are alive. DBOS itself does not notice a dead one."""

from sqlalchemy import ColumnElement, Double, delete, literal_column, select, update
from sqlalchemy.orm import Session

from degreedesk.service.jobs.tables import Heartbeat

_CLOCKS = {
    "postgresql": "CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS double precision)",
    "sqlite": "((julianday('now') - 2440587.5) * 86400)",
}


def beat(session: Session, worker_id: str, seconds: float) -> None:
    """Vouch for the worker for so many seconds more."""
    expires_at = now(session) + seconds
    # Not read first: after an outage, another worker may be deleting the row.
    renewal = update(Heartbeat).where(Heartbeat.worker_id == worker_id).values(expires_at=expires_at)
    if not session.scalar(renewal.returning(Heartbeat.worker_id)):
        session.add(Heartbeat(worker_id=worker_id, expires_at=expires_at))


def live_workers(session: Session) -> set[str]:
    return set(session.scalars(select(Heartbeat.worker_id).where(Heartbeat.expires_at > now(session))))


def retire(session: Session, worker_id: str) -> None:
    session.execute(delete(Heartbeat).where(Heartbeat.worker_id == worker_id))


def forget_dead_workers(session: Session) -> None:
    session.execute(delete(Heartbeat).where(Heartbeat.expires_at < now(session)))


def now(session: Session) -> ColumnElement[float]:
    """Seconds since 1970, on the database's clock."""
    return literal_column(_CLOCKS[session.get_bind().dialect.name], Double())
