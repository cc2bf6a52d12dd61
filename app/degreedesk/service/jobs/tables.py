from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import ID, Attributed, Base, utc_now
from degreedesk.service.db.holds import index_where_named


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class Job(Attributed, Base):
    """What clients see of a job. It outlives the engine's records, which are pruned, and its own `payload`."""

    __tablename__ = "jobs"
    __table_args__ = (Index(None, "status", "created_at", "id"), index_where_named("forecast_id"))

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    kind: Mapped[str] = mapped_column(String(40))
    payload: Mapped[Any] = mapped_column(JSON, nullable=False, deferred=True)
    subject: Mapped[dict[str, Any] | None]
    status: Mapped[str] = mapped_column(String(16), default=Status.QUEUED)
    progress: Mapped[float] = mapped_column(default=0.0)
    result_url: Mapped[str | None]
    error: Mapped[dict[str, Any] | None]
    created_at: Mapped[datetime] = mapped_column(index=True, default=utc_now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    # What the job reads, held against deletion until it ends.
    parameter_set_id: Mapped[str | None] = mapped_column(ID, ForeignKey("parameter_sets.id"))
    station_id: Mapped[str | None] = mapped_column(ID, ForeignKey("stations.id"))
    forecast_id: Mapped[str | None] = mapped_column(ID, ForeignKey("forecasts.id"))

    # A job waits for the earlier ones that make the same, which it may then use.
    makes: Mapped[str | None] = mapped_column(String(80))

    @property
    def result_id(self) -> str | None:
        return self.result_url and self.result_url.rpartition("/")[2]


class Heartbeat(Base):
    __tablename__ = "heartbeats"

    worker_id: Mapped[str] = mapped_column(ID, primary_key=True)
    # Seconds since 1970 on the database's clock, so that the workers' own clocks need not agree.
    expires_at: Mapped[float]
