"""A book as it stands at one moment, and the run that values it."""

from collections.abc import Collection, Iterator
from datetime import date

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound, Refusal
from degreedesk.quant.numerics.allowance import afford, checkpoint, occupy, spend
from degreedesk.schemas.books.books import PositionTerms
from degreedesk.schemas.books.valuations import BookMoment, BookRequest, BookState, HeldPosition, ValuationIn
from degreedesk.schemas.pricing.forecasts import ForecastIn
from degreedesk.service.books.positions import as_booked, check_legs, quote_request
from degreedesk.service.books.service import get_book
from degreedesk.service.books.tables import BookRow, PositionRow
from degreedesk.service.db import END_OF_TIME, START_OF_TIME, found
from degreedesk.service.db.holds import Reference
from degreedesk.service.forecasts.service import load_forecast
from degreedesk.service.forecasts.tables import ForecastRow
from degreedesk.service.pricing.documents import references
from degreedesk.service.pricing.market import MarketLoader
from degreedesk.service.stations.tables import Station
from degreedesk.valuation.book.lines import blaming_position
from degreedesk.valuation.book.marginal import check_scenarios
from degreedesk.valuation.book.run import BookRun
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.resolve.request import SECONDS_A_LEG

_SECONDS_A_POSITION, _MEGABYTES_A_LEG = 2e-4, 0.015


def book_state(session: Session, book_id: str, request: ValuationIn, today: date) -> BookState:
    """The revision and the positions come in one statement, so that no change can fall between them."""
    check_scenarios(request.scenarios, request.risk_level)
    book = get_book(session, book_id)
    check_legs(book.leg_count)
    occupy(_MEGABYTES_A_LEG / 5 * book.leg_count)
    whole = select(BookRow.revision, BookRow.currency, PositionRow.id, PositionRow.number, PositionRow.terms)
    whole = whole.outerjoin_from(BookRow, PositionRow).where(BookRow.id == book_id).order_by(PositionRow.book_revision)
    rows = session.execute(whole).all()
    first = found(rows[0] if rows else None, ErrorCode.BOOK_NOT_FOUND, book_id)
    state = BookState(
        book_id=book_id,
        book_revision=first.revision,
        currency=first.currency,
        request=request,
        today=today,
        stored=[(row.id, row.number, row.terms) for row in rows if row.id],
    )
    stations = {leg["station_id"] for leg in state.legs}
    _by_station(session, request.forecasts, stations)
    newest = select(func.max(ForecastRow.created_at)).where(ForecastRow.station_id.in_(stations))
    state.revisions, state.forecasts_to = revisions_of(session, stations), session.scalar(newest) or START_OF_TIME
    return state


def revisions_of(session: Session, stations: Collection[str]) -> dict[str, int]:
    return dict(session.execute(select(Station.id, Station.revision).where(Station.id.in_(stations))).all())


def work_name(book: BookMoment) -> str:
    """The same for all the jobs that would value the book in that state."""
    return f"{book.book_id} {book.book_revision} {book.request.valuation_date}"


def load_run(session: Session, book: BookState | BookRequest) -> BookRun:
    return BookRun(*load_positions(session, book))


def load_positions(session: Session, book: BookState | BookRequest) -> tuple[BookRequest, list[MarketData]]:
    """With the market of each."""
    if isinstance(book, BookState):
        afford(SECONDS_A_LEG * len(book.legs) + _SECONDS_A_POSITION * len(book.stored))
        occupy(_MEGABYTES_A_LEG * len(book.legs))
        book = _as_quotes(session, book)
    else:
        occupy(_MEGABYTES_A_LEG * sum(len(each.request.basket_legs) or 1 for each in book.positions))
    load, markets = MarketLoader(session, book.revisions, book.forecasts_to or END_OF_TIME), []
    for position in book.positions:
        spend(_SECONDS_A_POSITION)
        with blaming_position(position):
            markets.append(load(position.request))
    return book, markets


def held_by(book: BookState | BookRequest) -> Iterator[Reference]:
    if isinstance(book, BookState):
        yield from ((name, leg[name]) for leg in book.legs for name in ("parameter_set_id", "station_id"))
        yield from (("forecast_id", forecast.id) for forecast in book.request.forecasts)
    else:
        yield from (reference for position in book.positions for reference in references(position.request))


def _as_quotes(session: Session, state: BookState) -> BookRequest:
    request, held = state.request, []
    forecasts = _by_station(session, request.forecasts, set(state.revisions))
    terms = request.model_dump(include={"valuation_date", "seed", "risk_level", "use_forecast"})
    for id, number, stored in state.stored:
        checkpoint()
        position = PositionTerms(**as_booked(stored))
        legs = [dict(leg, forecast=forecasts.get(leg.station_id)) for leg in position.basket or ()] or None
        accept = sorted({*position.accept, *request.accept})
        quote = quote_request(
            position, basket=legs, forecast=forecasts.get(position.station_id), accept=accept, **terms
        )
        own = position.model_dump(include={"quantity", "premium"})
        held.append(HeldPosition(position_id=id, number=number, request=quote, **own))
    return BookRequest(**{name: getattr(state, name) for name in BookMoment.model_fields}, positions=held)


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
