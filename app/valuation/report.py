"""From a pending quote and its prices to the answer."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np

from app.contracts.indices import day_rows, observed_rows
from app.contracts.payoffs import Levels, strike_levels, struck, to_payoff
from app.contracts.schemas import PayoffTerms
from app.quant.pricing.fourier import TransformError
from app.quant.pricing.pricer import Method, Price, Valuation
from app.quant.risk.distribution import Distribution
from app.quant.risk.estimation import FitDoubt
from app.quant.risk.premium import premium
from app.quant.risk.sampled import Sampling, held_to_price, risk_at_price
from app.valuation import notices
from app.valuation.estimation import fit_doubt
from app.valuation.history import describe_history
from app.valuation.history_notices import comparison_notices, history_notices, unseen_payout_notices
from app.valuation.model_notices import model_notices
from app.valuation.quote import PendingQuote
from app.valuation.request_schemas import HistoryIn, QuoteMethod
from app.valuation.response_schemas import QuoteOut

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
    sampling: Sampling | None = None
    doubt: FitDoubt | None = None
    draws: int | None = None  # where the law is that many outcomes of equal weight, and shows nothing beyond them


def write_quote(pending: PendingQuote, valuations: list[Valuation], id: str) -> QuoteOut:
    """`valuations` are those of the quote's run, and none if it has no run."""
    valuation = valuations[0] if valuations else None
    cover, request = pending.cover, pending.dated.request
    outcome = _without_model(pending) if valuation is None else _on_model(pending, valuation)
    own, *rungs = (_figures(pending, outcome, place) for place in range(len(pending.payoffs)))
    terms = struck(cover.payoff, outcome.levels)
    options = request.history or HistoryIn()
    history = pending.history and describe_history(pending.history, cover.index, to_payoff(terms), options)
    warnings = [*notices.term_notices(cover, pending.dated.today)]
    if valuation is not None:
        warnings += [*model_notices(cover), *notices.pricer_notices(request, valuation)]
        if history:
            warnings += comparison_notices(valuation, own["risk"].std, history)
    elif pending.past and pending.history:
        warnings += history_notices(cover, pending.history, options.detrend)
        warnings += unseen_payout_notices(pending.past, own["risk"])
    if cover.status != "settled":
        far = [*notices.strike_notices(cover, terms, outcome.law)]
        warnings += far or (notices.rare_payout_notices(outcome.prices[0], own["risk"]) if valuation else [])
        warnings += notices.quantile_notices(pending.payoffs, [each["risk"] for each in (own, *rungs)])
        warnings += notices.risk_notices(own["risk"], outcome.draws, outcome.method)
    return QuoteOut.model_validate(
        cover.provenance(id)
        | own
        | {
            "status": cover.status,
            "method": outcome.method,
            "currency": terms.currency,
            "replay_of": pending.dated.replay_of,
            "paths": outcome.paths,
            "seed": request.seed,
            "variance_reduction": outcome.prices[0].variance_reduction,
            "warnings": warnings,
            "contract": cover.describe_contract(terms),
            "state": valuation and cover.describe_state(),
            "index": _describe_index(pending, outcome),
            "history": history,
            "ladder": [
                rung | {"strike_quantile": written.strike_quantile, "limit": written.limit}
                for rung, written in zip(rungs, pending.payoffs[1:], strict=True)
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


def _on_model(pending: PendingQuote, valuation: Valuation) -> _Outcome:
    assert pending.run is not None
    return _Outcome(
        valuation.method.value,
        valuation.paths,
        valuation.index_mean,
        valuation.distribution,
        pending.run.levels,
        valuation.prices,
        valuation.sampling,
        fit_doubt(pending.cover, valuation.distribution),
        valuation.paths if valuation.method in (Method.MONTE_CARLO, Method.SINGLE_CONTROL) else None,
    )


def _without_model(pending: PendingQuote) -> _Outcome:
    cover, past, method = pending.cover, pending.past, pending.dated.request.method
    law = past.law if past else Distribution.of_sample(cover.index.value(cover.observed.celsius[None]))
    levels = strike_levels(pending.payoffs, law.strikes)
    payoffs = [to_payoff(struck(terms, levels)) for terms in pending.payoffs]
    if past is None:
        prices = [Price(float(payoff(law.values)[0]) + 0.0, 0.0, None) for payoff in payoffs]
        return _Outcome("settlement", 0, law.mean, law, levels, prices)
    prices = [Price(*past.price(payoff), None) for payoff in payoffs]
    draws = past.years if method is QuoteMethod.BURN else None
    return _Outcome(method.value, 0, law.mean, law, levels, prices, past.sampling, draws=draws)


def _figures(pending: PendingQuote, outcome: _Outcome, place: int) -> dict[str, Any]:
    terms, (price, error, _) = struck(pending.payoffs[place], outcome.levels), outcome.prices[place]
    payoff, level = to_payoff(terms), pending.dated.request.risk_level
    law = held_to_price(outcome.law, payoff, price) if outcome.paths else outcome.law
    exposure = risk_at_price(law, payoff, level, price, error, outcome.sampling)
    if outcome.draws and outcome.draws * (1 - level) < 1 - 1e-9 and not exposure.probability_of_limit:
        exposure = replace(exposure, var_standard_error=None, cvar_standard_error=None)
    low_and_high = outcome.doubt and outcome.doubt.price_range(law, payoff, price)
    return price_fields(terms, outcome.prices[place]) | {
        "estimation_range": low_and_high and dict(zip(("low", "high"), low_and_high, strict=True)),
        "risk": exposure,
        "premium": premium(price, exposure, terms.limit, pending.loadings, error),
    }


def _describe_index(pending: PendingQuote, outcome: _Outcome) -> dict[str, Any]:
    index, observed, law = pending.cover.index, pending.cover.observed, outcome.law
    past = len(observed.celsius)
    edges, probabilities = law.histogram(_HISTOGRAM_BINS)
    return {
        "mean": outcome.index_mean,
        "std": law.std,
        "quantiles": dict(zip(map(str, _PROBABILITIES), law.quantile(np.array(_PROBABILITIES)).tolist(), strict=True)),
        "distribution": {"edges": edges.tolist(), "probabilities": probabilities.tolist()},
        "resolution": pending.cover.resolution,
        "observed_days": past,
        "accrued": index.value(observed.celsius) if past else 0.0,
        "daily": (observed_rows(index, observed) if past else []) + (_expected_rows(pending) if pending.run else []),
    }


def _expected_rows(pending: PendingQuote) -> list[dict[str, Any]]:
    index, underlying = pending.cover.index, pending.cover.underlying
    try:
        points = underlying.expected_daily()
    except TransformError:  # the quote then says that it fell back on plain paths, which give no daily figures
        return []
    first = index.end - timedelta(days=len(points) - 1)
    return day_rows(index, first, underlying.law.mean, points, ["expected"] * len(points))
