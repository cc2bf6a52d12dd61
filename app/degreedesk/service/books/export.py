"""A book's positions, and a valuation's, as CSV."""

import json
from collections.abc import Iterator
from operator import or_
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from degreedesk.quant.numerics.allowance import occupy
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.products.structures import Structure
from degreedesk.service.books.positions import positions_in, shown
from degreedesk.service.books.tables import BookRow, PositionRow
from degreedesk.service.http.csv import csv_text
from degreedesk.service.pricing.documents import MEGABYTES_A_CHARACTER
from degreedesk.service.stations.tables import Station

_MEGABYTES_A_LEG = 0.01
_INDEX = (
    "element",
    "start",
    "end",
    "base",
    "threshold",
    "inclusive",
    "unit",
    "rounding",
    "daily_mean",
    "resolution",
    "fill",
)
_PAYOFF = ("strike", "lower_strike", "upper_strike", "direction", "tick", "limit", "currency")
_TERMS = (
    "quantity",
    "premium",
    "parameter_set_id",
    "station_id",
    "basket",
    "index_type",
    *_INDEX,
    "payoff_type",
    *_PAYOFF,
)
_FIGURES = ("status", "mark", "mark_standard_error", "expected_payout", "cvar_contribution", "warning_codes")
# A later column goes last, where it moves none that a spreadsheet refers to.
_NAMES = ("number", "station_name", "book_id", "book_name")
_LATER = tuple(dict.fromkeys(term for kind in (*IndexType, *Structure) for term in kind.terms if term not in _TERMS))


def positions_csv(session: Session, book: BookRow) -> str:
    occupy(_MEGABYTES_A_LEG * book.leg_count)
    booked = session.scalars(positions_in(book.id).order_by(PositionRow.book_revision))
    rows = [shown(row).model_dump(mode="json") for row in booked]
    columns = ("id", "created_at", "created_by", "quote_id", *_TERMS, *_NAMES, *_LATER)
    return csv_text(columns, map(or_, rows, _described(session, book, rows)))


def valuation_csv(session: Session, book: BookRow, document: str) -> str:
    occupy(MEGABYTES_A_CHARACTER * len(document))
    valuation = json.loads(document)
    shared = {"valuation_id": valuation["id"]} | {name: valuation[name] for name in ("valuation_date", "risk_level")}
    terms = _described(session, book, [row["request"] for row in valuation["positions"]])
    rows = (shared | row | own for row, own in zip(valuation["positions"], terms, strict=True))
    return csv_text(("position_id", *_FIGURES, *_TERMS, *_NAMES, *shared, *_LATER), rows)


def _described(session: Session, book: BookRow, positions: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    stations = [[leg["station_id"] for leg in terms["basket"] or [terms]] for terms in positions]
    wanted = select(Station.id, Station.name).where(Station.id.in_({id for ids in stations for id in ids}))
    names = dict(session.execute(wanted).all())
    for terms, ids in zip(positions, stations, strict=True):
        named = {"station_name": ", ".join(names[id] for id in ids), "book_id": book.id, "book_name": book.name}
        yield _flat(terms) | named


def _flat(terms: dict[str, Any]) -> dict[str, Any]:
    index, payoff = terms["contract"]["index"], terms["contract"]["payoff"]
    legs = (f"{leg['weight']:.12g} {leg['parameter_set_id']} on {leg['station_id']}" for leg in terms["basket"] or ())
    named = {
        "parameter_set_id": terms["parameter_set_id"],
        "station_id": terms["station_id"],
        "basket": ", ".join(legs),
    }
    return index | payoff | named | {"index_type": index["type"], "payoff_type": payoff["type"]}
