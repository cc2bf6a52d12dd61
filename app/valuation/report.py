"""From a pending quote and its prices to the answer."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.contracts.indices import day_rows, observed_rows
from app.contracts.payoffs import to_payoff
from app.quant.arrays import Floats
from app.quant.pricing.fourier import TransformError
from app.quant.pricing.pricer import Valuation
from app.quant.risk.distribution import Distribution
from app.valuation.appraisal import Outcome, appraise
from app.valuation.basket import DatedBasket
from app.valuation.cover import DatedCover
from app.valuation.forecast import describe_without_forecast
from app.valuation.history import describe_history
from app.valuation.marginal import MarginalRisk
from app.valuation.quote import PendingQuote
from app.valuation.response_schemas import QuoteOut

_PROBABILITIES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
_HISTOGRAM_BINS = 60


def write_quote(
    pending: PendingQuote, valuations: list[Valuation], id: str, book: MarginalRisk | None = None
) -> QuoteOut:
    """`valuations` are those of the quote's run, and none if it has no run."""
    basket, request, appraisal = pending.basket, pending.dated.request, appraise(pending, valuations, book)
    return QuoteOut.model_validate(
        basket.provenance(id)
        | appraisal.fields
        | _describe_stations(basket, valuations)
        | {
            "status": pending.cover.status,
            "replay_of": pending.dated.replay_of,
            "seed": request.seed,
            "variance_reduction": appraisal.outcome.prices[0].variance_reduction,
            "contract": basket.describe_contract(appraisal.terms),
            "index": _describe_index(pending, appraisal.outcome),
            "history": pending.baselines and describe_history(pending.baselines, to_payoff(appraisal.terms)),
            "request": request,
        }
    )


def describe_law(law: Distribution) -> tuple[dict[str, float], dict[str, Any]]:
    """Its quantiles by probability, and the fields of `HistogramOut`."""
    quantiles, (edges, chances) = law.quantile(np.array(_PROBABILITIES)).tolist(), law.histogram(_HISTOGRAM_BINS)
    histogram = {"edges": edges.tolist(), "probabilities": chances.tolist()}
    return dict(zip(map(str, _PROBABILITIES), quantiles, strict=True)), histogram


def _describe_stations(basket: DatedBasket, valuations: list[Valuation]) -> dict[str, Any]:
    """What was known of the weather. A basket has it by leg."""
    cover, is_joint = basket.first, valuations and len(basket.held) > 1
    if not basket.request.basket:
        return cover.describe_forecast(valuations) | {"state": cover.describe_state() if valuations else None}
    has_forecast = any(each.forecast for each in basket.held)
    return {
        "state": None,
        "basket": basket.describe_legs(valuations[0].index_mean if valuations else None),
        "dependence": basket.stations.describe(cover.first_open_day, cover.index.end) if is_joint else None,
        "without_forecast": describe_without_forecast(valuations[-1]) if has_forecast else None,
    }


def _describe_index(pending: PendingQuote, outcome: Outcome) -> dict[str, Any]:
    basket, law = pending.basket, outcome.law
    quantiles, histogram = describe_law(law)
    resolution, *others = {cover.resolution for cover in basket.held}
    days = [_daily_rows(cover, modelled=bool(pending.run and cover.open_days)) for cover in basket.held]
    return {
        "mean": outcome.index_mean,
        "std": law.std,
        "quantiles": quantiles,
        "distribution": histogram,
        "resolution": None if others else resolution,
        "observed_days": len(pending.cover.observed.celsius),
        "unreported_days": pending.cover.unreported_days,
        "accrued": basket.accrued,
        "daily": days[0]
        if basket.is_plain
        else [_weighted_row(rows, basket.weights) for rows in zip(*days, strict=False)],
    }


def _daily_rows(cover: DatedCover, modelled: bool) -> list[dict[str, Any]]:
    index = cover.index
    past = observed_rows(index, cover.observed) if len(cover.observed.celsius) else []
    try:
        points = cover.underlying.expected_daily() if modelled else None
    except TransformError:  # the quote then says that it fell back on plain paths, which give no daily figures
        points = None
    if points is None:
        return past
    sources = ["unreported"] * cover.unreported_days + ["expected"] * (cover.open_days - cover.unreported_days)
    return past + day_rows(index, cover.first_open_day, cover.underlying.expected_temperatures(), points, sources)


def _weighted_row(legs: Sequence[dict[str, Any]], weights: Floats) -> dict[str, Any]:
    sources = {leg["source"] for leg in legs}
    return {
        "date": legs[0]["date"],
        "temperature": round(np.abs(weights) @ [leg["temperature"] for leg in legs] / np.abs(weights).sum(), 10),
        "value": round(weights @ [leg["value"] for leg in legs], 10),
        "source": next(source for source in ("expected", "unreported", "filled", "observed") if source in sources),
    }
