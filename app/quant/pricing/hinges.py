"""Payoffs restated as calls and digitals on shared strikes, which is the form that every pricer values."""

from collections.abc import Sequence

import numpy as np

from app.quant.arrays import Floats
from app.quant.compiled import kernel
from app.quant.contracts.index import INDEX_DECIMALS
from app.quant.contracts.payoff import Binary, Payoff
from app.quant.pricing.monte_carlo.kernels.blocks import Payoffs

# Moving a binary's strike this far makes a tie count as reached, as it does at settlement.
_TIE = 0.5 * 10.0**-INDEX_DECIMALS


def as_hinges(payoffs: Sequence[Payoff], least: float) -> Payoffs:
    """Knots that an index of at least `least` has surely passed become part of the constant and the slope."""
    width = max(len(payoff.knots) for payoff in payoffs)
    table = np.array([_row(payoff, width) for payoff in payoffs], dtype=np.float64)
    (constants, slopes, lowest, highest), (knots, hinges, jumps) = _restate(table, float(least))
    live = (hinges != 0) | (jumps != 0)
    strikes = np.array(sorted(set(knots[live].tolist())))
    return Payoffs(constants, slopes, live * strikes.searchsorted(knots), hinges, jumps, strikes, lowest, highest)


@kernel
def _restate(table: Floats, least: float) -> tuple[Floats, Floats]:
    """By payoff: its constant, slope, least and most; and its knots that are still ahead, their hinges and jumps."""
    width = (table.shape[1] - 3) // 2
    lines, bends, most_ahead = np.empty((4, len(table))), np.zeros((3, len(table), width)), 0
    for payoff, row in enumerate(table):
        left, right, jump, knots, values = row[0], row[1], row[2], row[3 : 3 + width], row[3 + width :]
        lines[2, payoff] = -np.inf if left > 0 or right < 0 else values.min() + min(jump, 0.0)
        lines[3, payoff] = np.inf if left < 0 or right > 0 else values.max() + max(jump, 0.0)
        constant, slope, before, ahead = values[0] - left * knots[0], left, left, 0
        for place, knot in enumerate(knots):
            is_inner = place + 1 < width and knots[place + 1] > knot
            after = (values[place + 1] - values[place]) / (knots[place + 1] - knot) if is_inner else right
            hinge = after - before
            if knot < least or (knot == least and not jump):
                constant, slope = constant + (jump - hinge * knot), slope + hinge
            elif hinge or jump:
                bends[0, payoff, ahead], bends[1, payoff, ahead], bends[2, payoff, ahead] = knot, hinge, jump
                ahead += 1
            before, jump = after, 0.0
        lines[0, payoff], lines[1, payoff], most_ahead = constant, slope, max(most_ahead, ahead)
    return lines, bends[:, :, :most_ahead].copy()


def _row(payoff: Payoff, width: int) -> tuple[float, ...]:
    """The outer slopes, the jump at the first knot, then the knots and the values, each padded with its last."""
    if isinstance(payoff, Binary):
        before = 0.0 if payoff.side > 0 else payoff.limit
        return (
            (0.0, 0.0, payoff.side * payoff.limit) + (payoff.strike - payoff.side * _TIE,) * width + (before,) * width
        )
    knots, values, left, right = payoff[:4]
    if padding := width - len(knots):
        knots, values = knots + knots[-1:] * padding, values + values[-1:] * padding
    return (left, right, 0.0, *knots, *values)
