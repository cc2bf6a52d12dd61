"""What a row needs besides its own columns' references. Foreign keys then refuse to delete it, at any moment."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ForeignKey, Index, Select, delete, insert, text
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Mapped, Session, mapped_column

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.db import ID, Base

Reference = tuple[str, str | None]
"""A column of `Hold`, and the id to hold under it, if there is one."""

_HELD = ("parameter_set_id", "station_id", "forecast_id", "book_id", "valuation_id")


def index_where_named(column: str) -> Index:
    """Lets a deletion find what holds its row. A row that names none has no entry, and costs nothing."""
    named = text(f"{column} IS NOT NULL")
    return Index(None, column, sqlite_where=named, postgresql_where=named)


class Hold(Base):
    """The holder is a quote, a position, a valuation or an unfinished job. A row has just one reference."""

    __tablename__ = "holds"
    __table_args__ = tuple(map(index_where_named, _HELD))

    holder_id: Mapped[str] = mapped_column(ID, primary_key=True)
    place: Mapped[int] = mapped_column(primary_key=True)
    parameter_set_id: Mapped[str | None] = mapped_column(ID, ForeignKey("parameter_sets.id"))
    station_id: Mapped[str | None] = mapped_column(ID, ForeignKey("stations.id"))
    forecast_id: Mapped[str | None] = mapped_column(ID, ForeignKey("forecasts.id"))
    book_id: Mapped[str | None] = mapped_column(ID, ForeignKey("books.id"))
    valuation_id: Mapped[str | None] = mapped_column(ID, ForeignKey("valuations.id"))


def hold(session: Session, holder_id: str, references: Iterable[Reference]) -> None:
    rows = [
        dict.fromkeys(_HELD) | {"holder_id": holder_id, "place": place, column: id}
        for place, (column, id) in enumerate(dict.fromkeys(references))
        if id
    ]
    try:
        if rows:
            session.connection().execute(insert(Hold), rows)
    except IntegrityError:
        detail = "A parameter set, station, forecast, book or valuation that this needs has just been deleted."
        raise Refusal(ErrorCode.DELETED_MEANWHILE, detail) from None


def release(session: Session, holders: list[str] | Select[Any]) -> None:
    session.connection().execute(delete(Hold).where(Hold.holder_id.in_(holders)))
