from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import ID, Attributed, Base, utc_now


class BacktestRow(Attributed, Base):
    __tablename__ = "backtests"
    __table_args__ = (Index(None, "station_id", "created_at", "id"),)

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=utc_now, index=True)
    station_id: Mapped[str] = mapped_column(ID, ForeignKey("stations.id"))
    request: Mapped[dict[str, Any]]
    scores: Mapped[list[Any]]
    warnings: Mapped[list[Any]]
    years: Mapped[list[Any]] = mapped_column(deferred=True)
