"""Valuing a book, and keeping its valuations."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from sqlalchemy import Select, select, update
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound, Refusal
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.books.valuations import BookRequest, HeldPosition, ValuationIn, ValuationSummary
from degreedesk.schemas.pricing.forecasts import ForecastIn
from degreedesk.service.books.positions import all_positions, quote_request, stations_in
from degreedesk.service.books.service import URL, get_book, lock_book
from degreedesk.service.books.tables import ValuationRow
from degreedesk.service.db import creator_of, found, new_id
from degreedesk.service.db.holders import delete_unless_held
from degreedesk.service.db.holds import Hold, Reference, hold, release
from degreedesk.service.forecasts.service import load_forecast
from degreedesk.service.jobs.task import Task
from degreedesk.service.pricing.documents import Document, references
from degreedesk.service.pricing.market import MarketLoader
from degreedesk.valuation.book.lines import blaming_position
from degreedesk.valuation.book.report import write_valuation
from degreedesk.valuation.book.run import BookRun
from degreedesk.valuation.market import MarketData

JOB_KIND = "valuation"
KEPT_SCENARIOS = 3  # a book's latest valuations; an older one's are drawn again if a quote asks for them


def book_request(session: Session, book_id: str, request: ValuationIn, today: date) -> BookRequest:
    """The book as it stands. Read in this order, a change meanwhile leaves it under a revision that is already old."""
    book = get_book(session, book_id)
    revision, positions = book.revision, all_positions(session, book_id)
    forecasts = _by_station(session, request.forecasts, stations_in(session, book_id))
    terms = request.model_dump(include={"valuation_date", "seed", "risk_level", "use_forecast"})
    held = []
    for position in positions:
        legs = [dict(leg, forecast=forecasts.get(leg.station_id)) for leg in position.basket or ()] or None
        accept = sorted({*position.accept, *request.accept})
        quote = quote_request(
            position, basket=legs, forecast=forecasts.get(position.station_id), accept=accept, **terms
        )
        own = position.model_dump(include={"number", "quantity", "premium"})
        held.append(HeldPosition(position_id=position.id, request=quote, **own))
    return BookRequest(
        book_id=book_id, book_revision=revision, currency=book.currency, request=request, today=today, positions=held
    )


def load_markets(session: Session, book: BookRequest) -> list[MarketData]:
    load, markets = MarketLoader(session), []
    for position in book.positions:
        with blaming_position(position):
            markets.append(load(position.request))
    return markets


def load_run(session: Session, book: BookRequest) -> BookRun:
    return BookRun(book, load_markets(session, book))


def held_by(book: BookRequest) -> Iterator[Reference]:
    for position in book.positions:
        yield from references(position.request)


def store_valuation(session: Session, run: BookRun, total: Json | None, id: str | None = None) -> Document:
    valuation = write_valuation(run, total, id or new_id("val"))
    valuation.created_by = creator_of(session)
    row = ValuationRow(
        **valuation.model_dump(include={"id", "created_at", "book_id", "book_revision", "valuation_date"}),
        summary=valuation.model_dump_json(include=set(ValuationSummary.model_fields)),
        basis=run.basis.model_dump_json(),
        document=valuation.model_dump_json(),
        scenarios=run.scenarios(total).to_text(),
    )
    lock_book(session, row.book_id)
    session.add(row)
    session.flush()
    hold(session, row.id, held_by(run.book))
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
        return store_valuation(session, self, total).url


def valuation_task(session: Session, payload: Json) -> Task:
    book = BookRequest.model_validate(payload)
    return ValuationTask(book, load_markets(session, book))


def _by_station(session: Session, forecasts: list[ForecastIn], stations: set[str]) -> dict[str | None, ForecastIn]:
    named: dict[str | None, ForecastIn] = {}
    for place, terms in enumerate(forecasts):
        field = f"forecasts.{place}.id"
        try:
            station = load_forecast(session, terms.id).station_id
        except NotFound:
            raise NotFound(ErrorCode.FORECAST_NOT_FOUND, terms.id, field) from None
        if station not in stations:
            detail = f"The forecast {terms.id} is for the station {station}, on which the book has no position."
            raise Refusal(ErrorCode.FORECAST_STATION_MISMATCH, detail, field)
        if station in named:
            detail = f"{named[station].id} and {terms.id} are both for the station {station}; give one."
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, field)
        named[station] = terms
    return named


def _drop_old_scenarios(session: Session, book_id: str) -> None:
    """But not those that a job has planned on."""
    own = select(ValuationRow.id).where(ValuationRow.book_id == book_id, ValuationRow.scenarios.is_not(None))
    older = own.order_by(ValuationRow.created_at.desc()).offset(KEPT_SCENARIOS)
    in_use = select(Hold).where(Hold.valuation_id == ValuationRow.id, Hold.holder_id.startswith("job_")).exists()
    session.connection().execute(update(ValuationRow).where(ValuationRow.id.in_(older), ~in_use).values(scenarios=None))
