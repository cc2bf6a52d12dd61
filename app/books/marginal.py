"""Finds the valuation that a quote's marginal risk is measured on, or prepares one."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.books.positions import stations_in
from app.books.service import get_book
from app.books.tables import BookRow, ValuationRow
from app.books.valuations import book_request, find_valuation, load_run, valuations_of
from app.errors import InvalidError
from app.quant.allowance import afford
from app.quant.portfolio.scenarios import SCHEME
from app.results.market import read_source
from app.stations.tables import Station
from app.valuation.book.run import BookRun, Json
from app.valuation.book.schemas import BookRequest, HeldPosition, ValuationIn
from app.valuation.marginal import BookBasis, BookScenarios, Candidate, MarginalRisk
from app.valuation.quote import PendingQuote


@dataclass(frozen=True)
class BookOnDate:
    """It has the `scenarios` of a stored valuation, or else the `run` that will draw them."""

    valuation_id: str | None
    scenarios: BookScenarios | None = None
    run: BookRun | None = None

    def candidate(self, session: Session, pending: PendingQuote) -> Candidate:
        read = partial(read_source, session, day=pending.cover.valuation_date)
        if self.scenarios:
            return Candidate(pending.basket, self.scenarios.basis, self.scenarios.dependence, read)
        assert self.run is not None
        return Candidate(pending.basket, self.run.basis, self.run.stations.dependence, read)

    def scenarios_from(self, total: Json | None, valuation_id: str | None) -> BookScenarios:
        """`total` is that of the run, if there is one."""
        scenarios = self.run.scenarios(total, valuation_id) if self.run else self.scenarios
        assert scenarios is not None
        return scenarios


def find_book(session: Session, pending: PendingQuote) -> BookOnDate:
    dated, request, day = pending.dated, pending.dated.request, pending.cover.valuation_date
    assert request.book_id is not None
    if dated.book:
        return BookOnDate(None, run=load_run(session, dated.book))
    if request.valuation_id:
        named = find_valuation(session, request.book_id, request.valuation_id, "valuation_id")
        if named.valuation_date != day:
            detail = (
                f"The valuation {named.id} is of {named.valuation_date} and the quote of {day}; give the same date."
            )
            raise InvalidError("conflicting_fields", detail, "valuation_date")
        return _stored(session, named)
    book = get_book(session, request.book_id, "book_id")
    on_day = valuations_of(book.id).where(ValuationRow.valuation_date == day)
    latest = session.scalar(on_day.order_by(ValuationRow.created_at.desc(), ValuationRow.id.desc()).limit(1))
    if latest and _is_current(session, latest, book):
        return _stored(session, latest)
    terms = ValuationIn(valuation_date=day, risk_level=request.risk_level, seed=request.seed)
    if latest:
        # What was asked of the book on that day still holds, unless a station has since left it.
        earlier, stations = json.loads(latest.document)["request"], stations_in(session, book.id)
        forecasts = {id for station, id in _basis(latest).forecasts.items() if station in stations}
        terms = ValuationIn(
            **earlier | {"forecasts": [each for each in earlier["forecasts"] if each["id"] in forecasts]}
        )
    return BookOnDate(None, run=load_run(session, book_request(session, book.id, terms, dated.today)))


def book_loader(session: Session) -> Callable[[PendingQuote], MarginalRisk]:
    """For prices, which store nothing. A book is valued at most once for all the requests that would value it alike."""
    found: dict[tuple[object, ...], BookOnDate] = {}

    def book_of(pending: PendingQuote) -> MarginalRisk:
        request = pending.dated.request
        key = request.book_id, request.valuation_id, pending.cover.valuation_date, request.seed, request.risk_level
        book = found.get(key) or find_book(session, pending)
        scenarios = book.scenarios_from(book.run and book.run.run(), book.valuation_id)
        found[key], candidate = BookOnDate(book.valuation_id, scenarios), book.candidate(session, pending)
        afford(candidate.seconds(len(pending.payoffs)))
        return MarginalRisk(candidate, scenarios)

    return book_of


def _stored(session: Session, row: ValuationRow) -> BookOnDate:
    basis = _basis(row)
    if basis.scheme == SCHEME and row.scenarios:
        return BookOnDate(row.id, BookScenarios.from_text(basis, row.scenarios, row.id))
    stored = json.loads(row.document)
    book = BookRequest(
        **{name: stored[name] for name in ("book_id", "book_revision", "currency", "request")},
        today=row.created_at.date(),
        positions=[{name: each[name] for name in HeldPosition.model_fields} for each in stored["positions"]],
    )
    return BookOnDate(row.id, run=load_run(session, book))


def _is_current(session: Session, valuation: ValuationRow, book: BookRow) -> bool:
    revisions = _basis(valuation).revisions
    now = session.execute(select(Station.id, Station.revision).where(Station.id.in_(revisions)))
    return valuation.book_revision == book.revision and dict(now.all()) == revisions


def _basis(row: ValuationRow) -> BookBasis:
    return BookBasis.model_validate_json(row.basis)
