from datetime import date

from sqlalchemy import Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import Base
from degreedesk.service.db.holds import index_where_named
from degreedesk.service.pricing.tables import StoredResult


class QuoteRow(StoredResult, Base):
    __tablename__ = "quotes"
    __table_args__ = (
        Index(None, "created_at"),
        index_where_named("forecast_id"),
        *(Index(None, column, "created_at") for column in ("station_id", "parameter_set_id", "valuation_date")),
    )

    valuation_date: Mapped[date]
    summary: Mapped[str] = mapped_column(Text)
