"""Payoffs restated as calls and digitals on shared strikes, which is the form that every pricer values."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.quant.contracts.index import INDEX_DECIMALS
from app.quant.contracts.payoff import Binary, Payoff, PiecewiseLinear
from app.quant.pricing.monte_carlo.kernels.blocks import Payoffs

# Moving a binary's strike this far makes a tie count as reached, as it does at settlement.
_TIE = 0.5 * 10.0**-INDEX_DECIMALS


class _Bend(NamedTuple):
    strike: float
    hinge: float
    jump: float


class _Hinged(NamedTuple):
    constant: float
    slope: float
    bends: list[_Bend]
    least: float
    most: float


def as_hinges(payoffs: Sequence[Payoff], least: float) -> Payoffs:
    """Knots that an index of at least `least` has surely passed become part of the constant and the slope."""
    constants, slopes, bends, lowest, highest = zip(*(_hinged(payoff, least) for payoff in payoffs), strict=True)
    strikes = sorted({bend.strike for own in bends for bend in own})
    places, width = {strike: place for place, strike in enumerate(strikes)}, max(map(len, bends))
    rows = [
        [(places[strike], hinge, jump) for strike, hinge, jump in own] + [(0, 0.0, 0.0)] * (width - len(own))
        for own in bends
    ]
    knots, hinges, jumps = np.array(rows, np.float64).reshape(len(rows), width, 3).transpose(2, 0, 1).copy()
    constants, slopes, lowest, highest = np.array([constants, slopes, lowest, highest], np.float64)
    return Payoffs(
        constants, slopes, knots.astype(np.int64), hinges, jumps, np.array(strikes, np.float64), lowest, highest
    )


def _hinged(payoff: Payoff, least: float) -> _Hinged:
    whole = _binary(payoff) if isinstance(payoff, Binary) else _piecewise(payoff)
    constant, slope, live = whole.constant, whole.slope, []
    for bend in whole.bends:
        if bend.strike < least or (bend.strike == least and not bend.jump):
            constant, slope = constant + bend.jump - bend.hinge * bend.strike, slope + bend.hinge
        elif bend.hinge or bend.jump:
            live.append(bend)
    return _Hinged(constant, slope, live, whole.least, whole.most)


def _binary(payoff: Binary) -> _Hinged:
    bend = _Bend(payoff.strike - payoff.side * _TIE, 0.0, payoff.side * payoff.limit)
    return _Hinged(0.0 if payoff.side > 0 else payoff.limit, 0.0, [bend], 0.0, payoff.limit)


def _piecewise(payoff: PiecewiseLinear) -> _Hinged:
    knots, values, left, right = payoff[:4]
    steps = pairwise(zip(knots, values, strict=True))
    slopes = [left, *((y1 - y0) / (x1 - x0) if x1 > x0 else right for (x0, y0), (x1, y1) in steps), right]
    bends = [_Bend(knot, after - before, 0.0) for knot, (before, after) in zip(knots, pairwise(slopes), strict=True)]
    least = -math.inf if left > 0 or right < 0 else min(values)
    most = math.inf if left < 0 or right > 0 else max(values)
    return _Hinged(values[0] - left * knots[0], left, bends, least, most)
