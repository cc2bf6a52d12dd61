"""Deletes a row, or says what still needs it."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import Select, delete, func, select, union
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.db import Base
from degreedesk.service.db.holds import Hold, Reference

# By table, so that a feature need not import those that rest on it: what one row is called, and what several are.
_KEPT_FOR_GOOD = {"quotes": ("quote", "quotes"), "sensitivities": ("sensitivity study", "sensitivity studies")}
_ALONE = {
    "parameter_sets": ("parameter set", "parameter sets"),
    **_KEPT_FOR_GOOD,
    "backtests": ("backtest", "backtests"),
    "jobs": ("unfinished job", "unfinished jobs"),
}
_IN_BOOKS = {"positions": ("position", "positions"), "valuations": ("valuation", "valuations")}
_MOST_BOOKS = 5


def delete_unless_held(session: Session, table: Any, held: Reference, subject: str, code: ErrorCode) -> None:
    """The foreign keys decide, so what is stored at the same moment is as safe."""
    try:
        session.execute(delete(table).where(table.id == held[1]))
    except IntegrityError:
        session.rollback()
        raise Refusal(code, _why_held(session, subject, held)) from None


def _why_held(session: Session, subject: str, held: Reference) -> str:
    alone = dict(_alone(session, held))
    holders = "; ".join([*alone.values(), *_in_books(session, held)]) or "something that has just ended"
    if alone.keys() & _KEPT_FOR_GOOD:
        remedy = "Quotes and studies are kept for good, with all that is needed to reproduce them."
    else:
        remedy = "Delete those first" + (", and cancel any job or wait for it." if "jobs" in alone else ".")
    return f"{subject} cannot be deleted. It is needed by {holders}. {remedy}"


def _alone(session: Session, held: Reference) -> Iterator[tuple[str, str]]:
    for table, nouns in _ALONE.items():
        ids = _holders(table, held).subquery()
        count, latest = session.execute(select(func.count(), func.max(ids.c.id))).one()
        if count:
            yield table, f"{_counted(count, nouns)} ({'latest: ' * (count > 1)}{latest})"


def _in_books(session: Session, held: Reference) -> Iterator[str]:
    books = Base.metadata.tables["books"].c
    for table, nouns in _IN_BOOKS.items():
        own = Base.metadata.tables[table].c
        by_book = select(books.id, books.name, func.count()).where(books.id == own.book_id).group_by(books.id)
        found = session.execute(by_book.where(own.id.in_(_holders(table, held))).order_by(books.id)).all()
        for id, name, count in found[:_MOST_BOOKS]:
            yield f"{_counted(count, nouns)} in the book “{name}” ({id})"
        if others := found[_MOST_BOOKS:]:
            yield f"{_counted(sum(count for *_, count in others), nouns)} in other books"


def _holders(table: str, held: Reference) -> Select[str]:
    (column, id), own = held, Base.metadata.tables[table].c
    ways = [select(own.id).join(Hold, Hold.holder_id == own.id).where(getattr(Hold, column) == id)]
    # A book's own positions and valuations go with it.
    if column in own and table not in _IN_BOOKS:
        ways.append(select(own.id).where(own[column] == id))
    return select(union(*ways).subquery().c.id)


def _counted(count: int, nouns: tuple[str, str]) -> str:
    return f"{count:,} {nouns[count > 1]}"
