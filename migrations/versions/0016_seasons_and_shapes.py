"""Six more options of a calibration. Sets from before have none of what they add."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    for name in ("day_shape", "seasonal_kappa", "spread_trend", "wander", "daily_dependence"):
        op.add_column("parameter_sets", sa.Column(name, sa.Boolean))
    op.add_column("parameter_sets", sa.Column("forecast_fading", sa.Double))
    op.execute(
        "UPDATE parameter_sets SET day_shape = false, seasonal_kappa = false, spread_trend = false, wander = false, "
        "daily_dependence = false, forecast_fading = 0 WHERE station_id IS NOT NULL"
    )
