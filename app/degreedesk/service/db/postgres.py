"""An engine on Postgres, reached directly or through a pooler, on which every outage is a prompt OperationalError."""

from contextlib import suppress
from functools import partial
from typing import Any
from weakref import WeakSet

import psycopg
import sqlalchemy
from psycopg.errors import DiskFull, ReadOnlySqlTransaction
from sqlalchemy import URL, Engine, event, exc, text
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.pool import ConnectionPoolEntry

from degreedesk.service.db.watch import Connection, Watch

# Without these, a connection to a machine that has gone seems sound for many minutes.
_TIMEOUTS = {"connect_timeout": 2, "tcp_user_timeout": 5000, "keepalives_idle": 2, "keepalives_interval": 1}
_READ_ONLY_SIGNS = ("default_transaction_read_only", "in_hot_standby")
_A_MEGABYTE = "CREATE TEMPORARY TABLE room AS SELECT repeat('x', 1000) FROM generate_series(1, 1000)"

_found_full: WeakSet[Engine] = WeakSet()


def create_engine(url: URL, **options: Any) -> Engine:
    engine = sqlalchemy.create_engine(url, max_overflow=4, pool_pre_ping=True, **options)
    watch = Watch(_TIMEOUTS | dict(engine.dialect.create_connect_args(url)[1]))
    event.listen(engine, "do_connect", lambda *_: _connect(watch))
    event.listen(engine, "checkin", partial(_drop_if_read_only, watch))
    event.listen(engine, "checkin", watch.note_return)
    event.listen(engine, "engine_disposed", watch.end)
    event.listen(engine, "handle_error", _as_outage)
    return engine


def check_writable(engine: Engine) -> None:
    with engine.connect() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = version_num WHERE false"))
        # Only a new file shows whether there is room, which is too dear to try without cause.
        if engine in _found_full:
            with suppress(exc.ProgrammingError):  # the role may not make temporary tables
                connection.execute(text(_A_MEGABYTE))
            _found_full.discard(engine)


def _connect(watch: Watch) -> Connection:
    connection = watch.connect()
    if watch.backends[connection]:
        # If the network fails in mid-transaction, the server may never hear us leave, and keep our locks for hours.
        connection.execute("SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5")
    else:
        # A statement prepared in one transaction would be missing, or be another's, in the next.
        connection.prepare_threshold = None
    connection.autocommit = False
    return connection


def _drop_if_read_only(watch: Watch, connection: Connection | None, entry: ConnectionPoolEntry) -> None:
    """It may stay so when a new one would not. A pooler's report is not heeded, since it may be an old one."""
    if connection and watch.backends[connection] and "on" in map(connection.info.parameter_status, _READ_ONLY_SIGNS):
        entry.invalidate()


def _as_outage(context: ExceptionContext) -> exc.OperationalError | None:
    cause = context.original_exception
    if isinstance(cause, DiskFull) and context.engine:
        _found_full.add(context.engine)
    if isinstance(cause, ReadOnlySqlTransaction):
        # This empties the pool, whose other connections lead to the same demoted server.
        context.is_disconnect = True
    if context.is_disconnect and isinstance(cause, psycopg.Error):
        return exc.OperationalError(context.statement, None, cause, connection_invalidated=True)
    return None
