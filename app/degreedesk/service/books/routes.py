from typing import Annotated

from fastapi import Path, Request, Response
from sqlalchemy import select

from degreedesk.quant.numerics.allowance import within
from degreedesk.schemas.base import Format, Id
from degreedesk.schemas.books.books import BookIn, BookOut, PositionIn, PositionOut
from degreedesk.schemas.books.valuations import ValuationIn, ValuationOut, ValuationSummary
from degreedesk.service.books import export, positions, service, valuations
from degreedesk.service.books.state import book_state, held_by, load_run, work_name
from degreedesk.service.books.tables import BookRow
from degreedesk.service.db import utc_now
from degreedesk.service.http.csv import as_csv, csv_file, wants_csv
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page, PagingDep
from degreedesk.service.http.routing import Router
from degreedesk.service.jobs.schemas import JobSubject
from degreedesk.service.pricing.dispatch import JSON, PRICING_RESPONSES, DispatcherDep, created

router = Router(prefix=service.URL, tags=["Books"])

BookId = Annotated[Id, Path(description="The book's id.", examples=["bok_demo"])]
PositionId = Annotated[Id, Path(description="The position's id.")]
ValuationId = Annotated[Id, Path(description="The valuation's id.")]


@router.post("", status_code=201)
def create_book(request: BookIn, session: SessionDep, response: Response) -> BookOut:
    """Open an empty book."""
    book = service.create_book(session, request)
    response.headers["Location"] = f"{service.URL}/{book.id}"
    return BookOut.model_validate(book)


@router.get("")
def list_books(session: SessionDep, paging: PagingDep) -> Page[BookOut]:
    """List the books."""
    return paging.page(session, select(BookRow), BookOut.model_validate)


@router.get("/{book_id}")
def read_book(book_id: BookId, session: SessionDep) -> BookOut:
    """Read a book."""
    return BookOut.model_validate(service.get_book(session, book_id))


@router.delete("/{book_id}", status_code=204)
def delete_book(book_id: BookId, session: SessionDep) -> None:
    """Delete a book with its positions and valuations, unless a quote was priced against it."""
    service.delete_book(session, book_id)


@router.post("/{book_id}/positions", status_code=201)
def add_position(book_id: BookId, request: PositionIn, session: SessionDep, response: Response) -> PositionOut:
    """Book a contract, by its terms or from a stored quote."""
    row = positions.add_position(session, book_id, request)
    response.headers["Location"] = f"{service.URL}/{book_id}/positions/{row.id}"
    return positions.shown(row)


@router.get("/{book_id}/positions", response_model=Page[PositionOut])
@router.get("/{book_id}/positions.csv", **as_csv("export_positions"))
def list_positions(
    book_id: BookId, request: Request, session: SessionDep, paging: PagingDep, format: Format = None
) -> Response | Page[PositionOut]:
    """List a book's positions, or export them as CSV."""
    book = service.get_book(session, book_id)
    if wants_csv(format, request):
        return csv_file(export.positions_csv(session, book), "positions")
    return paging.page(session, positions.positions_in(book_id), positions.shown)


@router.get("/{book_id}/positions/{position_id}")
def read_position(book_id: BookId, position_id: PositionId, session: SessionDep) -> PositionOut:
    """Read a position."""
    return positions.shown(positions.find_position(session, book_id, position_id))


@router.delete("/{book_id}/positions/{position_id}", status_code=204)
def remove_position(book_id: BookId, position_id: PositionId, session: SessionDep) -> None:
    """Remove a position. Stored valuations keep it."""
    positions.remove_position(session, book_id, position_id)


@router.post("/{book_id}/valuations", status_code=201, response_model=ValuationOut, responses=PRICING_RESPONSES)
def value_book(book_id: BookId, request: ValuationIn, session: SessionDep, dispatcher: DispatcherDep) -> Response:
    """Mark every position, measure the book's risk, and store the result. Heavy work answers 202 with a job."""
    state = book_state(session, book_id, request, utc_now().date())
    run = within(dispatcher.loading_seconds, lambda: load_run(session, state))
    if run and (totals := dispatcher.at_once(lambda: [run.run()])):
        return created(valuations.store_valuation(session, run, valuations.valuation_row(session, run, *totals)))
    held = [("book_id", book_id), *held_by(run.book if run else state)]
    payload, subject = state.model_dump(mode="json"), JobSubject(book_id=book_id, valuation_date=request.valuation_date)
    return dispatcher.jobs.submit(valuations.JOB_KIND, payload, more=held, subject=subject, makes=work_name(state))


@router.get("/{book_id}/valuations")
def list_valuations(book_id: BookId, session: SessionDep, paging: PagingDep) -> Page[ValuationSummary]:
    """List a book's valuations, without their positions."""
    service.get_book(session, book_id)
    query = valuations.valuations_of(book_id)
    return paging.page(session, query, lambda row: ValuationSummary.model_validate_json(row.summary))


@router.get("/{book_id}/valuations/{valuation_id}", response_model=ValuationOut)
@router.get("/{book_id}/valuations/{valuation_id}.csv", **as_csv("export_valuation"))
def read_valuation(
    book_id: BookId, valuation_id: ValuationId, request: Request, session: SessionDep, format: Format = None
) -> Response:
    """Read a valuation, byte for byte as it was first given, or export its positions as CSV."""
    document = valuations.find_valuation(session, book_id, valuation_id).document
    if wants_csv(format, request):
        return csv_file(export.valuation_csv(session, service.get_book(session, book_id), document), "valuation")
    return Response(document, media_type=JSON)


@router.delete("/{book_id}/valuations/{valuation_id}", status_code=204)
def delete_valuation(book_id: BookId, valuation_id: ValuationId, session: SessionDep) -> None:
    """Delete a valuation, unless a quote's marginal risk was measured on it."""
    valuations.delete_valuation(session, book_id, valuation_id)
