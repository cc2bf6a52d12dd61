"""A consistent copy of a SQLite database that is in use."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import make_url

from app.errors import StartError


def back_up(database_url: str, file: Path) -> None:
    """VACUUM INTO reads one snapshot. SQLite's `.backup` starts again at every write, so may never end."""
    url = make_url(database_url)
    if url.get_backend_name() != "sqlite":
        raise StartError("this command copies SQLite only. Back up Postgres with pg_dump.")
    try:
        with closing(sqlite3.connect(f"{Path(url.database or '').resolve().as_uri()}?mode=rw", uri=True)) as source:
            source.execute("VACUUM INTO ?", [str(file)])
    except sqlite3.Error as error:
        raise StartError(f"cannot back up {url.database} to {file}: {error}.") from None
