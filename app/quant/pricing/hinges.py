"""Payoffs restated as calls and digitals on shared strikes, which is the form that every pricer values."""

from collections.abc import Sequence

import numpy as np

from app.quant.contracts.index import INDEX_DECIMALS
from app.quant.contracts.payoff import Binary, Payoff
from app.quant.pricing.monte_carlo.kernels.blocks import Payoffs

# Moving a binary's strike this far makes a tie count as reached, as it does at settlement.
_TIE = 0.5 * 10.0**-INDEX_DECIMALS


def as_hinges(payoffs: Sequence[Payoff], least: float) -> Payoffs:
    """Knots that an index of at least `least` has surely passed become part of the constant and the slope."""
    width = max(len(payoff.knots) for payoff in payoffs)
    table = np.array([_row(payoff, width) for payoff in payoffs], dtype=np.float64)
    left, right, knots, values = table[:, :1], table[:, 1:2], table[:, 3 : 3 + width], table[:, 3 + width :]
    jumps = table[:, 2:3] * (np.arange(width) == 0)
    runs, rises = knots[:, 1:] - knots[:, :-1], values[:, 1:] - values[:, :-1]
    slopes = np.hstack([left, np.where(runs > 0, rises / (runs + (runs == 0)), right), right])
    hinges = slopes[:, 1:] - slopes[:, :-1]

    passed = (knots < least) | ((knots == least) & (jumps == 0))
    live = ~passed & ((hinges != 0) | (jumps != 0))
    strikes, needed = np.unique(knots[live]), live.any(axis=0)
    return Payoffs(
        constants=values[:, 0] - left[:, 0] * knots[:, 0] + (passed * (jumps - hinges * knots)).sum(axis=1),
        slopes=left[:, 0] + (passed * hinges).sum(axis=1),
        knots=(live * strikes.searchsorted(knots)).compress(needed, axis=1),
        hinges=(live * hinges).compress(needed, axis=1),
        jumps=(live * jumps).compress(needed, axis=1),
        strikes=strikes,
        least=np.where((left > 0) | (right < 0), -np.inf, values + np.minimum(jumps[:, :1], 0.0)).min(axis=1),
        most=np.where((left < 0) | (right > 0), np.inf, values + np.maximum(jumps[:, :1], 0.0)).max(axis=1),
    )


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
