"""Valuing a book, and keeping its valuations."""

from typing import Any

from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.books.valuations import BookRequest, BookState, ValuationSummary
from degreedesk.service.books.service import URL, get_book, lock_book
from degreedesk.service.books.state import held_by, load_positions, load_run, work_name
from degreedesk.service.books.tables import ValuationRow
from degreedesk.service.db import creator_of, found, new_id
from degreedesk.service.db.holders import delete_unless_held
from degreedesk.service.db.holds import Hold, hold, release
from degreedesk.service.jobs.task import Pinned, Task
from degreedesk.service.pricing.documents import Document
from degreedesk.valuation.book.report import write_valuation
from degreedesk.valuation.book.run import BookRun

JOB_KIND = "valuation"
KEPT_SCENARIOS = 3  # a book's latest valuations; an older one's are drawn again if a quote asks for them


def valuation_row(session: Session, run: BookRun, total: Json | None, id: str | None = None) -> ValuationRow:
    valuation = write_valuation(run, total, id or new_id("val"))
    valuation.created_by = creator_of(session)
    return ValuationRow(
        **valuation.model_dump(include={"id", "created_at", "book_id", "book_revision", "valuation_date"}),
        summary=valuation.model_dump_json(include=set(ValuationSummary.model_fields)),
        basis=run.basis.model_dump_json(),
        document=valuation.model_dump_json(),
        scenarios=run.scenarios(total).to_text(),
    )


def store_valuation(session: Session, run: BookRun, row: ValuationRow) -> Document:
    held = dict.fromkeys(held_by(run.book))
    lock_book(session, row.book_id)
    session.add(row)
    session.flush()
    hold(session, row.id, held)
    _drop_old_scenarios(session, row.book_id)
    return Document(f"{URL}/{row.book_id}/valuations/{row.id}", row.document)


def valuations_of(book_id: str) -> Select[Any]:
    return select(ValuationRow).where(ValuationRow.book_id == book_id)


def find_valuation(session: Session, book_id: str, id: str, field: str | None = None) -> ValuationRow:
    get_book(session, book_id, field and "book_id")
    return found(
        session.scalar(valuations_of(book_id).where(ValuationRow.id == id)), ErrorCode.VALUATION_NOT_FOUND, id, field
    )


def delete_valuation(session: Session, book_id: str, id: str) -> None:
    day = find_valuation(session, book_id, id).valuation_date
    release(session, [id])
    delete_unless_held(
        session, ValuationRow, ("valuation_id", id), f"The valuation of {day}", ErrorCode.VALUATION_IN_USE
    )


class ValuationTask(BookRun):
    def finish(self, session: Session, total: Json | None) -> str:
        return store_valuation(session, self, valuation_row(session, self, total)).url


def valuation_task(session: Session, payload: Json) -> Task | Pinned:
    if "positions" in payload:
        return ValuationTask(*load_positions(session, BookRequest.model_validate(payload)))
    book = load_run(session, BookState.model_validate(payload)).book
    held = [("book_id", book.book_id), *held_by(book)]
    return Pinned(book.model_dump(mode="json", exclude_none=True), held, work_name(book))


def _drop_old_scenarios(session: Session, book_id: str) -> None:
    """But not those that a job has planned on."""
    own = select(ValuationRow.id).where(ValuationRow.book_id == book_id, ValuationRow.scenarios.is_not(None))
    older = own.order_by(ValuationRow.created_at.desc()).offset(KEPT_SCENARIOS)
    in_use = select(Hold).where(Hold.valuation_id == ValuationRow.id, Hold.holder_id.startswith("job_")).exists()
    session.connection().execute(update(ValuationRow).where(ValuationRow.id.in_(older), ~in_use).values(scenarios=None))
