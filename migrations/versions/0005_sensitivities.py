"""Sensitivity studies."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "sensitivities",
        sa.Column("id", sa.String(40), primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("parameter_set_id", sa.String(40), sa.ForeignKey("parameter_sets.id"), index=True),
        sa.Column("station_id", sa.String(40), sa.ForeignKey("stations.id"), index=True),
        sa.Column("document", sa.Text, nullable=False),
    )
