"""Stations, their revisions, and their observations a year to a row."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, LargeBinary, String
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import ID, Attributed, Base, utc_now


class Station(Attributed, Base):
    __tablename__ = "stations"

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    name: Mapped[str] = mapped_column(String(200))
    created_at: Mapped[datetime] = mapped_column(default=utc_now, index=True)
    # The latest revision and its summary, so that a list reads no observations.
    revision: Mapped[int] = mapped_column(default=0)
    daily_mean: Mapped[str | None] = mapped_column(String(20))
    first_date: Mapped[date | None]
    last_date: Mapped[date | None]
    days: Mapped[int] = mapped_column(default=0)
    doubted_days: Mapped[int] = mapped_column(server_default="0", default=0)
    extremes: Mapped[dict[str, Any]] = mapped_column(server_default="{}", default=dict)

    @property
    def last_day(self) -> date | None:
        """That of the daily means or, where there are none, of the extremes."""
        ends = (date.fromisoformat(extent["last_date"]) for extent in self.extremes.values())
        return self.last_date or max(ends, default=None)


class Revision(Attributed, Base):
    __tablename__ = "station_revisions"
    __table_args__ = (Index(None, "station_id", "created_at", "id"),)

    # Never used twice, unlike a number that was rolled back or the id of a station made again: the key of the cache.
    id: Mapped[str] = mapped_column(ID, unique=True)
    station_id: Mapped[str] = mapped_column(ID, ForeignKey("stations.id", ondelete="CASCADE"), primary_key=True)
    revision: Mapped[int] = mapped_column(primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=utc_now)
    action: Mapped[str] = mapped_column(String(20))
    # The revision that a restore brought back, or that an undo took out.
    target: Mapped[int | None]
    added: Mapped[int]
    corrected: Mapped[int]
    removed: Mapped[int]
    doubted: Mapped[int] = mapped_column(server_default="0")
    confirmed: Mapped[int] = mapped_column(server_default="0")
    report: Mapped[dict[str, Any] | None]


class ObservationYear(Base):
    """A calendar year as a revision left it. A revision writes only the years that it changes."""

    __tablename__ = "observation_years"

    station_id: Mapped[str] = mapped_column(ID, ForeignKey("stations.id", ondelete="CASCADE"), primary_key=True)
    year: Mapped[int] = mapped_column(primary_key=True)
    revision: Mapped[int] = mapped_column(primary_key=True)
    # Little-endian doubles: every day's maximum, then every minimum, then every mean. NaN is a gap.
    celsius: Mapped[bytes] = mapped_column(LargeBinary)
    # A byte for each of those values: its mark in `Record`. Null where all are plain.
    marks: Mapped[bytes | None] = mapped_column(LargeBinary)
