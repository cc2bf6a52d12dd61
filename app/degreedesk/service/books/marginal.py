"""Finds the valuation that a quote's marginal risk is measured on, or prepares one."""

import json
import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from cachetools import LRUCache
from sqlalchemy import func, select
from sqlalchemy.orm import Session, undefer

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.joint.scenarios import SCHEME
from degreedesk.quant.numerics.allowance import TooHeavyError, afford, occupy, spend, within
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.books.valuations import BookMoment, BookRequest, BookState, HeldPosition, ValuationIn
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.service.books.positions import stations_in
from degreedesk.service.books.service import get_book
from degreedesk.service.books.state import book_state, load_run, revisions_of
from degreedesk.service.books.tables import ValuationRow
from degreedesk.service.books.valuations import find_valuation, valuations_of
from degreedesk.service.db import END_OF_TIME, utc_now
from degreedesk.service.forecasts.tables import ForecastRow
from degreedesk.service.pricing.documents import MEGABYTES_A_CHARACTER
from degreedesk.service.pricing.market import read_source
from degreedesk.service.stations.tables import Station
from degreedesk.valuation.book.basis import MEGABYTES_A_SCENARIO, BookBasis, BookScenarios
from degreedesk.valuation.book.marginal import Candidate, MarginalRisk
from degreedesk.valuation.book.run import BookRun
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.quote.prepare import PreparedQuote
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.dependence import Source

_DAY = timedelta(days=1)
_SECONDS_A_SCENARIO, _SECONDS_A_CHARACTER = 3e-7, 1e-7  # to read a stored valuation
_SCENARIOS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class BookOnDate:
    """It has the `scenarios` of a stored valuation, or the `run` that will draw them, if there was time to load it.

    With no valuation to use, it has the book's `state`.
    """

    valuation_id: str | None
    scenarios: BookScenarios | None = None
    run: BookRun | None = None
    state: BookState | None = None

    def candidate(self, session: Session, prepared: PreparedQuote) -> Candidate | None:
        if self.scenarios:
            basis, dependence = self.scenarios.basis, self.scenarios.dependence
        elif self.run:
            basis, dependence = self.run.basis, self.run.stations.dependence
        else:
            return None
        contract = prepared.contract
        needed = basis.sources if any(Source.of(leg) not in basis.sources for leg in contract.open) else []
        series = {source: read_source(session, source, contract.first.valuation_date) for source in needed}
        return Candidate(prepared, basis, dependence, series)

    def scenarios_from(self, total: Json | None, valuation_id: str | None) -> BookScenarios:
        """`total` is that of the run, if there is one."""
        scenarios = self.run.scenarios(total, valuation_id) if self.run else self.scenarios
        assert scenarios is not None
        return scenarios


def find_book(session: Session, prepared: PreparedQuote, asked: QuoteIn, seconds: float = math.inf) -> BookOnDate:
    """`asked` is the request before its forecasts were pinned. Loading the book may take that many `seconds`."""
    dated, request, day = prepared.dated, prepared.dated.request, prepared.contract.first.valuation_date
    assert request.book_id is not None
    if request.valuation_id:
        named = find_valuation(session, request.book_id, request.valuation_id, "valuation_id")
        if named.valuation_date != day:
            detail = (
                f"The valuation {named.id} is of {named.valuation_date} and the quote of {day}; give the same date."
            )
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, "valuation_date")
        return _stored(session, named, seconds)
    if dated.book:
        return BookOnDate(None, run=load_run(session, dated.book))
    book = get_book(session, request.book_id, "book_id")
    latest = _latest(session, book.id, day)
    apart = _basis(latest).stations_apart(prepared.contract) if latest else []
    if latest and not apart and latest.book_revision == book.revision and _has_the_data(session, latest):
        return _stored(session, latest, seconds)
    terms = _terms_beside(asked, prepared.contract, latest, apart, stations_in(session, book.id))
    state = book_state(session, book.id, terms, dated.today)
    return BookOnDate(None, run=within(seconds, lambda: load_run(session, state)), state=state)


def valued_meanwhile(session: Session, book: BookMoment, contract: ResolvedContract) -> ValuationRow | None:
    """The valuation that the contract would have used, had it been stored by that moment."""
    row = _latest(session, book.book_id, book.request.valuation_date, book_revision=book.book_revision)
    return row if row and not _basis(row).stations_apart(contract) and _has_the_data(session, row, book) else None


def with_book_day(session: Session, request: QuoteIn, market: MarketData, book: BookMoment | None = None) -> MarketData:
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


class BookLoader:
    """For prices, which store nothing. Requests that would value a book alike share that, if it is still held."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found = LRUCache[Hashable, BookOnDate](_SCENARIOS_AT_ONCE, _scenario_count)

    def __call__(self, prepared: PreparedQuote, asked: QuoteIn) -> MarginalRisk:
        day = prepared.contract.first.valuation_date
        view = asked.use_forecast, *(leg.forecast_id for leg in asked.legs if leg.forecast), *asked.accept
        key = asked.book_id, asked.valuation_id, day, asked.seed, asked.risk_level, view
        book = self._found.get(key) or find_book(self._session, prepared, asked)
        if (candidate := book.candidate(self._session, prepared)) is None:
            raise TooHeavyError
        scenarios = book.scenarios_from(book.run and book.run.run(), book.valuation_id)
        self._found[key] = BookOnDate(book.valuation_id, scenarios)
        afford(candidate.seconds(len(prepared.payoffs)))
        return MarginalRisk(candidate, scenarios)


def _scenario_count(book: BookOnDate) -> int:
    return book.scenarios.basis.scenarios if book.scenarios else 0


def _latest(session: Session, book_id: str, day: date, **more: int) -> ValuationRow | None:
    on_day = valuations_of(book_id).filter_by(valuation_date=day, **more).options(undefer(ValuationRow.basis))
    return session.scalar(on_day.order_by(ValuationRow.created_at.desc(), ValuationRow.id.desc()).limit(1))


def _stored(session: Session, row: ValuationRow, seconds: float) -> BookOnDate:
    return within(seconds, lambda: _loaded(session, row)) or BookOnDate(row.id)


def _loaded(session: Session, row: ValuationRow) -> BookOnDate:
    basis = _basis(row)
    spend(_SECONDS_A_SCENARIO * basis.scenarios)
    occupy(MEGABYTES_A_SCENARIO * basis.scenarios)
    if basis.scheme == SCHEME and (text := session.scalar(select(ValuationRow.scenarios).filter_by(id=row.id))):
        return BookOnDate(row.id, BookScenarios.from_text(basis, text, row.id))
    spend(_SECONDS_A_CHARACTER * len(row.document))
    occupy(MEGABYTES_A_CHARACTER * len(row.document))
    stored = json.loads(row.document)
    book = BookRequest(
        **{name: stored[name] for name in ("book_id", "book_revision", "currency", "request")},
        today=row.created_at.date(),
        positions=[
            {name: each[name] for name in each.keys() & HeldPosition.model_fields} for each in stored["positions"]
        ],
    )
    return BookOnDate(row.id, run=load_run(session, book))


def _terms_beside(
    request: QuoteIn, contract: ResolvedContract, latest: ValuationRow | None, apart: list[str], held: set[str]
) -> ValuationIn:
    """What was asked of the book on that day still holds, but at stations that it has left, or that are `apart`."""
    legs = zip(contract.legs, request.legs, strict=True)
    named = {leg.station_id: own.forecast for leg, own in legs if leg in contract.held}
    terms: dict[str, Any] = {"risk_level": request.risk_level, "seed": request.seed}
    if latest:
        terms = json.loads(latest.summary)["request"]
        stations = {id: at for at, id in _basis(latest).forecasts.items()}
        named |= {
            stations.get(each["id"]): each for each in terms["forecasts"] if stations.get(each["id"]) not in apart
        }
    own = {
        "valuation_date": contract.first.valuation_date,
        "forecasts": [forecast for station, forecast in named.items() if forecast and station in held],
        "use_forecast": request.use_forecast if apart or not latest else terms["use_forecast"],
        "accept": sorted({*request.accept, *terms.get("accept", ())}),
    }
    return ValuationIn(**terms | own)


def _has_the_data(session: Session, valuation: ValuationRow, book: BookMoment | None = None) -> bool:
    """Whether it saw the days and the forecasts of that moment, or by default those of now."""
    basis = _basis(valuation)
    revisions = book.revisions if book else revisions_of(session, basis.revisions)
    first, last = sorted([basis.forecasts_to or valuation.created_at, (book and book.forecasts_to) or END_OF_TIME])
    between = select(ForecastRow.id).where(
        ForecastRow.station_id.in_(basis.revisions),
        ForecastRow.created_at > first,
        ForecastRow.created_at <= last,
        ForecastRow.issued <= valuation.valuation_date + _DAY,
    )
    return basis.revisions.items() <= revisions.items() and not session.scalar(between.limit(1))


def _basis(row: ValuationRow) -> BookBasis:
    return BookBasis.model_validate_json(row.basis)
