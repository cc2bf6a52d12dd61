"""What a quote, a bare price and a book's mark share: each payoff's figures, and the warnings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from degreedesk.quant.engines.engine import Price, PricingResult
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import Risk
from degreedesk.quant.risk.premium import premium
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.pricing.quotes import PriceOut, RangeOut, RungOut, SoFarOut
from degreedesk.schemas.pricing.requests import Capital
from degreedesk.valuation import describe
from degreedesk.valuation.book.marginal import MarginalRisk
from degreedesk.valuation.objection import as_warnings
from degreedesk.valuation.quote.estimation import parameter_uncertainty
from degreedesk.valuation.quote.prepare import PreparedQuote
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.terms.payoffs import struck, to_payoff
from degreedesk.valuation.warnings.dependence import dependence_warnings
from degreedesk.valuation.warnings.figures import (
    engine_warnings,
    quantile_warnings,
    rare_payout_warnings,
    risk_warnings,
    strike_warnings,
)
from degreedesk.valuation.warnings.forecasts import forecast_warnings
from degreedesk.valuation.warnings.history import comparison_warnings, history_warnings, unseen_payout_warnings
from degreedesk.valuation.warnings.model import model_warnings
from degreedesk.valuation.warnings.objections import date_objections
from degreedesk.valuation.warnings.terms import settled_warnings, term_warnings
from degreedesk.warnings import ResultWarning, gathered

_OF_A_RUNG = RungOut.model_fields.keys() - PriceOut.model_fields.keys()


@dataclass(frozen=True)
class Appraisal:
    """One payoff, whose `terms` are struck. Its risk was measured on `distribution`."""

    terms: PayoffTerms
    payoff: Payoff
    distribution: Distribution
    risk: Risk
    figures: RungOut


def appraise(
    prepared: PreparedQuote, results: Sequence[PricingResult], book: MarginalRisk | None = None
) -> tuple[PriceOut, Appraisal]:
    """`results` are those of the quote's run."""
    contract, result, (written, *ladder) = prepared.contract, results[0], prepared.payoffs
    own, rungs = _appraised(prepared, result, written, result.prices[0], book), []
    for rung, price in zip(ladder, results[1].prices if ladder else (), strict=True):
        if struck(rung, prepared.run.levels) == own.terms:
            rungs.append(replace(own, figures=own.figures.model_copy(update={"strike_quantile": rung.strike_quantile})))
        else:
            rungs.append(_appraised(prepared, results[1], rung, price, book))
    warnings = [*_warnings(prepared, result, own, rungs)]
    if rungs:
        told = {warning.code for warning in warnings}
        warnings += [each.prefixed("On the ladder:") for each in results[1].warnings if each.code not in told]
    if book:
        against_book = book.candidate.warnings(own.figures.expected_payoff, own.risk.probability_of_payout)
        warnings += [warning for warning in against_book if warning not in warnings]
    days = len(contract.first.observed.celsius)
    return PriceOut(
        **{name: value for name, value in vars(own.figures).items() if name not in _OF_A_RUNG},
        method=result.method,
        paths=result.paths,
        currency=own.terms.currency,
        valuation_date=contract.first.valuation_date,
        so_far=SoFarOut(value=contract.so_far, days=days) if days else None,
        forecast_ids=[leg.forecast.stored.id for leg in contract.held if leg.forecast],
        ladder=[rung.figures for rung in rungs] or None,
        warnings=warnings,
    ), own


def _appraised(
    prepared: PreparedQuote, result: PricingResult, written: PayoffTerms, price: Price, book: MarginalRisk | None
) -> Appraisal:
    request, terms = prepared.dated.request, struck(written, prepared.run.levels)
    payoff, span = to_payoff(terms), None
    risk, distribution = result.risk(payoff, price, request.risk_level)
    if prepared.is_modelled and (uncertainty := parameter_uncertainty(result, prepared.contract)):
        low, high = uncertainty.price_range(distribution, payoff, price.expected_payoff)
        span = RangeOut(low=low, high=high)
    marginal, charged = book.figures(distribution, payoff, result.sampling) if book else None, risk
    if marginal and request.premium and request.premium.capital is Capital.MARGINAL:
        charged = replace(risk, cvar=marginal.cvar, cvar_standard_error=marginal.cvar_standard_error)
    figures = RungOut(
        **vars(describe.price(terms, price)),
        strike_quantile=written.strike_quantile,
        limit=written.limit,
        estimation_range=span,
        risk=risk,
        premium=premium(price.expected_payoff, charged, terms.limit, prepared.loadings, price.standard_error),
        marginal=marginal,
    )
    return Appraisal(terms, payoff, distribution, risk, figures)


def _warnings(
    prepared: PreparedQuote, result: PricingResult, own: Appraisal, rungs: Sequence[Appraisal]
) -> Iterator[ResultWarning]:
    contract, baselines, today = prepared.contract, prepared.baselines, prepared.dated.today
    yield from _by_leg(contract, contract.held, lambda leg: term_warnings(contract, leg, today))
    yield from as_warnings(date_objections(contract, today))
    if not contract.open:
        yield from settled_warnings(contract)
        return
    if contract.on_model:
        yield from _by_leg(contract, contract.open, model_warnings)
        yield from dependence_warnings(contract)
        yield from engine_warnings(result, prepared.dated.request.paths)
        if baselines and not any(map(_knows_more_than_history, contract.open)):
            yield from comparison_warnings(result, own.payoff, own.risk.std, baselines)
    elif baselines:
        yield from _by_leg(contract, contract.open, lambda leg: history_warnings(leg, baselines))
        yield from unseen_payout_warnings(len(baselines.history.years), own.risk)
    yield from _by_leg(contract, contract.open, lambda leg: forecast_warnings(leg, contract.is_date_given, today))
    far = [*strike_warnings(contract.first, own.terms, result.distribution)]
    yield from far or (rare_payout_warnings(result.prices[0], own.risk) if contract.on_model else [])
    yield from quantile_warnings(prepared.payoffs, [each.risk for each in (own, *rungs)])
    yield from risk_warnings(result, own.risk)


def _by_leg(
    contract: ResolvedContract, legs: Iterable[ResolvedLeg], of: Callable[[ResolvedLeg], Iterable[ResultWarning]]
) -> Iterable[ResultWarning]:
    if len(contract.held) == 1:
        return of(contract.first)
    by_lateness = sorted(legs, key=lambda leg: leg.last_known)  # the first one's words are kept
    return gathered([(f"{leg.station_id}", list(of(leg))) for leg in by_lateness])


def _knows_more_than_history(leg: ResolvedLeg) -> bool:
    """Past years have neither this forecast nor this spell, so a gap to them shows no fault in the model."""
    forecast = leg.corrected_forecast
    return bool(leg.underlying.accrual.run or (forecast and forecast.days[-1] >= leg.index.start))
