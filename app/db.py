"""The database: engine, base table, column types and ids."""

import json
import secrets
import sqlite3
import time
from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import JSON, DateTime, Dialect, Double, Engine, MetaData, String, TypeDecorator, event, exc, make_url
from sqlalchemy import create_engine as create_sqlalchemy_engine
from sqlalchemy.orm import DeclarativeBase, Session, sessionmaker

Sessions = sessionmaker[Session]
ID = String(40)
OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
"""What is raised when the database is down, unreachable or overloaded, so that the same work may succeed later."""

_SQLITE_BUSY_SECONDS = 30
# Without these, a server that has gone silent holds a request for many minutes.
_POSTGRES_TIMEOUTS = {"connect_timeout": 2, "tcp_user_timeout": 5000, "keepalives_idle": 2, "keepalives_interval": 1}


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
    if url.get_backend_name() != "sqlite":
        timeouts = {name: value for name, value in _POSTGRES_TIMEOUTS.items() if name not in url.query}
        return create_sqlalchemy_engine(url, connect_args=timeouts, pool_pre_ping=True, max_overflow=4, **options)
    engine = create_sqlalchemy_engine(url, connect_args={"timeout": _SQLITE_BUSY_SECONDS}, **options)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def create_sessions(engine: Engine) -> Sessions:
    return sessionmaker(engine, expire_on_commit=False)


def _compact_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    # FULL syncs the log at every commit, so that an acknowledged write survives a power cut.
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA foreign_keys=ON")
    # When two processes switch a new file to WAL at once, one is refused without the usual wait.
    deadline = time.monotonic() + _SQLITE_BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
