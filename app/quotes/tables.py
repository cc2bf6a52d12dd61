from datetime import date

from sqlalchemy import Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.db import Base
from app.results.tables import StoredResult


class QuoteRow(StoredResult, Base):
    __tablename__ = "quotes"
    __table_args__ = (Index(None, "created_at"), Index(None, "station_id", "created_at"))

    valuation_date: Mapped[date]
    summary: Mapped[str] = mapped_column(Text)
