"""A consistent copy of a SQLite database that is in use."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import make_url

from degreedesk.errors import StartError
from degreedesk.service.db.sqlite import BUSY_SECONDS, database_file


def back_up(database_url: str, file: Path) -> None:
    """The copy takes the name `file` only when it is whole and on the disk."""
    url = make_url(database_url)
    if url.get_backend_name() != "sqlite":
        raise StartError(
            "this command copies SQLite only. Back up Postgres with pg_dump: see docs/operations/database.md."
        )
    database = database_file(url)
    try:
        if not database.is_file():
            raise StartError(f"there is no database at {database}. Check DEGREEDESK_DATABASE_URL.")
        if os.path.lexists(file):
            raise FileExistsError
        # A folder, because SQLite puts a journal beside the copy.
        with tempfile.TemporaryDirectory(".partial", f"{file.name}.", file.parent) as folder:
            draft = Path(folder, "copy").absolute()
            draft.touch(0o600)
            _copy(database, draft)
            _sync(draft)
            _rename(draft, file)
        if os.name == "posix":
            _sync(file.parent)
    except FileExistsError:
        raise StartError(f"{file} exists, and a backup overwrites nothing. Give another name.") from None
    except OSError as error:
        raise StartError(f"cannot back up {database} to {file}: {error.strerror}.") from None
    except sqlite3.Error as error:
        raise StartError(f"cannot back up {database} to {file}: {error}.") from None


def _copy(database: Path, draft: Path) -> None:
    """VACUUM INTO reads one snapshot. SQLite's `.backup` starts again at every write, so may never end."""
    with closing(sqlite3.connect(f"{database.as_uri()}?mode=rw", BUSY_SECONDS, uri=True)) as source:
        if not source.execute("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").fetchone():
            raise StartError(f"{database} is not a degreedesk database. Check DEGREEDESK_DATABASE_URL.")
        source.execute("VACUUM INTO ?", [str(draft)])


def _rename(draft: Path, file: Path) -> None:
    """Unlike a rename, a link fails if the name has been taken meanwhile."""
    try:
        os.link(draft, file)
    except OSError:
        if os.path.lexists(file):
            raise FileExistsError from None
        # Some file systems, such as FAT and many network shares, have no links.
        draft.rename(file)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
