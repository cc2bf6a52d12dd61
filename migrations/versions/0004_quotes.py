"""Quotes."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "quotes",
        sa.Column("id", sa.String(40), primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False, index=True),
        sa.Column("parameter_set_id", sa.String(40), sa.ForeignKey("parameter_sets.id"), index=True),
        sa.Column("station_id", sa.String(40), sa.ForeignKey("stations.id")),
        sa.Column("valuation_date", sa.Date, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
    )
    op.create_index("ix_quotes_station_id_created_at", "quotes", ["station_id", "created_at"])
