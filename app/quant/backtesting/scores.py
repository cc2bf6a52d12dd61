"""How good a forecast was, once the index is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.quant.pricing.distribution import Distribution

BAND = (0.1, 0.9)


@dataclass(frozen=True)
class Score:
    """One forecast: its mean, spread, 80% band and CRPS in index points, and each cover's price and payment."""

    mean: float
    std: float
    band_low: float
    band_high: float
    outside_band: bool
    crps: float
    priced: tuple[float, ...]
    paid: tuple[float, ...]


@dataclass(frozen=True)
class Summary:
    """Means over forecasts. `paid_over_priced` is None where the price is not positive, as a swap's may be."""

    forecasts: int
    outside_band: float
    crps: float
    priced: float
    paid: float
    paid_over_priced: float | None


def score(distribution: Distribution, outcome: float, priced: Sequence[float], paid: Sequence[float]) -> Score:
    low, high = distribution.quantile(np.array(BAND)).tolist()
    outside = not low <= outcome <= high
    return Score(
        distribution.mean, distribution.std, low, high, outside, crps(distribution, outcome), tuple(priced), tuple(paid)
    )


def crps(distribution: Distribution, outcome: float) -> float:
    """The continuous ranked probability score, E|X - outcome| - E|X - X'| / 2, exact for cells and atoms."""
    weights, widths = distribution.weights, distribution.widths
    miss = distribution.values - outcome
    within = np.abs(miss) < widths / 2
    distance = np.where(within, miss**2 / np.where(within, widths, 1.0) + widths / 4, np.abs(miss))
    half_spread = weights @ (miss * (2 * np.cumsum(weights) - weights - 1) + weights * widths / 6)
    return float(weights @ distance - half_spread)


def summarise(scores: Sequence[Score], units: Sequence[float] | None = None) -> Summary:
    """`units` divide each forecast's points and money, so that unlike stations and seasons can be pooled."""
    totals = np.array([(score.crps, sum(score.priced), sum(score.paid)) for score in scores])
    mean_crps, priced, paid = (totals if units is None else totals / np.array(units)[:, None]).mean(axis=0).tolist()
    outside = sum(score.outside_band for score in scores) / len(scores)
    return Summary(len(scores), outside, mean_crps, priced, paid, paid / priced if priced > 0 else None)
