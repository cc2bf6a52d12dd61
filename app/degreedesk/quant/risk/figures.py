"""What the seller of a payoff stands to pay."""

from dataclasses import dataclass

import numpy as np

from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk import cells
from degreedesk.quant.risk.distribution import Distribution

# Relative to the payoff's size: a payment this near to zero or to the limit is there but for binary noise.
_MONEY_MARGIN = 1e-11


@dataclass(frozen=True)
class Risk:
    """In money. `var` is the payoff's quantile at `level`, and `cvar` its mean over the worst 1 - `level` of cases.

    An error is None where the sample does not reach that far.
    """

    mean: float
    std: float
    probability_of_payout: float
    probability_of_limit: float
    level: float
    var: float
    cvar: float
    var_standard_error: float | None = 0.0
    cvar_standard_error: float | None = 0.0
    std_standard_error: float = 0.0


def risk(distribution: Distribution, payoff: Payoff, level: float = 0.99) -> Risk:
    return risk_of_payments(payoff_distribution(distribution, payoff), payoff.limit, level)


def risk_of_payments(paid: Distribution, limit: float | None, level: float) -> Risk:
    """CVaR is in the form of Rockafellar and Uryasev (2002), which holds where the payoff has atoms."""
    margin = _MONEY_MARGIN * float(max(-paid.values[0], paid.values[-1]))
    at_limit = 0.0 if limit is None else paid.weights[paid.values >= limit - margin].sum()
    var = float(paid.quantile(level))
    values, weights, _ = paid.cells_cut_at((var,))
    return Risk(
        mean=paid.mean,
        std=paid.std,
        probability_of_payout=min(float(paid.weights[paid.values > margin].sum()), 1.0),
        probability_of_limit=min(float(at_limit), 1.0),
        level=level,
        var=var,
        cvar=min(var + float(weights @ np.maximum(values - var, 0.0)) / (1 - level), limit or np.inf),
    )


def payoff_distribution(distribution: Distribution, payoff: Payoff) -> Distribution:
    values, weights, widths = _payments(distribution, payoff)
    order = values.argsort(kind="stable")
    return Distribution(values[order], weights[order], widths[order])


def payoff_moments(distribution: Distribution, payoff: Payoff) -> tuple[float, float]:
    """The mean and the standard deviation, which need no order."""
    return cells.moments(*_payments(distribution, payoff))


def _payments(distribution: Distribution, payoff: Payoff) -> cells.Cells:
    values, weights, widths = distribution.cells_cut_at(payoff.breaks)
    # The payoff is straight within each cell, so two inner points give its value and its width there.
    return cells.spanned(np.asarray(payoff(cells.inner_points(values, widths)), np.float64), weights)
