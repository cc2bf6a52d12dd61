import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from app.db import Base, create_engine
from app.errors import StartError
from app.migrate import migrate
from app.settings import Settings
from app.startup import prepare_database

QUEUE_TABLES = ("dbos_", "workflow_", "operation_", "notifications", "streams", "queues", "application_", "external_")


def test_migrations_from_empty_match_the_tables(engine):
    migrate(engine)
    with engine.connect() as connection:
        differences = compare_metadata(MigrationContext.configure(connection), Base.metadata)
    assert [difference for difference in differences if not is_of_the_queue(difference)] == []


def is_of_the_queue(difference):
    """On SQLite the job engine's tables lie among ours."""
    if difference[0] not in ("remove_table", "remove_index"):
        return False
    return getattr(difference[1], "table", difference[1]).name.startswith(QUEUE_TABLES)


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
