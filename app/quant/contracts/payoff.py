"""Payoffs: money to the buyer as a function of the index. `tick` is money a point and `limit` a cap in money."""

from typing import NamedTuple

import numpy as np

from app.quant.arrays import Floats
from app.quant.contracts.index import INDEX_DECIMALS


class PiecewiseLinear(NamedTuple):
    """Straight between `knots`, where it takes `values`, and with the given slopes beyond the outer ones."""

    knots: tuple[float, ...]
    values: tuple[float, ...]
    left_slope: float
    right_slope: float
    tick: float
    limit: float | None

    @property
    def strikes(self) -> tuple[float, ...]:
        """The knots at which it starts to pay, without those at which it reaches its limit."""
        return tuple(knot for knot, value in zip(self.knots, self.values, strict=True) if value == 0)

    def __call__(self, index: Floats) -> Floats:
        paid = np.interp(index, self.knots, self.values) if len(self.knots) > 1 else self.values[0] + 0.0 * index
        if self.left_slope:
            paid += self.left_slope * np.minimum(index - self.knots[0], 0.0)
        if self.right_slope:
            paid += self.right_slope * np.maximum(index - self.knots[-1], 0.0)
        return paid


class Binary(NamedTuple):
    """Pays `limit` when the index reaches `strike`: at or above it for `side` +1, at or below it for -1."""

    strike: float
    limit: float
    side: float

    @property
    def knots(self) -> tuple[float, ...]:
        return (self.strike,)

    @property
    def strikes(self) -> tuple[float, ...]:
        return self.knots

    def __call__(self, index: Floats) -> Floats:
        return np.where(self.side * (index - self.strike) >= 0, self.limit, 0.0)


Payoff = PiecewiseLinear | Binary


def natural_size(payoff: Payoff, index_std: float) -> float:
    """What the payoff pays for a move of one standard deviation. Even an index that seldom moves does so by a point."""
    if isinstance(payoff, Binary):
        return payoff.limit
    return min(payoff.tick * max(index_std, 1.0), payoff.limit or np.inf)


def on_multiple(payoff: Payoff, factor: float) -> Payoff:
    """What a payoff on `factor` times an index pays, as one on that index."""
    if isinstance(payoff, Binary):
        return Binary(round(payoff.strike / factor, INDEX_DECIMALS), payoff.limit, payoff.side * np.sign(factor))
    order = slice(None, None, 1 if factor > 0 else -1)
    left, right = [factor * payoff.left_slope, factor * payoff.right_slope][order]
    knots = tuple(knot / factor for knot in payoff.knots[order])
    return PiecewiseLinear(knots, payoff.values[order], left, right, abs(factor) * payoff.tick, payoff.limit)


def call(strike: float, tick: float = 1.0, limit: float | None = None) -> PiecewiseLinear:
    return _two_wings(strike, strike, 0, 1, tick, limit)


def put(strike: float, tick: float = 1.0, limit: float | None = None) -> PiecewiseLinear:
    return _two_wings(strike, strike, 1, 0, tick, limit)


def collar(lower: float, upper: float, tick: float = 1.0, limit: float | None = None) -> PiecewiseLinear:
    """A call bought at `upper` and a put sold at `lower`, each capped at `limit`."""
    return _two_wings(lower, upper, -1, 1, tick, limit)


def swap(strike: float, tick: float = 1.0, limit: float | None = None) -> PiecewiseLinear:
    return collar(strike, strike, tick, limit)


def strangle(lower: float, upper: float, tick: float = 1.0, limit: float | None = None) -> PiecewiseLinear:
    """A put at `lower` and a call at `upper`, both bought and each capped at `limit`."""
    return _two_wings(lower, upper, 1, 1, tick, limit)


def straddle(strike: float, tick: float = 1.0, limit: float | None = None) -> PiecewiseLinear:
    return strangle(strike, strike, tick, limit)


def _two_wings(lower: float, upper: float, puts: int, calls: int, tick: float, limit: float | None) -> PiecewiseLinear:
    """`puts` puts at `lower` and `calls` calls at `upper`; a negative count is sold."""
    if upper < lower:
        raise ValueError(f"the upper strike {upper} is below the lower strike {lower}")
    if limit is None:
        knots = tuple(sorted({lower, upper}))
        return PiecewiseLinear(knots, (0.0,) * len(knots), -puts * tick, calls * tick, tick, None)
    points = {lower - limit / tick: puts * limit} if puts else {}
    points |= {lower: 0.0, upper: 0.0}
    if calls:
        points[upper + limit / tick] = calls * limit
    return PiecewiseLinear(tuple(points), tuple(points.values()), 0.0, 0.0, tick, limit)
