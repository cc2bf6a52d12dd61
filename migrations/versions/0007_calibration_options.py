"""Three more options of a calibration, and the daily mean of stations that a few days of extremes had taken over."""

from datetime import date, timedelta

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_ENOUGH_EXTREMES = 3650
_STATIONS = sa.table(
    "stations",
    sa.column("id"),
    sa.column("daily_mean"),
    sa.column("first_date", sa.Date),
    sa.column("last_date", sa.Date),
    sa.column("days"),
)
_YEARS = sa.text("SELECT year, celsius FROM observation_years WHERE station_id = :id ORDER BY revision")


def upgrade() -> None:
    op.add_column("parameter_sets", sa.Column("seasonal_trend", sa.Boolean))
    op.add_column("parameter_sets", sa.Column("level_doubt", sa.Double))
    op.add_column("parameter_sets", sa.Column("seasonal_skew", sa.Boolean))
    op.execute(
        "UPDATE parameter_sets SET seasonal_trend = false, level_doubt = 0, seasonal_skew = false "
        "WHERE station_id IS NOT NULL"
    )
    short = sa.select(_STATIONS.c.id).where(_STATIONS.c.days < _ENOUGH_EXTREMES)
    for id in op.get_bind().scalars(short).all():
        _summarise_again(id)


def _summarise_again(id: str) -> None:
    """Only the station's summary changes, and none of its observations."""
    connection, extremes, reported = op.get_bind(), 0, []
    latest = {row.year: row.celsius for row in connection.execute(_YEARS, {"id": id})}
    for year, celsius in latest.items():
        tmax, tmin, tavg = np.isfinite(np.frombuffer(celsius, "<f8").reshape(3, -1))
        extremes += (tmax & tmin).sum()
        reported += [date(year, 1, 1) + timedelta(days=day) for day in np.flatnonzero(tavg).tolist()]
    if 0 < extremes < min(len(reported) / 2, _ENOUGH_EXTREMES):
        summary = {"first_date": min(reported), "last_date": max(reported), "days": len(reported)}
        connection.execute(_STATIONS.update().where(_STATIONS.c.id == id).values(daily_mean="reported", **summary))
