"""Making, finding and deleting books."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode
from degreedesk.schemas.books.books import BookIn
from degreedesk.service.books.tables import BookRow, PositionRow, ValuationRow
from degreedesk.service.db import found, new_id
from degreedesk.service.db.holders import delete_unless_held
from degreedesk.service.db.holds import release

URL = "/v1/books"


def create_book(session: Session, request: BookIn, id: str | None = None) -> BookRow:
    book = BookRow(
        id=id or new_id("bok"), name=request.name, currency=request.currency, currency_is_stated=bool(request.currency)
    )
    session.add(book)
    session.flush()
    return book


def get_book(session: Session, id: str, field: str | None = None) -> BookRow:
    return found(session.get(BookRow, id, populate_existing=True), ErrorCode.BOOK_NOT_FOUND, id, field)


def lock_book(session: Session, id: str) -> BookRow:
    """The book as last committed, with other writers kept waiting until this transaction ends."""
    session.connection().execute(update(BookRow).where(BookRow.id == id).values(revision=BookRow.revision))
    return get_book(session, id)


def delete_book(session: Session, id: str) -> None:
    """With its positions and valuations."""
    name = lock_book(session, id).name
    for table in (PositionRow, ValuationRow):
        release(session, select(table.id).where(table.book_id == id))
    delete_unless_held(session, BookRow, ("book_id", id), f"The book “{name}”", ErrorCode.BOOK_IN_USE)
