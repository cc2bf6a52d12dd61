"""The marks of doubted and confirmed values, and their counts. What was stored before has none, and stays observed."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("observation_years", sa.Column("marks", sa.LargeBinary))
    op.add_column("stations", sa.Column("doubted_days", sa.Integer, nullable=False, server_default="0"))
    for count in ("doubted", "confirmed"):
        op.add_column("station_revisions", sa.Column(count, sa.Integer, nullable=False, server_default="0"))
