"""A contract as clients write it."""

from typing import Annotated

from pydantic import Field

from degreedesk.quant.products.structures import Direction, Structure
from degreedesk.schemas.base import CURRENCY_CODE, Schema
from degreedesk.schemas.contracts.index import LOWER_CASE, IndexTerms, Preset

Strike = Annotated[float, Field(ge=-1e6, le=1e6)]
Quantile = Annotated[float, Field(ge=0.001, le=0.999)]
Money = Annotated[float, Field(ge=1e-6, le=1e15)]
Currency = Annotated[str, Field(pattern=CURRENCY_CODE)]


class PayoffTerms(Schema):
    """What the buyer is paid."""

    type: Annotated[Structure, LOWER_CASE]
    """A `call` pays above `strike`, a `put` below it and a `straddle` on both sides. A `swap` is a call bought and a
    put sold. A `collar` buys a call at `upper_strike` and sells a put at `lower_strike`; a `strangle` buys both. A
    `binary` pays a fixed sum once the index reaches `strike`."""
    strike: Strike | None = None
    """In index points of the contract's unit. For every structure but the collar and the strangle."""
    strike_quantile: Quantile | None = None
    """In place of `strike`: the index's quantile at this probability, such as 0.9 for a call or 0.1 for a put."""
    lower_strike: Strike | None = None
    """The put's strike in a collar or strangle, in index points."""
    upper_strike: Strike | None = None
    """The call's strike in a collar or strangle, in index points."""
    lower_strike_quantile: Quantile | None = None
    """In place of `lower_strike`, as a probability. The upper strike must then be a quantile too."""
    upper_strike_quantile: Quantile | None = None
    """In place of `upper_strike`, as a probability."""
    direction: Direction | None = None
    """For a binary: it pays when the index is at or `above` the strike (the default), or at or `below` it."""
    tick: Money | None = None
    """Money a point. By default the preset's, or else 1."""
    limit: Money | None = None
    """The most that either side pays, in money; by default there is no cap. A binary pays its `limit`, or one `tick`
    if it has none."""
    currency: Currency | None = Field(default=None, examples=["EUR"])
    """An ISO 4217 code that labels the money. Nothing is converted."""


class Contract(Schema):
    preset: Annotated[Preset, LOWER_CASE] | None = None
    """Exchange conventions, for terms that are left out. `us` is Fahrenheit, base 65 and 20 USD a point; `europe` is
    Celsius, base 18 and 20 euros or pounds a point. Both settle on the `midpoint`."""
    index: IndexTerms
    """What the contract measures."""
    payoff: PayoffTerms
    """What it pays."""
