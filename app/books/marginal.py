"""Finds the valuation that a quote's marginal risk is measured on, or prepares one."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.books.positions import stations_in
from app.books.service import get_book
from app.books.tables import BookRow, ValuationRow
from app.books.valuations import book_request, find_valuation, load_run, valuations_of
from app.db import utc_now
from app.errors import InvalidError
from app.forecasts.tables import ForecastRow
from app.quant.allowance import afford
from app.quant.portfolio.scenarios import SCHEME
from app.results.market import read_source
from app.stations.tables import Station
from app.valuation.basket import DatedBasket
from app.valuation.book.run import BookRun, Json
from app.valuation.book.schemas import BookRequest, HeldPosition, ValuationIn
from app.valuation.marginal import BookBasis, BookScenarios, Candidate, MarginalRisk
from app.valuation.market import MarketData
from app.valuation.quote import PendingQuote
from app.valuation.request_schemas import QuoteIn

_DAY = timedelta(days=1)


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
    apart = _basis(latest).stations_apart(pending.basket) if latest else []
    if latest and not apart and _is_current(session, latest, book):
        return _stored(session, latest)
    terms = _terms_beside(pending.basket, latest, apart, stations_in(session, book.id))
    return BookOnDate(None, run=load_run(session, book_request(session, book.id, terms, dated.today)))


def with_book_day(
    session: Session, request: QuoteIn, market: MarketData, book: BookRequest | None = None
) -> MarketData:
    """By default a quote is dated so that its book forgets nothing. `book` is the one that a job has pinned."""
    if request.valuation_date or not request.book_id:
        return market
    if book:
        return replace(market, book_day=book.request.valuation_date)
    if request.valuation_id:
        named = find_valuation(session, request.book_id, request.valuation_id, "valuation_id")
        return replace(market, book_day=named.valuation_date)
    stations, today = stations_in(session, request.book_id), utc_now().date()
    held = session.scalars(select(Station).where(Station.id.in_(stations)))
    days = [station.last_day for station in held]
    if request.use_forecast:
        issues = select(func.max(ForecastRow.issued)).where(ForecastRow.station_id.in_(stations))
        issued = session.scalar(issues.where(ForecastRow.issued <= today + _DAY))
        days.append(issued and issued - _DAY)
    return replace(market, book_day=max(filter(None, days), default=None))


def book_loader(session: Session) -> Callable[[PendingQuote], MarginalRisk]:
    """For prices, which store nothing. A book is valued at most once for all the requests that would value it alike."""
    found: dict[tuple[object, ...], BookOnDate] = {}

    def book_of(pending: PendingQuote) -> MarginalRisk:
        asked, day = pending.basket.request, pending.cover.valuation_date
        view = asked.use_forecast, *(leg.forecast_id for leg in asked.legs if leg.forecast), *asked.accept
        key = asked.book_id, asked.valuation_id, day, asked.seed, asked.risk_level, view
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
        positions=[
            {name: each[name] for name in each.keys() & HeldPosition.model_fields} for each in stored["positions"]
        ],
    )
    return BookOnDate(row.id, run=load_run(session, book))


def _terms_beside(basket: DatedBasket, latest: ValuationRow | None, apart: list[str], held: set[str]) -> ValuationIn:
    """What was asked of the book on that day still holds, but at stations that it has left, or that are `apart`."""
    request, named = basket.request, {cover.station_id: cover.request.forecast for cover in basket.held}
    terms: dict[str, Any] = {"risk_level": request.risk_level, "seed": request.seed}
    if latest:
        terms = json.loads(latest.summary)["request"]
        stations = {id: at for at, id in _basis(latest).forecasts.items()}
        named |= {
            stations.get(each["id"]): each for each in terms["forecasts"] if stations.get(each["id"]) not in apart
        }
    own = {
        "valuation_date": basket.first.valuation_date,
        "forecasts": [forecast for station, forecast in named.items() if forecast and station in held],
        "use_forecast": request.use_forecast if apart or not latest else terms["use_forecast"],
        "accept": sorted({*request.accept, *terms.get("accept", ())}),
    }
    return ValuationIn(**terms | own)


def _is_current(session: Session, valuation: ValuationRow, book: BookRow) -> bool:
    revisions = _basis(valuation).revisions
    now = session.execute(select(Station.id, Station.revision).where(Station.id.in_(revisions)))
    new_forecast = select(ForecastRow.id).where(
        ForecastRow.station_id.in_(revisions),
        ForecastRow.created_at > valuation.created_at,
        ForecastRow.issued <= valuation.valuation_date + _DAY,
    )
    unchanged = valuation.book_revision == book.revision and dict(now.all()) == revisions
    return unchanged and not session.scalar(new_forecast.limit(1))


def _basis(row: ValuationRow) -> BookBasis:
    return BookBasis.model_validate_json(row.basis)
