"""From a prepared quote and its prices to the answer."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.engines.fourier import TransformError
from degreedesk.schemas.contracts.index import DaySource
from degreedesk.schemas.pricing.quotes import IndexOut, LegOut, QuoteOut
from degreedesk.valuation import describe
from degreedesk.valuation.book.marginal import MarginalRisk
from degreedesk.valuation.days import Days
from degreedesk.valuation.quote.appraisal import appraise
from degreedesk.valuation.quote.history import describe_history
from degreedesk.valuation.quote.prepare import PreparedQuote
from degreedesk.valuation.resolve.leg import ResolvedLeg


def write_quote(
    prepared: PreparedQuote, results: Sequence[PricingResult], id: str, book: MarginalRisk | None = None
) -> QuoteOut:
    """`results` are those of the quote's run."""
    contract, leg, request = prepared.contract, prepared.contract.first, prepared.dated.request
    price, own = appraise(prepared, results, book)
    alone = prepared.is_modelled and not request.basket
    is_joint = prepared.is_modelled and len(contract.held) > 1
    return QuoteOut(
        **vars(describe.provenance(contract, id, bool(request.basket))) | vars(price),
        status=leg.status,
        replay_of=prepared.dated.replay_of,
        seed=request.seed,
        variance_reduction=results[0].prices[0].variance_reduction,
        contract=contract.in_full(own.terms),
        index=_describe_index(prepared, results[0]),
        history=prepared.baselines and describe_history(prepared.baselines, own.payoff),
        state=describe.state(leg) if alone else None,
        forecast=describe.forecast(leg) if alone else None,
        without_forecast=describe.comparison(prepared.run, results),
        basket=list(_describe_legs(prepared, results[0])) if request.basket else None,
        dependence=contract.stations.describe(leg.first_open_day, leg.index.end) if is_joint else None,
        request=request,
    )


def _describe_legs(prepared: PreparedQuote, result: PricingResult) -> Iterator[LegOut]:
    contract = prepared.contract
    means, shares = (
        (contract.leg_means(result.index_mean), contract.variance_shares) if prepared.is_modelled else ({}, {})
    )
    for asked, leg in zip(prepared.dated.request.basket_legs, contract.legs, strict=True):
        yield LegOut(
            parameter_set_id=asked.parameter_set_id,
            station_id=leg.station_id,
            revision=leg.revision,
            weight=asked.weight,
            accrued=leg.accrued,
            unreported_days=leg.unreported_days,
            index_mean=means.get(leg),
            variance_share=shares[leg] * asked.weight / contract.held[leg] if leg in shares else None,
            state=describe.state(leg) if leg in shares else None,
            forecast=describe.forecast(leg) if leg in shares else None,
        )


def _describe_index(prepared: PreparedQuote, result: PricingResult) -> IndexOut:
    contract, first = prepared.contract, prepared.contract.first
    resolution, *others = {leg.resolution for leg in contract.held}
    days = [_days(leg, prepared.is_modelled) for leg in contract.held]
    return IndexOut(
        mean=result.index_mean,
        std=result.distribution.std,
        quantiles=describe.quantiles(result.distribution),
        distribution=describe.histogram(result.distribution),
        resolution=None if others else resolution,
        observed_days=len(first.observed.celsius),
        unreported_days=first.unreported_days,
        accrued=contract.accrued,
        daily=(days[0] if contract.is_plain else Days.weighted(days, contract.weights)).rows(first.index.start),
    )


def _days(leg: ResolvedLeg, is_modelled: bool) -> Days:
    past = Days.observed(leg.index, leg.observed)
    if is_modelled and leg.open_days:
        late = leg.unreported_days
        sources: list[DaySource] = ["unreported" if day < late else "expected" for day in range(leg.open_days)]
        with suppress(TransformError):  # the quote then says that it took plain paths, which give no daily figures
            points = leg.underlying.expected_daily
            return past.then(Days.of(leg.index, leg.underlying.expected_temperatures(), points, sources))
    return past
