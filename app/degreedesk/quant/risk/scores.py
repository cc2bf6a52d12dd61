"""How good a forecast was, once the index is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution

BAND = (0.1, 0.9)


@dataclass(frozen=True)
class Score:
    """One forecast: its mean, spread, 80% band and CRPS in index points, and its covers' price and payment in all."""

    mean: float
    std: float
    band_low: float
    band_high: float
    outside_band: bool
    crps: float
    strikes: list[float]
    priced: float
    paid: float


def score(distribution: Distribution, outcome: float, payoffs: Sequence[Payoff], priced: float) -> Score:
    low, high = distribution.quantile(np.array(BAND)).tolist()
    return Score(
        mean=distribution.mean,
        std=distribution.std,
        band_low=low,
        band_high=high,
        outside_band=not low <= outcome <= high,
        crps=crps(distribution, outcome),
        strikes=[float(strike) for payoff in payoffs for strike in payoff.strikes],
        priced=priced,
        paid=sum(float(payoff(np.array(outcome))) for payoff in payoffs),
    )


def crps(distribution: Distribution, outcome: float) -> float:
    """The continuous ranked probability score, exact for cells and atoms.

    It is E|X - outcome| - E|X - X'| / 2 (Gneiting and Raftery, 2007).
    """
    weights, widths = distribution.weights, distribution.widths
    miss = distribution.values - outcome
    within = np.abs(miss) < widths / 2
    distance = np.where(within, miss**2 / np.where(within, widths, 1.0) + widths / 4, np.abs(miss))
    half_spread = weights @ (miss * (2 * np.cumsum(weights) - weights - 1) + weights * widths / 6)
    return float(weights @ distance - half_spread)
