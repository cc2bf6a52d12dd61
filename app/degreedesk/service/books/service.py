"""Making, finding and deleting books."""

from sqlalchemy import delete, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound, Refusal
from degreedesk.schemas.books.books import BookIn
from degreedesk.service.books.tables import BookRow, PositionRow, ValuationRow
from degreedesk.service.db import new_id
from degreedesk.service.db.holders import why_held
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
    """`field` is the request's field that held the id, for the error."""
    book = session.get(BookRow, id, populate_existing=True)
    if book is None:
        raise NotFound(ErrorCode.BOOK_NOT_FOUND, id, field)
    return book


def lock_book(session: Session, id: str) -> BookRow:
    """The book as last committed, with other writers kept waiting until this transaction ends."""
    session.connection().execute(update(BookRow).where(BookRow.id == id).values(revision=BookRow.revision))
    return get_book(session, id)


def delete_book(session: Session, id: str) -> None:
    """With its positions and valuations."""
    name = lock_book(session, id).name
    for table in (PositionRow, ValuationRow):
        release(session, select(table.id).where(table.book_id == id))
    try:
        session.execute(delete(BookRow).where(BookRow.id == id))
    except IntegrityError:
        detail = why_held(session, f"The book “{name}”", ("book_id", id))
        raise Refusal(ErrorCode.BOOK_IN_USE, detail) from None
