"""Money to the buyer, as a function of the index."""

import math
from typing import NamedTuple

import numpy as np

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.reducers import INDEX_DECIMALS


class Jump(NamedTuple):
    """Pays `amount` once the index is at `level` or past it: above for a `side` of +1, and below for -1."""

    level: float
    amount: float
    side: float


class Payoff(NamedTuple):
    """Straight between the `knots`, where it has the `values`, with given slopes beyond them, plus its `jumps`.

    With no knots, it has one value. `tick` is money a point, and `limit` the most that it pays.
    """

    knots: tuple[float, ...] = ()
    values: tuple[float, ...] = (0.0,)
    left_slope: float = 0.0
    right_slope: float = 0.0
    jumps: tuple[Jump, ...] = ()
    tick: float = math.inf
    limit: float | None = None

    def __call__(self, index: Floats) -> Floats:
        paid = np.interp(index, self.knots, self.values) if len(self.knots) > 1 else self.values[0] + 0.0 * index
        if self.left_slope:
            paid += self.left_slope * np.minimum(index - self.knots[0], 0.0)
        if self.right_slope:
            paid += self.right_slope * np.maximum(index - self.knots[-1], 0.0)
        for level, amount, side in self.jumps:
            paid += np.where(side * (index - level) >= 0, amount, 0.0)
        return paid

    @property
    def breaks(self) -> tuple[float, ...]:
        """The levels between which it is straight."""
        return self.knots + tuple(jump.level for jump in self.jumps)

    @property
    def strikes(self) -> tuple[float, ...]:
        """The levels at which it starts to pay, without those at which it reaches its limit."""
        starts = (knot for knot, value in zip(self.knots, self.values, strict=False) if value == 0)
        return (*starts, *(jump.level for jump in self.jumps))

    @property
    def is_binary(self) -> bool:
        return len(self.jumps) == 1 and not self.knots and not self.values[0]

    @property
    def ends(self) -> Floats:
        """What it pays a point below its lowest break, and a point above its highest."""
        return self(np.array([min(self.breaks) - 1, max(self.breaks) + 1]))

    def natural_size(self, index_std: float) -> float:
        """What it pays for a move of one standard deviation. Even an index that seldom moves does so by a point."""
        return min(self.tick * max(index_std, 1.0), self.limit or math.inf)

    def on_multiple(self, factor: float) -> "Payoff":
        """What it pays on `factor` times an index, as a payoff on that index."""
        sign = 1 if factor > 0 else -1
        left, right = [factor * self.left_slope, factor * self.right_slope][::sign]
        knots = tuple(knot / factor for knot in self.knots[::sign])
        jumps = tuple(Jump(round(at / factor, INDEX_DECIMALS), amount, sign * side) for at, amount, side in self.jumps)
        return Payoff(knots, self.values[::sign], left, right, jumps, abs(factor) * self.tick, self.limit)
