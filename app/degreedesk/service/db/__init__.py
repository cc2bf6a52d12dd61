"""The database: engine, base table, column types and ids."""

import json
import secrets
import time
from datetime import UTC, datetime
from typing import Any, ClassVar, TypeVar

from sqlalchemy import JSON, DateTime, Dialect, Double, Engine, MetaData, String, TypeDecorator, event, exc, make_url
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column, sessionmaker

from degreedesk.errors import ErrorCode, NotFound
from degreedesk.service.db import postgres, sqlite

Sessions = sessionmaker[Session]
Found = TypeVar("Found")
ID = String(40)
START_OF_TIME, END_OF_TIME = (datetime(year, 1, 1, tzinfo=UTC) for year in (1970, 9000))
OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
"""What is raised when the database is down, read-only, full or overloaded, so that the same work may succeed later."""


class Timestamp(TypeDecorator[datetime]):
    """A moment in UTC. SQLite keeps no zone, and Postgres answers in the connection's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar = {datetime: Timestamp, float: Double, dict[str, Any]: JSON, list[Any]: JSON}


class Attributed:
    """A row that bears the name of the API key that made it, which it takes from the session."""

    created_by: Mapped[str | None] = mapped_column(String(64))


def creator_of(session: Session) -> str | None:
    return session.info.get("created_by")


@event.listens_for(Session, "transient_to_pending")
def _attribute(session: Session, row: object) -> None:
    if isinstance(row, Attributed):
        row.created_by = creator_of(session)


def found(row: Found | None, code: ErrorCode, id: str, field: str | None = None) -> Found:
    """`field` is the request's field that held the id."""
    if row is None:
        raise NotFound(code, id, field)
    return row


def new_id(prefix: str) -> str:
    """An id such as `stn_064...`. Time comes first, so that new rows land at the end of the index."""
    return f"{prefix}_{time.time_ns() // 1000:014x}{secrets.token_hex(6)}"


def utc_now() -> datetime:
    return datetime.now(UTC)


def create_engine(database_url: str, connections: int = 5) -> Engine:
    """An engine on which both databases read committed data and a transaction locks from its first write.

    So to serialise work on a row, update it first: SQLite ignores FOR UPDATE.
    """
    url = make_url(database_url)
    options: dict[str, Any] = {"json_serializer": _compact_json, "pool_size": connections, "hide_parameters": True}
    return (sqlite if url.get_backend_name() == "sqlite" else postgres).create_engine(url, **options)


def check_writable(engine: Engine) -> None:
    """Raises one of OUTAGES unless the database answers and would take a write. It stores nothing."""
    (sqlite if engine.name == "sqlite" else postgres).check_writable(engine)


def create_sessions(engine: Engine) -> Sessions:
    return sessionmaker(engine, expire_on_commit=False)


def _compact_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)
