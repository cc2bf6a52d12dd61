"""What a quote and a bare price share: each payoff's figures, and the warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app.contracts.objection import as_notices
from app.contracts.payoffs import Levels, strike_levels, struck, to_payoff
from app.contracts.schemas import PayoffTerms
from app.quant.contracts.payoff import Payoff
from app.quant.notice import Notice
from app.quant.pricing.pricer import Method, Price, Valuation
from app.quant.risk.distribution import Distribution
from app.quant.risk.estimation import FitDoubt
from app.quant.risk.figures import Risk
from app.quant.risk.premium import premium
from app.quant.risk.sampled import Sampling, held_to_price, risk_at_price
from app.valuation import notices
from app.valuation.cover import DatedCover
from app.valuation.estimation import fit_doubt
from app.valuation.forecast_notices import forecast_notices
from app.valuation.history_notices import comparison_notices, history_notices, unseen_payout_notices
from app.valuation.marginal import MarginalRisk
from app.valuation.model_notices import model_notices
from app.valuation.objections import date_objections
from app.valuation.quote import PendingQuote
from app.valuation.request_schemas import Capital, QuoteMethod


@dataclass(frozen=True)
class Outcome:
    method: str
    paths: int
    index_mean: float
    law: Distribution
    levels: Levels
    prices: list[Price]
    sampling: Sampling | None = None
    doubt: FitDoubt | None = None
    draws: int | None = None  # where the law is that many outcomes of equal weight, and shows nothing beyond them

    def falls_short_of(self, risk: Risk) -> bool:
        """Whether its draws are too few to show that level."""
        return bool(self.draws and self.draws * (1 - risk.level) < 1 - 1e-9 and not risk.probability_of_limit)

    def law_at(self, payoff: Payoff, price: float) -> Distribution:
        """That on which the payoff's risk is measured."""
        return held_to_price(self.law, payoff, price) if self.paths else self.law


@dataclass(frozen=True)
class Appraisal:
    """`terms` are the contract's payoff, struck. `fields` are those that `QuoteOut` shares with `PriceOut`."""

    outcome: Outcome
    terms: PayoffTerms
    fields: dict[str, Any]


def appraise(pending: PendingQuote, valuations: Sequence[Valuation], book: MarginalRisk | None = None) -> Appraisal:
    """`valuations` are those of the quote's run, and none if it has no run."""
    valuation, payoffs = valuations[0] if valuations else None, pending.payoffs
    outcome = _without_model(pending, payoffs[:1]) if valuation is None else _on_model(pending, valuation)
    terms = struck(payoffs[0], outcome.levels)
    own, rungs = _figures(pending, outcome, payoffs[0], outcome.prices[0], book), []
    if payoffs[1:]:
        others = _on_model(pending, valuations[1]) if valuations else _without_model(pending, payoffs[1:])
        rungs = [
            own if struck(rung, others.levels) == terms else _figures(pending, others, rung, price, book)
            for rung, price in zip(payoffs[1:], others.prices, strict=True)
        ]
    ladder = [
        rung | {"strike_quantile": written.strike_quantile, "limit": written.limit}
        for rung, written in zip(rungs, payoffs[1:], strict=True)
    ]
    warnings = [*_warnings(pending, valuation, outcome, terms, [each["risk"] for each in (own, *rungs)])]
    if rungs and valuations:
        told = {notice.code for notice in warnings}
        warnings += [Notice(n.code, f"On the ladder: {n.message}") for n in valuations[1].notices if n.code not in told]
    if book:
        against_book = book.candidate.notices(own["expected_payoff"], own["risk"].probability_of_payout)
        warnings += [notice for notice in against_book if notice not in warnings]
    fields = own | {
        "method": outcome.method,
        "paths": outcome.paths,
        "currency": terms.currency,
        "valuation_date": pending.cover.valuation_date,
        "so_far": pending.basket.so_far,
        "forecast_ids": [cover.forecast.stored.id for cover in pending.basket.held if cover.forecast],
        "ladder": ladder or None,
        "warnings": warnings,
    }
    return Appraisal(outcome, terms, fields)


def price_fields(terms: PayoffTerms, price: Price) -> dict[str, Any]:
    """The fields of `Priced`, for terms that are struck."""
    return {
        "expected_payoff": price.expected_payoff,
        "standard_error": price.standard_error,
        "strike": terms.strike,
        "lower_strike": terms.lower_strike,
        "upper_strike": terms.upper_strike,
    }


def _on_model(pending: PendingQuote, valuation: Valuation) -> Outcome:
    assert pending.run is not None
    return Outcome(
        valuation.method.value,
        valuation.paths,
        valuation.index_mean,
        valuation.distribution,
        pending.run.levels,
        valuation.prices,
        valuation.sampling,
        fit_doubt(pending.basket, valuation.distribution),
        valuation.paths if valuation.method in (Method.MONTE_CARLO, Method.SINGLE_CONTROL) else None,
    )


def _without_model(pending: PendingQuote, written: list[PayoffTerms]) -> Outcome:
    past, method = pending.past, pending.dated.request.method
    law = past.law if past else Distribution.of_sample(np.array([pending.basket.accrued]))
    levels = strike_levels(pending.payoffs, law.strikes)
    payoffs = [to_payoff(struck(terms, levels)) for terms in written]
    if past is None:
        prices = [Price(float(payoff(law.values)[0]) + 0.0, 0.0, None) for payoff in payoffs]
        return Outcome("settlement", 0, law.mean, law, levels, prices)
    prices = [Price(*past.price(payoff), None) for payoff in payoffs]
    draws = past.years if method is QuoteMethod.BURN else None
    return Outcome(method.value, 0, law.mean, law, levels, prices, past.sampling, draws=draws)


def _figures(
    pending: PendingQuote, outcome: Outcome, written: PayoffTerms, priced: Price, book: MarginalRisk | None
) -> dict[str, Any]:
    terms, (price, error, _) = struck(written, outcome.levels), priced
    payoff, level = to_payoff(terms), pending.dated.request.risk_level
    law = outcome.law_at(payoff, price)
    exposure = risk_at_price(law, payoff, level, price, error, outcome.sampling)
    if outcome.falls_short_of(exposure):
        unknown = replace(exposure, var_standard_error=None, cvar_standard_error=None)
        exposure = pending.past.beyond_years(exposure, payoff) if pending.past else unknown
    low_and_high = outcome.doubt and outcome.doubt.price_range(law, payoff, price)
    marginal, charged = book and book.figures(law, payoff, outcome.sampling), exposure
    if marginal and (loads := pending.dated.request.premium) and loads.capital is Capital.MARGINAL:
        charged = replace(exposure, cvar=marginal["cvar"], cvar_standard_error=marginal["cvar_standard_error"])
    return price_fields(terms, priced) | {
        "estimation_range": low_and_high and dict(zip(("low", "high"), low_and_high, strict=True)),
        "risk": exposure,
        "premium": premium(price, charged, terms.limit, pending.loadings, error),
        "marginal": marginal,
    }


def _warnings(
    pending: PendingQuote, valuation: Valuation | None, outcome: Outcome, terms: PayoffTerms, risks: list[Risk]
) -> Iterator[Notice]:
    basket, cover, baselines, own = pending.basket, pending.cover, pending.baselines, risks[0]
    yield from basket.by_leg(lambda leg: notices.term_notices(leg, pending.dated.today), basket.held)
    yield from as_notices(date_objections(basket.held, pending.dated.today))
    if valuation is not None:
        yield from basket.by_leg(model_notices, basket.open)
        yield from basket.dependence_notices()
        yield from notices.pricer_notices(pending.dated.request, valuation)
        if baselines and not any(map(_knows_more_than_history, basket.open)):
            yield from comparison_notices(valuation, to_payoff(terms), own.std, baselines)
    elif pending.past and baselines:
        yield from basket.by_leg(lambda leg: history_notices(leg, baselines.history, baselines.detrend), basket.open)
        yield from unseen_payout_notices(pending.past, own)
    if cover.status == "settled":
        yield from notices.settled_notices(cover)
    else:
        yield from basket.by_leg(lambda leg: forecast_notices(leg, pending.dated.today), basket.open)
        far = [*notices.strike_notices(cover, terms, outcome.law)]
        yield from far or (notices.rare_payout_notices(outcome.prices[0], own) if valuation else [])
        yield from notices.quantile_notices(pending.payoffs, risks)
        if outcome.draws and outcome.falls_short_of(own):
            yield notices.risk_notice(own.level, outcome.draws, of_years=pending.past is not None)


def _knows_more_than_history(cover: DatedCover) -> bool:
    """Past years have neither this forecast nor this spell, so a gap to them shows no fault in the model."""
    return bool(cover.underlying.spell_under_way or (cover.outlook and cover.outlook.days[-1] >= cover.index.start))
