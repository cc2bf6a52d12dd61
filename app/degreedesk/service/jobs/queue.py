"""The side of the job engine that accepts work. It runs nothing, so a server needs no worker to use it."""

from dbos import DBOS, DBOSClient, DBOSPortableJSONSerializer, EnqueueOptions
from dbos._migration import ensure_dbos_schema, run_dbos_migrations, should_migrate  # noqa: PLC2701
from sqlalchemy import Engine
from sqlalchemy.orm import Session

APPLICATION = "degreedesk"
# By default DBOS hashes the source for this, and an upgrade would strand the jobs that are waiting.
ENGINE_VERSION = "1"
JOB_WORKFLOW = "job"
JOB_QUEUE = "jobs"
CHUNK_QUEUE = "chunks"
SCHEMA = "dbos"


class JobQueue:
    def __init__(self, engine: Engine) -> None:
        self._client = DBOSClient(
            system_database_engine=engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION,
            lazy=True,
            retry_connection_errors=False,
        )

    def enqueue(self, session: Session, job_id: str) -> None:
        options = EnqueueOptions(
            workflow_name=JOB_WORKFLOW, queue_name=JOB_QUEUE, workflow_id=job_id, app_version=ENGINE_VERSION
        )
        self._client.enqueue_in_transaction(session, options, job_id)


def migrate_queue(engine: Engine) -> None:
    """Create or upgrade the job engine's own tables. On Postgres, callers must take turns."""
    if engine.name == "sqlite":
        DBOS.migrate(engine.url.render_as_string(hide_password=False))
    # DBOS.migrate would make these calls with prepared statements and a session's lock, and a pooler breaks both.
    elif should_migrate(engine, SCHEMA, use_listen_notify=True):
        ensure_dbos_schema(engine, SCHEMA)
        run_dbos_migrations(engine, SCHEMA, use_listen_notify=True)
