from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, String, Text
from sqlalchemy.orm import Mapped, mapped_column

from degreedesk.service.db import ID, Attributed, Base, utc_now


class BookRow(Attributed, Base):
    """`currency` is the stated one, or else that of the positions which name one."""

    __tablename__ = "books"

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=utc_now, index=True)
    name: Mapped[str] = mapped_column(String(200))
    currency: Mapped[str | None] = mapped_column(String(3))
    currency_is_stated: Mapped[bool]
    revision: Mapped[int] = mapped_column(default=0)
    position_count: Mapped[int] = mapped_column(default=0)
    leg_count: Mapped[int] = mapped_column(server_default="0", default=0)
    last_number: Mapped[int] = mapped_column(server_default="0", default=0)


class PositionRow(Attributed, Base):
    """`book_revision` is the one that it made, and so its place in the book. `terms` are those of `PositionTerms`."""

    __tablename__ = "positions"
    __table_args__ = (Index(None, "book_id", "created_at", "id"),)

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=utc_now)
    book_id: Mapped[str] = mapped_column(ID, ForeignKey("books.id", ondelete="CASCADE"))
    book_revision: Mapped[int]
    number: Mapped[int] = mapped_column(server_default="0")
    currency: Mapped[str | None] = mapped_column(String(3))
    terms: Mapped[dict[str, Any]]


class ValuationRow(Base):
    """`document` is the answer as it was first sent. Only a book's latest valuations keep their `scenarios`."""

    __tablename__ = "valuations"
    __table_args__ = (Index(None, "book_id", "created_at", "id"),)

    id: Mapped[str] = mapped_column(ID, primary_key=True)
    created_at: Mapped[datetime]
    book_id: Mapped[str] = mapped_column(ID, ForeignKey("books.id", ondelete="CASCADE"))
    book_revision: Mapped[int]
    valuation_date: Mapped[date]
    summary: Mapped[str] = mapped_column(Text)
    basis: Mapped[str] = mapped_column(Text, deferred=True)
    document: Mapped[str] = mapped_column(Text, deferred=True)
    scenarios: Mapped[str | None] = mapped_column(Text, deferred=True)
