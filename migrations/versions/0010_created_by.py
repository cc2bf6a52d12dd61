"""The name of the API key that made each thing. Quotes and studies hold it in their documents."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    for table in ("stations", "station_revisions", "parameter_sets", "backtests", "jobs"):
        op.add_column(table, sa.Column("created_by", sa.String(64)))
