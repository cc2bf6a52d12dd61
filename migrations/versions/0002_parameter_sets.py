"""Parameter sets."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "parameter_sets",
        sa.Column("id", sa.String(40), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("model", sa.String(20), nullable=False),
        sa.Column("parameters", sa.JSON, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("station_id", sa.String(40)),
        sa.Column("revision", sa.Integer),
        sa.Column("daily_mean", sa.String(20)),
        sa.Column("start", sa.Date),
        sa.Column("end", sa.Date),
        sa.Column("estimator", sa.String(20)),
        sa.Column("mean_harmonics", sa.Integer),
        sa.Column("variance_harmonics", sa.Integer),
        sa.Column("trend", sa.String(20)),
        sa.Column("window_days", sa.Integer),
        sa.Column("standard_errors", sa.JSON),
        sa.Column("diagnostics", sa.JSON),
        sa.PrimaryKeyConstraint("id", name="pk_parameter_sets"),
        sa.ForeignKeyConstraint(["station_id"], ["stations.id"], name="fk_parameter_sets_station_id"),
    )
    op.create_index("ix_parameter_sets_created_at", "parameter_sets", ["created_at"])
    op.create_index("ix_parameter_sets_station_id", "parameter_sets", ["station_id"])
