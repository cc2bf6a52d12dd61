from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, LargeBinary, String
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import ID, Attributed, Base, utc_now


class ForecastRow(Attributed, Base):
    """Never updated, and its id is never used again."""

    __tablename__ = "forecasts"
    __table_args__ = (
        Index(None, "station_id", "created_at", "id"),
        Index(None, "station_id", "issued", "created_at", "id"),
    )

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    station_id: Mapped[str] = mapped_column(ID, ForeignKey("stations.id", ondelete="CASCADE"))
    created_at: Mapped[datetime] = mapped_column(default=utc_now)
    issued: Mapped[date]
    first_date: Mapped[date]
    last_date: Mapped[date]
    members: Mapped[int]
    format: Mapped[str] = mapped_column(String(40))
    source: Mapped[str | None] = mapped_column(String(200))
    unit: Mapped[str] = mapped_column(String(1))
    warnings: Mapped[list[Any]]
    # Little-endian doubles: every day's maximum, then every minimum, mean and spread. NaN is a gap.
    celsius: Mapped[bytes] = mapped_column(LargeBinary)
