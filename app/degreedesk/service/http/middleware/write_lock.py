"""How a request waits for SQLite's write lock.

SQLite's own wait starts with a millisecond, which is a whole commit, and grows to 100 at a time, so that on a busy
server newcomers pass a request for seconds.
"""

import sqlite3
import time

from sqlalchemy import Engine, event

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 1e-4, 2e-3
_PASSING = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_BUSY_RECOVERY)
# The statements before which the driver would begin a transaction itself.
_WRITES = ("INSERT", "UPDATE", "DELETE")


def wait_in_short_steps(engine: Engine) -> None:
    if engine.name == "sqlite":
        for execution in ("do_execute", "do_executemany"):
            event.listen(engine, execution, _lock_before_writing)


def _lock_before_writing(cursor: sqlite3.Cursor, statement: str, *_: object) -> None:
    connection = cursor.connection
    if connection.in_transaction or not statement.startswith(_WRITES):
        return
    [patience_ms] = connection.execute("PRAGMA busy_timeout").fetchone()
    deadline, pause = time.monotonic() + patience_ms / 1000, _FIRST_PAUSE_SECONDS
    connection.execute("PRAGMA busy_timeout = 0")
    try:
        while not connection.in_transaction:
            try:
                connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode not in _PASSING or time.monotonic() > deadline:
                    raise
                time.sleep(pause := min(1.3 * pause, _LONGEST_PAUSE_SECONDS))
    finally:
        connection.execute(f"PRAGMA busy_timeout = {patience_ms}")
