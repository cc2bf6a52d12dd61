"""The parts that several answers share."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from degreedesk.quant.engines.engine import Price, PricingResult
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.pricing.forecasts import BlendOut, ForecastUsedOut, WithoutForecastOut
from degreedesk.schemas.pricing.quotes import HistogramOut, Priced, Provenance, StateOut
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.run import PricingRun, Role

_PROBABILITIES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_HISTOGRAM_BINS = 60
_FORECAST_DECIMALS = 4


def provenance(contract: ResolvedContract, id: str, is_basket: bool = False) -> Provenance:
    model, *others = {leg.parameter_set.model if leg.parameter_set else None for leg in contract.held}
    leg = contract.first
    return Provenance(
        id=id,
        created_at=datetime.now(UTC),
        parameter_set_id=None if is_basket else leg.parameter_set_id,
        model=None if others else model,
        station_id=None if is_basket else leg.station_id,
        revision=None if is_basket else leg.revision,
        valuation_date=leg.valuation_date,
    )


def price(struck: PayoffTerms, priced: Price) -> Priced:
    return Priced(
        expected_payoff=priced.expected_payoff,
        standard_error=priced.standard_error,
        strike=struck.strike,
        lower_strike=struck.lower_strike,
        upper_strike=struck.upper_strike,
    )


def quantiles(distribution: Distribution) -> dict[str, float]:
    return dict(zip(map(str, _PROBABILITIES), distribution.quantile(np.array(_PROBABILITIES)).tolist(), strict=True))


def histogram(distribution: Distribution) -> HistogramOut:
    edges, chances = distribution.histogram(_HISTOGRAM_BINS)
    return HistogramOut(edges=edges.tolist(), probabilities=chances.tolist())


def state(leg: ResolvedLeg) -> StateOut:
    known = leg.state_on(leg.valuation_date, leg.parameters)
    return StateOut(
        source="request" if leg.given_state else "seasonal_mean" if leg.series is None else "station",
        temperature=round(known.temperature(leg.parameters) - leg.offset, 10),
        variance=known.variance,
        fast=known.fast,
        slow=known.slow,
    )


def forecast(leg: ResolvedLeg) -> ForecastUsedOut | None:
    if (used := leg.forecast) is None:
        return None
    stored, corrected, days = used.stored, used.corrected, []
    if corrected and (blend := leg.model.blend(leg.index.end)):
        names = "forecast", "bias", "weight", "model", "model_std", "blended", "blended_std"
        columns = np.add(corrected.celsius, used.biases), used.biases, blend.weights, *blend.before_and_after()
        for day, row in zip(corrected.days, (np.round(columns, _FORECAST_DECIMALS).T + 0.0).tolist(), strict=True):
            days.append(BlendOut(date=day, lead=(day - stored.issued).days + 1, **dict(zip(names, row, strict=True))))
    return ForecastUsedOut(
        id=stored.id, issued=stored.issued, members=stored.members, bias_source=used.bias_source, days=days
    )


def comparison(run: PricingRun, results: Sequence[PricingResult]) -> WithoutForecastOut | None:
    if run.cases[-1].role is not Role.COMPARISON:
        return None
    result, (mean, error, _) = results[-1], results[-1].prices[0]
    return WithoutForecastOut(
        expected_payoff=mean, standard_error=error, index_mean=result.index_mean, index_std=result.distribution.std
    )
