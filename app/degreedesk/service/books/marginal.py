"""Finds the valuation that a quote's marginal risk is measured on, or prepares one."""

import json
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.joint.scenarios import SCHEME
from degreedesk.quant.numerics.allowance import afford
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.books.valuations import BookRequest, HeldPosition, ValuationIn
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.service.books.positions import stations_in
from degreedesk.service.books.service import get_book
from degreedesk.service.books.tables import BookRow, ValuationRow
from degreedesk.service.books.valuations import book_request, find_valuation, load_run, valuations_of
from degreedesk.service.db import utc_now
from degreedesk.service.forecasts.tables import ForecastRow
from degreedesk.service.pricing.market import read_source
from degreedesk.service.stations.tables import Station
from degreedesk.valuation.book.basis import BookBasis, BookScenarios
from degreedesk.valuation.book.marginal import Candidate, MarginalRisk
from degreedesk.valuation.book.run import BookRun
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.quote.prepare import PreparedQuote
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.dependence import Source

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class BookOnDate:
    """It has the `scenarios` of a stored valuation, or else the `run` that will draw them."""

    valuation_id: str | None
    scenarios: BookScenarios | None = None
    run: BookRun | None = None

    def candidate(self, session: Session, prepared: PreparedQuote) -> Candidate:
        if self.scenarios:
            basis, dependence = self.scenarios.basis, self.scenarios.dependence
        else:
            assert self.run is not None
            basis, dependence = self.run.basis, self.run.stations.dependence
        contract = prepared.contract
        needed = basis.sources if any(Source.of(leg) not in basis.sources for leg in contract.open) else []
        series = {source: read_source(session, source, contract.first.valuation_date) for source in needed}
        return Candidate(prepared, basis, dependence, series)

    def scenarios_from(self, total: Json | None, valuation_id: str | None) -> BookScenarios:
        """`total` is that of the run, if there is one."""
        scenarios = self.run.scenarios(total, valuation_id) if self.run else self.scenarios
        assert scenarios is not None
        return scenarios


def find_book(session: Session, prepared: PreparedQuote, asked: QuoteIn) -> BookOnDate:
    """`asked` is the request before its forecasts were pinned."""
    dated, request, day = prepared.dated, prepared.dated.request, prepared.contract.first.valuation_date
    assert request.book_id is not None
    if dated.book:
        return BookOnDate(None, run=load_run(session, dated.book))
    if request.valuation_id:
        named = find_valuation(session, request.book_id, request.valuation_id, "valuation_id")
        if named.valuation_date != day:
            detail = (
                f"The valuation {named.id} is of {named.valuation_date} and the quote of {day}; give the same date."
            )
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, "valuation_date")
        return _stored(session, named)
    book = get_book(session, request.book_id, "book_id")
    on_day = valuations_of(book.id).where(ValuationRow.valuation_date == day)
    latest = session.scalar(on_day.order_by(ValuationRow.created_at.desc(), ValuationRow.id.desc()).limit(1))
    apart = _basis(latest).stations_apart(prepared.contract) if latest else []
    if latest and not apart and _is_current(session, latest, book):
        return _stored(session, latest)
    terms = _terms_beside(asked, prepared.contract, latest, apart, stations_in(session, book.id))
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


class BookLoader:
    """For prices, which store nothing. A book is valued at most once for all the requests that would value it alike."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: dict[tuple[object, ...], BookOnDate] = {}

    def __call__(self, prepared: PreparedQuote, asked: QuoteIn) -> MarginalRisk:
        day = prepared.contract.first.valuation_date
        view = asked.use_forecast, *(leg.forecast_id for leg in asked.legs if leg.forecast), *asked.accept
        key = asked.book_id, asked.valuation_id, day, asked.seed, asked.risk_level, view
        book = self._found.get(key) or find_book(self._session, prepared, asked)
        scenarios = book.scenarios_from(book.run and book.run.run(), book.valuation_id)
        self._found[key], candidate = BookOnDate(book.valuation_id, scenarios), book.candidate(self._session, prepared)
        afford(candidate.seconds(len(prepared.payoffs)))
        return MarginalRisk(candidate, scenarios)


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
