"""Payoffs restated as calls and digitals on shared strikes, which is the form that transforms and kernels value."""

from collections.abc import Sequence

import numpy as np

from degreedesk.quant.engines.kernels.blocks import Hinges
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import kernel
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.reducers import INDEX_DECIMALS

# Moving a jump this far makes a tie count as reached, as it does at settlement.
_TIE = 0.5 * 10.0**-INDEX_DECIMALS


def as_hinges(payoffs: Sequence[Payoff], least: float) -> Hinges:
    """Knots that an index of at least `least` has surely passed become part of the constant and the slope."""
    width = max(len(payoff.knots) + len(payoff.jumps) for payoff in payoffs)
    table = np.array([_row(payoff, width) for payoff in payoffs], dtype=np.float64)
    (constants, slopes, lowest, highest), (knots, hinges, jumps) = _restate(table, float(least))
    live = (hinges != 0) | (jumps != 0)
    strikes = np.array(sorted(set(knots[live].tolist())))
    return Hinges(constants, slopes, live * strikes.searchsorted(knots), hinges, jumps, strikes, lowest, highest)


def combined(payoffs: Hinges, index: float, calls: Floats, digitals: Floats) -> Floats:
    """Each payoff, from the index and from a call and a digital at each strike: their values, or their means."""
    options = payoffs.hinges * calls[payoffs.knots] + payoffs.jumps * digitals[payoffs.knots]
    return payoffs.constants + payoffs.slopes * index + options.sum(axis=1)


@kernel
def _restate(table: Floats, least: float) -> tuple[Floats, Floats]:
    """By payoff: its constant, slope, least and most; and its knots that are still ahead, their hinges and jumps."""
    width = (table.shape[1] - 2) // 3
    lines, kinks, most_ahead = np.empty((4, len(table))), np.zeros((3, len(table), width)), 0
    for payoff, row in enumerate(table):
        left, right, knots, values, jumps = row[0], row[1], row[2 : 2 + width], row[2 + width : -width], row[-width:]
        constant, slope, before, ahead = values[0] - left * knots[0], left, left, 0
        jumped, low, high = 0.0, values[0], values[0]
        for place, knot in enumerate(knots):
            is_inner = place + 1 < width and knots[place + 1] > knot
            after = (values[place + 1] - values[place]) / (knots[place + 1] - knot) if is_inner else right
            hinge, jump, paid = after - before, jumps[place], values[place] + jumped
            if knot < least or (knot == least and not jump):
                constant, slope = constant + (jump - hinge * knot), slope + hinge
            elif hinge or jump:
                kinks[0, payoff, ahead], kinks[1, payoff, ahead], kinks[2, payoff, ahead] = knot, hinge, jump
                ahead += 1
            before, jumped, low, high = after, jumped + jump, min(low, paid, paid + jump), max(high, paid, paid + jump)
        lines[0, payoff], lines[1, payoff], most_ahead = constant, slope, max(most_ahead, ahead)
        lines[2, payoff] = -np.inf if left > 0 or right < 0 else low
        lines[3, payoff] = np.inf if left < 0 or right > 0 else high
    return lines, kinks[:, :, :most_ahead].copy()


def _row(payoff: Payoff, width: int) -> tuple[float, ...]:
    """The outer slopes; then at each knot its level, the value without the rises so far, and its own rise."""
    knots, values, rises = payoff.knots, payoff.values, dict[float, float]()
    if not payoff.jumps and len(knots) == width:
        return (payoff.left_slope, payoff.right_slope, *knots, *values) + (0.0,) * width
    for level, amount, side in payoff.jumps:
        rises[level - side * _TIE] = rises.get(level - side * _TIE, 0.0) + side * amount
    levels = sorted({*knots, *rises})
    levels += levels[-1:] * (width - len(levels))
    paid = payoff._replace(jumps=())(np.array(levels)) + sum(jump.amount for jump in payoff.jumps if jump.side < 0)
    return (payoff.left_slope, payoff.right_slope, *levels, *paid, *(rises.pop(level, 0.0) for level in levels))
