"""Books and their positions, as clients write and read them."""

from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Field

from degreedesk.schemas import examples
from degreedesk.schemas.base import Answer, CreatedBy, Id, Schema, Text
from degreedesk.schemas.contracts.contract import Contract, Currency
from degreedesk.schemas.pricing.requests import MOST_LEGS, Accept, LegTerms

_LEAST_QUANTITY = 1e-6
_EXAMPLE_CONTRACT = {
    "index": examples.QUOTE["contract"]["index"],
    "payoff": {"type": "call", "strike": 380, "tick": 1000, "limit": 40000, "currency": "EUR"},
}


def _not_nothing(quantity: float) -> float:
    if abs(quantity) < _LEAST_QUANTITY:
        raise ValueError(f"A quantity must be at least {_LEAST_QUANTITY:f} in size: 1 is sold, and -1 bought")
    return quantity


class BookIn(Schema):
    model_config = ConfigDict(json_schema_extra={"examples": [{"name": f"Winter {examples.NEXT_YEAR}"}]})

    name: Text
    """For people. It need not be unique."""
    currency: Currency | None = None
    """An ISO 4217 code. By default that of the first position which names one."""


class BookOut(Answer):
    id: str
    """The book's id."""
    created_at: datetime
    """When it was made, in UTC."""
    created_by: CreatedBy = None
    name: str
    """Its name."""
    currency: str | None
    """Of all its money; null until it or a position names one."""
    revision: int
    """It rises by one with each position that is added or removed."""
    position_count: int
    """How many positions it holds."""


class PositionTerms(Schema):
    parameter_set_id: Id | None = None
    """The model to value it on."""
    station_id: Id | None = None
    """The station that it settles on. By default the parameter set's."""
    basket: Annotated[list[LegTerms], Field(min_length=1, max_length=MOST_LEGS)] | None = None
    """In place of those two: the stations whose indices are weighted and added."""
    contract: Contract | None = None
    """Its strikes are in points."""
    quote_id: Id | None = None
    """In place of all the above: a stored quote, whose contract is booked as it was priced."""
    quantity: Annotated[float, Field(ge=-1e6, le=1e6), AfterValidator(_not_nothing)]
    """1 is one contract sold, and -1 one bought."""
    premium: float | None = Field(default=None, ge=-1e15, le=1e15)
    """What the buyer pays for one contract, in money, whichever side the book is on. By default a quote's total."""
    accept: Accept = Field(default=[])
    """The codes of refusals to override knowingly, now and in every valuation. A quote's are added."""


class PositionIn(PositionTerms):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"parameter_set_id": "par_demo", "contract": _EXAMPLE_CONTRACT, "quantity": 1, "premium": 4000}
            ]
        }
    )


class PositionOut(PositionTerms):
    """With its stations named, and its contract's defaults filled in."""

    id: str
    """The position's id."""
    number: int
    """Its number in the book, from 1. It never changes, and no other position is given it."""
    book_id: str
    """Its book."""
    created_at: datetime
    """When it was booked, in UTC."""
    created_by: CreatedBy = None
    contract: Contract
    """Its strikes are in points."""
