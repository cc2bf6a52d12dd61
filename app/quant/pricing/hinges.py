"""Payoffs restated as calls and digitals on shared strikes, which is the form that every pricer values."""

from collections.abc import Sequence

import numpy as np

from app.quant.contracts.index import INDEX_DECIMALS
from app.quant.contracts.payoff import Binary, Payoff
from app.quant.pricing.kernels.blocks import Payoffs

# Moving a binary's strike this far makes a tie count as reached, as it does at settlement.
_TIE = 0.5 * 10.0**-INDEX_DECIMALS

Knot = tuple[float, float, float]  # strike, change of slope, jump


def as_hinges(payoffs: Sequence[Payoff], least: float) -> Payoffs:
    """Knots that an index of at least `least` has surely passed become part of the constant and the slope."""
    lines: list[float] = []
    rows = []
    strikes: dict[float, int] = {}
    for payoff in payoffs:
        constant, slope, knots = _decomposed(payoff)
        row: list[float] = []
        for strike, hinge, jump in knots:
            if strike < least or (strike == least and not jump):
                constant, slope = constant + jump - hinge * strike, slope + hinge
            elif hinge or jump:
                row += (strikes.setdefault(strike, len(strikes)), hinge, jump)
        lines += (constant, slope)
        rows.append(row)
    width = max(map(len, rows))
    table = np.array([row + [0.0] * (width - len(row)) for row in rows], dtype=np.float64)
    places, hinges, jumps = table.reshape(len(rows), width // 3, 3).transpose(2, 0, 1).copy()
    constants, slopes = np.array(lines, dtype=np.float64).reshape(-1, 2).T.copy()
    return Payoffs(constants, slopes, places.astype(np.int64), hinges, jumps, np.array(list(strikes), dtype=np.float64))


def _decomposed(payoff: Payoff) -> tuple[float, float, list[Knot]]:
    if isinstance(payoff, Binary):
        knot = (payoff.strike - payoff.side * _TIE, 0.0, payoff.side * payoff.limit)
        return (0.0 if payoff.side > 0 else payoff.limit), 0.0, [knot]
    strikes, values = payoff.knots, payoff.values
    knots, before = [], payoff.left_slope
    for place in range(len(strikes) - 1):
        after = (values[place + 1] - values[place]) / (strikes[place + 1] - strikes[place])
        knots.append((strikes[place], after - before, 0.0))
        before = after
    knots.append((strikes[-1], payoff.right_slope - before, 0.0))
    return values[0] - payoff.left_slope * strikes[0], payoff.left_slope, knots
