"""The payoffs that a contract can name. A function's arguments are named as the terms that set them."""

import inspect
from collections.abc import Callable
from enum import StrEnum

from degreedesk.enums import DefinedEnum
from degreedesk.quant.products.payoff import Jump, Payoff


class Direction(StrEnum):
    ABOVE = "above"
    BELOW = "below"

    @property
    def side(self) -> float:
        return {Direction.ABOVE: 1.0, Direction.BELOW: -1.0}[self]


def call(strike: float, tick: float = 1.0, limit: float | None = None) -> Payoff:
    return _two_wings(strike, strike, 0, 1, tick, limit)


def put(strike: float, tick: float = 1.0, limit: float | None = None) -> Payoff:
    return _two_wings(strike, strike, 1, 0, tick, limit)


def swap(strike: float, tick: float = 1.0, limit: float | None = None) -> Payoff:
    return collar(strike, strike, tick, limit)


def collar(lower_strike: float, upper_strike: float, tick: float = 1.0, limit: float | None = None) -> Payoff:
    """A call bought at the upper strike and a put sold at the lower, each capped at `limit`."""
    return _two_wings(lower_strike, upper_strike, -1, 1, tick, limit)


def straddle(strike: float, tick: float = 1.0, limit: float | None = None) -> Payoff:
    return strangle(strike, strike, tick, limit)


def strangle(lower_strike: float, upper_strike: float, tick: float = 1.0, limit: float | None = None) -> Payoff:
    """A put at the lower strike and a call at the upper, both bought and each capped at `limit`."""
    return _two_wings(lower_strike, upper_strike, 1, 1, tick, limit)


def binary(strike: float, limit: float, direction: Direction = Direction.ABOVE) -> Payoff:
    return Payoff(jumps=(Jump(strike, limit, direction.side),), limit=limit)


class Structure(DefinedEnum):
    CALL = "call", call
    PUT = "put", put
    SWAP = "swap", swap
    COLLAR = "collar", collar
    STRADDLE = "straddle", straddle
    STRANGLE = "strangle", strangle
    BINARY = "binary", binary

    def __init__(self, name: str, payoff: Callable[..., Payoff]) -> None:
        self.payoff, self.terms = payoff, tuple(inspect.signature(payoff).parameters)
        self.strike_fields = tuple(term for term in self.terms if term.endswith("strike"))
        self.pays_fixed_sum = "tick" not in self.terms


def _two_wings(lower: float, upper: float, puts: int, calls: int, tick: float, limit: float | None) -> Payoff:
    """`puts` puts at `lower` and `calls` calls at `upper`; a negative count is sold."""
    if upper < lower:
        raise ValueError(f"the upper strike {upper} is below the lower strike {lower}")
    if limit is None:
        knots = tuple(sorted({lower, upper}))
        return Payoff(knots, (0.0,) * len(knots), -puts * tick, calls * tick, tick=tick)
    points = {lower - limit / tick: puts * limit} if puts else {}
    points |= {lower: 0.0, upper: 0.0}
    if calls:
        points[upper + limit / tick] = calls * limit
    return Payoff(tuple(points), tuple(points.values()), tick=tick, limit=limit)
