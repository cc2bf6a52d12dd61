"""Stations and their observations."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _station_key() -> sa.Column[str]:
    return sa.Column("station_id", sa.String(40), sa.ForeignKey("stations.id", ondelete="CASCADE"), primary_key=True)


def upgrade() -> None:
    op.create_table(
        "stations",
        sa.Column("id", sa.String(40), primary_key=True),
        sa.Column("name", sa.String(200), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False, index=True),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("daily_mean", sa.String(20)),
        sa.Column("first_date", sa.Date),
        sa.Column("last_date", sa.Date),
        sa.Column("days", sa.Integer, nullable=False),
    )
    op.create_table(
        "station_revisions",
        sa.Column("id", sa.String(40), nullable=False),
        _station_key(),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("action", sa.String(20), nullable=False),
        sa.Column("added", sa.Integer, nullable=False),
        sa.Column("corrected", sa.Integer, nullable=False),
        sa.Column("removed", sa.Integer, nullable=False),
        sa.Column("report", sa.JSON),
        sa.UniqueConstraint("id", name="uq_station_revisions_id"),
    )
    op.create_table(
        "observation_years",
        _station_key(),
        sa.Column("year", sa.Integer, primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("celsius", sa.LargeBinary, nullable=False),
    )
