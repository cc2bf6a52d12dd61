"""From an order and its prices to the quote that is stored."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from app.indices.contract_schemas import PayoffTerms
from app.indices.payoffs import Levels, quantiles_of, struck, to_payoff
from app.indices.terms import day_rows, observed_rows
from app.quant.pricing.distribution import Distribution
from app.quant.pricing.fourier import TransformError
from app.quant.pricing.premium import premium
from app.quant.pricing.pricer import Price, Valuation
from app.quant.pricing.risk import risk
from app.quotes import notices
from app.quotes.history import describe_history, historical_price
from app.quotes.order import Order
from app.quotes.request_schemas import HistoryIn
from app.quotes.response_schemas import QuoteOut

_PROBABILITIES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_HISTOGRAM_BINS = 60


@dataclass(frozen=True)
class _Outcome:
    method: str
    paths: int
    index_mean: float
    law: Distribution
    levels: Levels
    prices: list[Price]


def write_quote(order: Order, valuation: Valuation | None) -> QuoteOut:
    """`valuation` is that of the order's batch, if it has one."""
    situation, request = order.situation, order.submission.request
    outcome = _without_model(order) if valuation is None else _on_model(order, valuation)
    own, *rungs = (_figures(order, outcome, place) for place in range(len(order.payoffs)))
    terms = struck(situation.payoff, outcome.levels)
    options = request.history or HistoryIn()
    history = order.history and describe_history(order.history, situation.index, to_payoff(terms), options)
    warnings = [*notices.term_notices(situation, order.submission.today)]
    if valuation is not None:
        warnings += [*notices.model_notices(situation), *notices.pricer_notices(request, valuation)]
        if history:
            warnings += notices.comparison_notices(valuation, own["risk"].std, history)
    elif situation.status != "settled" and order.history:
        warnings += notices.history_notices(situation, order.history, options.detrend)
    if situation.status != "settled":
        warnings += notices.strike_notices(situation, terms, outcome.law)
    return QuoteOut.model_validate(
        situation.stamp("quo")
        | own
        | {
            "status": situation.status,
            "method": outcome.method,
            "currency": terms.currency,
            "replay_of": order.submission.replay_of,
            "paths": outcome.paths,
            "seed": request.seed,
            "variance_reduction": outcome.prices[0].variance_reduction,
            "warnings": warnings,
            "contract": situation.describe_contract(terms),
            "state": valuation and situation.describe_state(),
            "index": _describe_index(order, outcome),
            "history": history,
            "ladder": [
                rung | {"strike_quantile": written.strike_quantile, "limit": written.limit}
                for rung, written in zip(rungs, order.payoffs[1:], strict=True)
            ]
            or None,
            "request": request,
        }
    )


def price_fields(terms: PayoffTerms, price: Price) -> dict[str, Any]:
    """The fields of `Priced`, for terms that are struck."""
    return {
        "expected_payoff": price.expected_payoff,
        "standard_error": price.standard_error,
        "strike": terms.strike,
        "lower_strike": terms.lower_strike,
        "upper_strike": terms.upper_strike,
    }


def _on_model(order: Order, valuation: Valuation) -> _Outcome:
    assert order.batch is not None
    law, levels = valuation.distribution, order.batch.levels
    return _Outcome(valuation.method.value, valuation.paths, valuation.index_mean, law, levels, valuation.prices)


def _without_model(order: Order) -> _Outcome:
    law, history = order.law, order.history
    assert law is not None and history is not None
    levels = {quantile: float(law.quantile(quantile)) for terms in order.payoffs for quantile in quantiles_of(terms)}
    payoffs = [to_payoff(struck(terms, levels)) for terms in order.payoffs]
    if order.situation.status == "settled":
        prices = [Price(float(payoff(law.values)[0]) + 0.0, 0.0, None) for payoff in payoffs]
        return _Outcome("settlement", 0, law.mean, law, levels, prices)
    prices = [historical_price(law, payoff, len(history.years)) for payoff in payoffs]
    return _Outcome(order.submission.request.method.value, 0, law.mean, law, levels, prices)


def _figures(order: Order, outcome: _Outcome, place: int) -> dict[str, Any]:
    terms, price = struck(order.payoffs[place], outcome.levels), outcome.prices[place]
    exposure = risk(outcome.law, to_payoff(terms), order.submission.request.risk_level)
    charged = premium(price.expected_payoff, exposure, terms.limit, order.loadings)
    return price_fields(terms, price) | {"risk": exposure, "premium": charged}


def _describe_index(order: Order, outcome: _Outcome) -> dict[str, Any]:
    index, observed, law = order.situation.index, order.situation.observed, outcome.law
    past = len(observed.celsius)
    edges, probabilities = law.histogram(_HISTOGRAM_BINS)
    return {
        "mean": outcome.index_mean,
        "std": law.std,
        "quantiles": dict(zip(map(str, _PROBABILITIES), law.quantile(np.array(_PROBABILITIES)).tolist(), strict=True)),
        "distribution": {"edges": edges.tolist(), "probabilities": probabilities.tolist()},
        "observed_days": past,
        "accrued": index.value(observed.celsius) if past else 0.0,
        "daily": (observed_rows(index, observed) if past else []) + (_expected_rows(order) if order.batch else []),
    }


def _expected_rows(order: Order) -> list[dict[str, Any]]:
    index, underlying = order.situation.index, order.situation.underlying
    try:
        points = underlying.expected_daily()
    except TransformError:  # the quote then says that it fell back on plain paths, which give no daily figures
        return []
    first = index.end - timedelta(days=len(points) - 1)
    return day_rows(index, first, underlying.forecast.mean, points, ["expected"] * len(points))
