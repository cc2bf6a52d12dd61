"""The adjustments of a calibration. Earlier ones had none."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("parameter_sets", sa.Column("adjustments", sa.JSON))
    op.execute("UPDATE parameter_sets SET adjustments = '[]' WHERE station_id IS NOT NULL")
