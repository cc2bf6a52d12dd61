"""Booking, listing and removing positions."""

import json
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.books.books import PositionIn, PositionOut, PositionTerms
from degreedesk.schemas.books.valuations import MOST_BOOK_LEGS, MOST_POSITIONS, MOST_STATIONS
from degreedesk.schemas.pricing.requests import Acceptable, LegTerms, QuoteIn
from degreedesk.service.books.service import get_book, lock_book
from degreedesk.service.books.tables import PositionRow
from degreedesk.service.db import found, new_id
from degreedesk.service.db.holds import Hold, hold, release
from degreedesk.service.pricing.documents import read_document, references
from degreedesk.service.pricing.market import load_market
from degreedesk.valuation.book.marginal import check_currency
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.objection import Objection, refuse
from degreedesk.valuation.resolve.baskets import blaming_leg, check_basket, require_station
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.resolve.request import resolve
from degreedesk.valuation.terms.indices import convention_objections
from degreedesk.valuation.terms.payoffs import currencies_of, quantiles_of
from degreedesk.valuation.warnings.objections import move_objections, suitability_objections

_TERMS = ("parameter_set_id", "station_id", "basket", "contract")


def add_position(session: Session, book_id: str, request: PositionIn) -> PositionRow:
    get_book(session, book_id)
    terms = _checked(session, _from_quote(session, request) if request.quote_id else request)
    assert terms.contract is not None
    book, currency = lock_book(session, book_id), terms.contract.payoff.currency
    if currencies := currencies_of(terms.contract):
        field = "quote_id" if request.quote_id else "contract.payoff.currency"
        check_currency(currencies, (book.currency,) if book.currency else _presets_currencies(session, book_id), field)
    if book.position_count >= MOST_POSITIONS:
        detail = f"A book may hold {MOST_POSITIONS:,} positions. Remove those that have settled, or open another book."
        raise Refusal(ErrorCode.TOO_MANY_POSITIONS, detail)
    book.leg_count += len(terms.basket or [terms])
    check_legs(book.leg_count)
    book.currency = book.currency or currency
    book.revision, book.position_count = book.revision + 1, book.position_count + 1
    book.last_number += 1
    row = PositionRow(
        id=new_id("pos"),
        book_id=book_id,
        book_revision=book.revision,
        number=book.last_number,
        currency=currency,
        terms=terms.model_dump(mode="json", exclude_none=True),
    )
    session.add(row)
    session.flush()
    hold(session, row.id, references(quote_request(terms)))
    _check_stations(session, book_id)
    return row


def check_legs(count: int) -> None:
    if count > MOST_BOOK_LEGS:
        detail = (
            f"A book may hold {MOST_BOOK_LEGS:,} legs, where a position on one station has one. Remove positions that "
            "have settled, or open another book."
        )
        raise Refusal(ErrorCode.TOO_MANY_POSITIONS, detail)


def find_position(session: Session, book_id: str, id: str) -> PositionRow:
    get_book(session, book_id)
    return found(session.scalar(positions_in(book_id).filter_by(id=id)), ErrorCode.POSITION_NOT_FOUND, id)


def remove_position(session: Session, book_id: str, id: str) -> None:
    book = lock_book(session, book_id)
    session.delete(row := find_position(session, book_id, id))
    book.leg_count -= len(row.terms.get("basket") or [row])
    release(session, [id])
    book.revision, book.position_count = book.revision + 1, book.position_count - 1
    if not book.currency_is_stated:
        book.currency = session.scalar(select(func.max(PositionRow.currency)).where(PositionRow.book_id == book_id))


def positions_in(book_id: str) -> Select[Any]:
    return select(PositionRow).where(PositionRow.book_id == book_id)


def stations_in(session: Session, book_id: str) -> set[str]:
    return set(session.scalars(_held(book_id, Hold.station_id).distinct()))


def shown(row: PositionRow) -> PositionOut:
    own = {name: getattr(row, name) for name in ("id", "number", "book_id", "created_at", "created_by")}
    return PositionOut(**own, **as_booked(row.terms))


def as_booked(terms: dict[str, Any]) -> dict[str, Any]:
    """One that was booked before version 1.2 met no objection."""
    return {"accept": list(Acceptable)} | terms


def quote_request(terms: PositionTerms, **more: Any) -> QuoteIn:
    """The quote for one such contract."""
    return QuoteIn.model_validate(terms.model_dump(include=set(_TERMS)) | more)


def _from_quote(session: Session, request: PositionIn) -> PositionTerms:
    for name in _TERMS:
        if getattr(request, name) is not None:
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, f"The quote gives the terms; leave out `{name}`.", name)
    quote = json.loads(read_document(session, "quotes", ErrorCode.QUOTE_NOT_FOUND, f"{request.quote_id}", "quote_id"))
    legs = quote.get("basket")
    if not all(leg["parameter_set_id"] for leg in legs or [quote]):
        detail = (
            "The quote was priced on past years alone, and a book needs a model. Book its terms with a parameter set."
        )
        raise Refusal(ErrorCode.MISSING_FIELD, detail, "quote_id")
    return PositionTerms(
        parameter_set_id=quote["parameter_set_id"],
        station_id=quote["station_id"],
        basket=legs and [{name: leg[name] for name in LegTerms.model_fields} for leg in legs],
        contract=quote["contract"],
        quote_id=request.quote_id,
        quantity=request.quantity,
        premium=quote["premium"]["total"] if request.premium is None else request.premium,
        accept=sorted({*request.accept, *quote["request"].get("accept", ())}),
    )


def _checked(session: Session, terms: PositionTerms) -> PositionTerms:
    """With the defaults that a later upload could otherwise move."""
    if terms.contract is None:
        raise Refusal(ErrorCode.MISSING_FIELD, "Give the position's `contract`, or a `quote_id`.", "contract")
    eve = terms.contract.index.start - timedelta(days=1)  # on which no day is missing yet
    request = quote_request(terms).model_copy(update={"valuation_date": eve, "use_forecast": False})
    check_basket(request)
    market = load_market(session, request)
    for place, (leg, own) in enumerate(zip(request.legs, market.legs or [market], strict=True)):
        with blaming_leg(request, place):
            if not leg.parameter_set_id:
                detail = "A position needs a model; give `parameter_set_id`."
                raise Refusal(ErrorCode.MISSING_FIELD, detail, "parameter_set_id")
            require_station(own)
    contract = resolve(request, market, eve)
    for place, (resolved, own) in enumerate(zip(contract.legs, market.legs or [market], strict=True)):
        with blaming_leg(request, place):
            refuse(_lasting_objections(contract, resolved, own) if resolved in contract.held else (), terms.accept)
    if quantiles_of(payoff := contract.terms.payoff):
        detail = "A position's strikes are in points. Quote the contract to find them, and book that quote."
        raise Refusal(
            ErrorCode.STRIKE_IN_POINTS_REQUIRED, detail, f"contract.payoff.{payoff.type.strike_fields[0]}_quantile"
        )
    return terms.model_copy(update=_stations_of(contract, terms) | {"contract": contract.in_full(payoff)})


def _lasting_objections(contract: ResolvedContract, leg: ResolvedLeg, market: MarketData) -> Iterator[Objection]:
    """Those that would stop the book's next valuation, whatever its date."""
    last = market.series_for(contract.terms.index).last_day
    yield from convention_objections(contract.terms, leg.index, leg.daily_mean)
    yield from suitability_objections(leg)
    yield from move_objections(leg, max(leg.index.start, last + timedelta(days=1)))


def _presets_currencies(session: Session, book_id: str) -> tuple[str, ...]:
    """Those that a book which names none can be in, by its positions' presets."""
    with_preset = positions_in(book_id).where(PositionRow.terms["contract", "preset"].as_string().is_not(None))
    row = session.scalar(with_preset.limit(1))
    return currencies_of(shown(row).contract) if row else ()


def _stations_of(contract: ResolvedContract, terms: PositionTerms) -> dict[str, Any]:
    if not terms.basket:
        return {"station_id": contract.first.station_id}
    legs = zip(terms.basket, contract.legs, strict=True)
    return {"basket": [leg.model_copy(update={"station_id": own.station_id}) for leg, own in legs]}


def _check_stations(session: Session, book_id: str) -> None:
    counts = _held(book_id, func.count(Hold.station_id.distinct()), func.count(Hold.parameter_set_id.distinct()))
    if max(session.execute(counts).one()) > MOST_STATIONS:
        detail = f"A book may use {MOST_STATIONS} stations and {MOST_STATIONS} parameter sets. Open another book."
        raise Refusal(ErrorCode.TOO_MANY_STATIONS, detail)


def _held(book_id: str, *columns: Any) -> Select[Any]:
    return select(*columns).join(PositionRow, PositionRow.id == Hold.holder_id).where(PositionRow.book_id == book_id)
