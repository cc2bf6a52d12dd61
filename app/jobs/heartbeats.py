"""Which workers are alive. DBOS itself does not notice a dead one."""

from sqlalchemy import ColumnElement, Double, delete, literal_column, select
from sqlalchemy.orm import Session

from app.jobs.tables import Heartbeat

_CLOCKS = {
    "postgresql": "CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS double precision)",
    "sqlite": "((julianday('now') - 2440587.5) * 86400)",
}


def beat(session: Session, worker_id: str, seconds: float) -> None:
    """Vouch for the worker for so many seconds more."""
    session.merge(Heartbeat(worker_id=worker_id, expires_at=_now(session) + seconds))


def live_workers(session: Session) -> set[str]:
    return set(session.scalars(select(Heartbeat.worker_id).where(Heartbeat.expires_at > _now(session))))


def retire(session: Session, worker_id: str) -> None:
    session.execute(delete(Heartbeat).where(Heartbeat.worker_id == worker_id))


def forget_dead_workers(session: Session) -> None:
    session.execute(delete(Heartbeat).where(Heartbeat.expires_at < _now(session)))


def _now(session: Session) -> ColumnElement[float]:
    return literal_column(_CLOCKS[session.get_bind().dialect.name], Double())
