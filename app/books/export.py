"""A book's positions, and a valuation's, as CSV."""

import json
from collections.abc import Iterable
from typing import Any

from app.books.schemas import PositionOut
from app.http.csv import csv_text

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


def positions_csv(positions: Iterable[PositionOut]) -> str:
    rows = (position.model_dump(mode="json") for position in positions)
    return csv_text(("id", "created_at", "created_by", "quote_id", *_TERMS), (row | _flat(row) for row in rows))


def valuation_csv(document: str) -> str:
    rows = json.loads(document)["positions"]
    return csv_text(("position_id", *_FIGURES, *_TERMS), (row | _flat(row["request"]) for row in rows))


def _flat(terms: dict[str, Any]) -> dict[str, Any]:
    index, payoff = terms["contract"]["index"], terms["contract"]["payoff"]
    legs = (f"{leg['weight']:.12g} {leg['parameter_set_id']} on {leg['station_id']}" for leg in terms["basket"] or ())
    named = {
        "parameter_set_id": terms["parameter_set_id"],
        "station_id": terms["station_id"],
        "basket": ", ".join(legs),
    }
    return index | payoff | named | {"index_type": index["type"], "payoff_type": payoff["type"]}
