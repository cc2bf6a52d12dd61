import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from app.commands.migrate import migrate
from app.commands.startup import prepare_database
from app.db import Base, create_engine
from app.errors import StartError
from app.jobs.queue import migrate_queue
from app.settings import Settings


def test_migrations_from_empty_match_the_tables(engine, tmp_path):
    # On SQLite the job engine's tables lie among ours.
    queue_only = create_engine(f"sqlite:///{tmp_path}/queue.db")
    migrate_queue(queue_only)
    theirs = inspect(queue_only).get_table_names()
    queue_only.dispose()
    assert not Base.metadata.tables.keys() & theirs

    migrate(engine)
    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": lambda name, *_: name not in theirs})
        assert compare_metadata(context, Base.metadata) == []


def test_a_commit_waits_for_the_disk(engine):
    query, durable = ("PRAGMA synchronous", 2) if engine.name == "sqlite" else ("SHOW synchronous_commit", "on")
    with engine.connect() as connection:
        assert connection.scalar(text(query)) == durable


def test_a_database_from_a_later_release_is_refused(empty_database):
    with empty_database() as url:
        engine = create_engine(url)
        with engine.begin() as connection:
            connection.execute(text("CREATE TABLE alembic_version AS SELECT '9999' AS version_num"))
        engine.dispose()
        with pytest.raises(StartError, match="later release"):
            prepare_database(Settings(database_url=url))
