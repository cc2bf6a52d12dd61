"""Four more options of a calibration. Sets from before have none of what they add."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    for name in ("day_shape", "seasonal_kappa", "spread_trend", "wander"):
        op.add_column("parameter_sets", sa.Column(name, sa.Boolean))
