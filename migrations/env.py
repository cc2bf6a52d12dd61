"""Alembic's entry point, for `degreedesk migrate` and for `alembic revision --autogenerate` in a checkout."""

from alembic import context
from sqlalchemy import Connection

import degreedesk.service.app  # noqa: F401  Declares every table.
from degreedesk.service.db import Base, create_engine
from degreedesk.service.settings import Settings


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=Base.metadata,
        # On SQLite the job engine's tables lie among ours.
        include_name=lambda name, kind, parents: kind != "table" or name in Base.metadata.tables,
        render_as_batch=True,
    )
    with context.begin_transaction():
        context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with create_engine(Settings().database_url).begin() as connection:
        run(connection)
