"""From an expected payoff to the premium that a seller would charge."""

import math
from dataclasses import dataclass, replace

from degreedesk.quant.risk.figures import Risk


@dataclass(frozen=True)
class Loadings:
    """`years` run from the trade date to payment, and `discount_rate` is compounded continuously over them."""

    years: float = 0.0
    discount_rate: float = 0.0
    std_share: float = 0.0
    cost_of_capital: float = 0.0
    expense_ratio: float = 0.0
    fixed_expenses: float = 0.0


@dataclass(frozen=True)
class Premium:
    """The first four lines are money and add up to `total`."""

    expected_payoff: float
    discount: float
    risk_load: float
    expenses: float
    total: float
    discount_factor: float
    rate_on_line: float | None
    expected_loss_ratio: float | None
    standard_error: float | None = 0.0


def premium(
    expected_payoff: float, risk: Risk, limit: float | None, loadings: Loadings, price_error: float = 0.0
) -> Premium:
    """Its error is what it gains when the price and the risk figures each rise by theirs, as they err together."""
    charged = _charge(expected_payoff, risk, limit, loadings)
    if risk.cvar_standard_error is None and loadings.cost_of_capital:
        return replace(charged, standard_error=None)
    if not (price_error or risk.std_standard_error or risk.cvar_standard_error):
        return charged
    riskier = replace(risk, std=risk.std + risk.std_standard_error, cvar=risk.cvar + (risk.cvar_standard_error or 0.0))
    dearer = _charge(expected_payoff + price_error, riskier, limit, loadings)
    return replace(charged, standard_error=abs(dearer.total - charged.total))


def _charge(expected_payoff: float, risk: Risk, limit: float | None, loadings: Loadings) -> Premium:
    factor = math.exp(-loadings.discount_rate * loadings.years)
    discount = expected_payoff * factor - expected_payoff
    capital = max(risk.cvar - expected_payoff, 0.0)
    risk_load = loadings.std_share * risk.std + loadings.cost_of_capital * capital
    net = expected_payoff + discount + risk_load
    # The ratio is a share of the total, so it grosses up the rest. A seller who pays for a swap earns no commission.
    gross_up = loadings.expense_ratio / (1 - loadings.expense_ratio)
    expenses = loadings.fixed_expenses + gross_up * max(net + loadings.fixed_expenses, 0.0)
    total = net + expenses
    return Premium(
        expected_payoff=expected_payoff,
        discount=discount,
        risk_load=risk_load,
        expenses=expenses,
        total=total,
        discount_factor=factor,
        rate_on_line=None if limit is None else total / limit,
        expected_loss_ratio=expected_payoff / total if total > 0 else None,
    )
