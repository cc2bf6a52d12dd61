"""An engine on a SQLite file."""

import os
import sqlite3
import tempfile
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from weakref import WeakSet

import sqlalchemy
from sqlalchemy import URL, Engine, event, exc, text
from sqlalchemy.engine import ExceptionContext

BUSY_SECONDS = 30
_ROOM_FOR_A_QUOTE = 2**17

_creating = threading.Lock()
_found_locked: WeakSet[Engine] = WeakSet()


def create_engine(url: URL, **options: Any) -> Engine:
    engine = sqlalchemy.create_engine(url, connect_args={"timeout": BUSY_SECONDS}, **options)
    if url.query.get("mode", "rwc") == "rwc":
        event.listen(engine, "do_connect", lambda *_: _create_private(database_file(url)))
    event.listen(engine, "connect", _configure)
    event.listen(engine, "handle_error", _note_lock)
    return engine


def database_file(url: URL) -> Path:
    name = url.database or ""
    return Path(unquote(urlsplit(name).path) if "uri" in url.query and name.startswith("file:") else name).resolve()


def check_writable(engine: Engine) -> None:
    with engine.connect() as connection:
        connection.execute(text("SELECT version_num FROM alembic_version"))
    file = database_file(engine.url)
    try:
        # SQLite can do without the right to add files, if its own are there.
        with suppress(PermissionError), tempfile.TemporaryFile(dir=file.parent) as trial:
            trial.write(bytes(_ROOM_FOR_A_QUOTE))
        # Writers take turns, so a lock is a fault only once one of them has waited in vain.
        if engine in _found_locked:
            with closing(sqlite3.connect(file, timeout=1)) as writer:
                writer.execute("BEGIN IMMEDIATE")
            _found_locked.discard(engine)
    except (OSError, sqlite3.OperationalError) as error:
        raise exc.OperationalError(None, None, error) from error


def _create_private(file: Path) -> None:
    """SQLite would let everyone read a new file. It gives the -wal and -shm files the mode of this one."""
    # Closing a file drops every lock that the process has on it, so no other thread may have connected by then.
    # If the file cannot be made, SQLite says why.
    with _creating, suppress(OSError):
        os.close(os.open(file, os.O_CREAT | os.O_EXCL, 0o600))


def _configure(connection: sqlite3.Connection, _record: object) -> None:
    # FULL syncs the log at every commit, so that an acknowledged write survives a power cut.
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA foreign_keys=ON")
    # When two processes switch a new file to WAL at once, one is refused without the usual wait.
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _note_lock(context: ExceptionContext) -> None:
    if getattr(context.original_exception, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY and context.engine:
        _found_locked.add(context.engine)
