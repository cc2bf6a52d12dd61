"""Risk figures from sampled paths or past years: held to the price, and with their errors."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import Risk, payoff_distribution, risk_of_payments

_MOST_STEPS, _CLOSE_ENOUGH = 60, 1e-10
_LONGEST_STEP = 2.0  # in the logarithm of a cell's weight
_INTERVAL = 1.96


class Sampling(NamedTuple):
    """`error` takes a function's values at the index `values`, and gives the standard error of its sampled mean."""

    values: Floats
    error: Callable[[Floats], float]

    @classmethod
    def of_draws(cls, distribution: Distribution, draws: int) -> "Sampling":
        """For that many independent draws."""
        weights = distribution.weights
        return cls(
            distribution.values, lambda each: float(np.sqrt(weights @ (each - weights @ each) ** 2 / (draws - 1)))
        )


def held_to_price(distribution: Distribution, payoff: Payoff, price: float) -> Distribution:
    """The nearest one, in relative entropy, on which the payoff has this mean. So it gains from the controls."""
    cells = distribution.cut_at(payoff.breaks)
    excess, weights = payoff(cells.values) - price, cells.weights
    if not excess.min() < 0 < excess.max():
        return cells
    excess /= np.ptp(excess)
    for _ in range(_MOST_STEPS):
        miss = weights @ excess
        if abs(miss) <= _CLOSE_ENOUGH * (weights @ np.abs(excess)):
            break
        step = np.clip(miss / (weights @ (excess - miss) ** 2), -_LONGEST_STEP, _LONGEST_STEP)
        weights = weights * np.exp(-step * excess)
        weights /= weights.sum()
    return replace(cells, weights=weights)


def risk_at_price(
    distribution: Distribution,
    payoff: Payoff,
    level: float,
    price: float,
    price_error: float,
    sampling: Sampling | None,
) -> Risk:
    """`distribution` gives the payoff this price, or would but that it pays too seldom for the distribution to show."""
    paid = payoff_distribution(distribution, payoff)
    figures = risk_of_payments(paid, payoff.limit, level)
    if paid.values[-1] < price:
        cvar = figures.var + (price - figures.var) / (1 - level)
        figures = replace(figures, cvar=min(cvar, payoff.limit or np.inf))
    if payoff.is_binary and payoff.limit:
        chance = min(max(price / payoff.limit, 0.0), 1.0)
        figures = replace(figures, probability_of_payout=chance, probability_of_limit=chance)
    return figures if sampling is None else _with_errors(figures, paid, payoff(sampling.values), price_error, sampling)


def _with_errors(figures: Risk, paid: Distribution, sampled: Floats, price_error: float, sampling: Sampling) -> Risk:
    """Each figure is to first order the mean of an influence function, whose part along the payoff is the price's."""
    var, tail, centred = figures.var, 1 - figures.level, paid.values - paid.mean
    variance = paid.weights @ centred**2

    def error(influence: Callable[[Floats], Floats], slope_if_flat: float = 0.0) -> float:
        slope = paid.weights @ (influence(paid.values) * centred) / variance if figures.std > 0 else slope_if_flat
        return float(np.hypot(sampling.error(influence(sampled) - slope * sampled), slope * price_error))

    reach = _INTERVAL * error(lambda money: np.where(money > var, 1.0, 0.0))
    low, high = paid.quantile(np.clip([figures.level - reach, figures.level + reach], 0.0, 1.0))
    # Where the distribution ends inside that interval, only its near side has been seen.
    width = high - low if reach < tail else 2 * (var - low)
    return replace(
        figures,
        var_standard_error=float(width / (2 * _INTERVAL)),
        cvar_standard_error=error(lambda money: np.maximum(money - var, 0.0) / tail, 1 / tail),
        std_standard_error=error(lambda money: (money - paid.mean) ** 2 / (2 * figures.std or 1.0)),
    )
