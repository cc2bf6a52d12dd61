"""Brings a database's schema up to date. Any number of processes may do so at once."""

import logging
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from sqlalchemy import Engine, func, select, text

from degreedesk.service.db.sqlite import database_file
from degreedesk.service.jobs.queue import migrate_queue

log = logging.getLogger(__name__)

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the migrations inside the package, and a checkout at its top.
_MIGRATIONS = _PACKAGE / "migrations" if (_PACKAGE / "migrations").is_dir() else _PACKAGE.parents[1] / "migrations"
_MIGRATION_LOCK = 0x6D696772


def migrate(engine: Engine) -> None:
    if engine.name == "sqlite":
        _upgrade(engine)
        _warn_if_public(database_file(engine.url))
    else:
        with _turn(engine):
            _upgrade(engine)


def _upgrade(engine: Engine) -> None:
    config = Config()
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    with engine.begin() as connection:
        if engine.name == "sqlite":
            # This takes the lock, and makes the upgrade one transaction: the driver begins none for DDL.
            connection.execute(text("BEGIN IMMEDIATE"))
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
    migrate_queue(engine)


@contextmanager
def _turn(engine: Engine) -> Iterator[None]:
    """Holds a transaction's lock, the one kind that passes through a pooler.

    DBOS builds indexes concurrently, which waits for every older snapshot. So nobody blocks on the lock.
    """
    with engine.connect() as connection:
        while not connection.scalar(select(func.pg_try_advisory_xact_lock(_MIGRATION_LOCK))):
            connection.rollback()
            time.sleep(0.1)
        # The turn may be long. Being a new statement, this also lets go of the last one's snapshot.
        connection.execute(text("SET LOCAL idle_in_transaction_session_timeout = 0"))
        yield


def _warn_if_public(file: Path) -> None:
    """The mode is left as it is, since another user's backup or worker may rely on it."""
    if os.name == "posix" and file.stat().st_mode & stat.S_IROTH:
        log.warning("every user may read the database. To stop that: chmod o-rw %s*", file)
