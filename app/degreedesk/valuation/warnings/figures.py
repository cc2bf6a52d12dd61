"""Warnings about figures that their strike or their method cannot give well."""

from collections.abc import Iterator, Sequence

import numpy as np

from degreedesk.quant.engines.engine import Price, PricingResult
from degreedesk.quant.products.structures import Direction
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import Risk
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.terms.payoffs import strikes_of
from degreedesk.warnings import ResultWarning, WarningCode, figure

_FAR = 5.0  # standard deviations
_FAR_TAIL = 1e-4
_NOTABLE_MISS, _MOST_NAMED = 0.2, 5
_FEW_ERRORS, _RARE_PAYOUT = 5.0, 0.01


def strike_warnings(leg: ResolvedLeg, struck: PayoffTerms, distribution: Distribution) -> Iterator[ResultWarning]:
    # A running contract is judged on the spread of its whole period: a sound strike drifts far from its last days'.
    reach = _FAR * distribution.std * leg.index.days / leg.open_days
    for strike in strikes_of(struck):
        if abs(strike - distribution.mean) > reach:
            low, high = distribution.quantile(np.array([_FAR_TAIL, 1 - _FAR_TAIL]))
            if not low <= strike <= high:
                yield ResultWarning(
                    WarningCode.STRIKE_OUT_OF_RANGE,
                    f"The strike {strike:g} is far outside the index's likely range, {low:.5g} to {high:.5g} points "
                    f"in {leg.index.unit}. Check the unit, the base and the period.",
                )


def quantile_warnings(payoffs: Sequence[PayoffTerms], risks: Sequence[Risk]) -> Iterator[ResultWarning]:
    """For binaries that were struck by a chance which no strike has."""
    misses = []
    for terms, figures in zip(payoffs, risks, strict=True):
        if terms.direction and terms.strike_quantile:
            wanted = 1 - terms.strike_quantile if terms.direction is Direction.ABOVE else terms.strike_quantile
            if abs(figures.probability_of_payout - wanted) > _NOTABLE_MISS * min(wanted, 1 - wanted):
                misses.append(f"{figures.probability_of_payout:.3g} for {wanted:.3g}")
    if misses:
        yield ResultWarning(
            WarningCode.STRIKE_QUANTILE_MISSED,
            "The index moves in steps or often ends on one value, so no strike pays with the chance that was asked "
            f"for. The nearest was taken, whose chance is {', '.join(list(dict.fromkeys(misses))[:_MOST_NAMED])}.",
        )


def engine_warnings(result: PricingResult, paths_asked: int | None) -> Iterator[ResultWarning]:
    yield from result.warnings
    if paths_asked and not result.paths:
        message = "The transform is exact here, so no path was simulated. The method `monte_carlo` simulates them."
        yield ResultWarning(WarningCode.PATHS_NOT_NEEDED, message)


def rare_payout_warnings(price: Price, figures: Risk) -> Iterator[ResultWarning]:
    mean, error, _ = price
    if 0 < mean < _FEW_ERRORS * error and figures.probability_of_payout < _RARE_PAYOUT:
        yield ResultWarning(
            WarningCode.RARE_PAYOUT,
            f"The cover pays so seldom that its price, {figure(mean, 2)} ± {figure(error, 2)}, rests on a few paths, "
            "as does that error. Ask for more `paths`, or quote it by `auto`.",
        )


def risk_warnings(result: PricingResult, risk: Risk) -> Iterator[ResultWarning]:
    if not (result.draws and result.falls_short_of(risk)):
        return
    what = "paths"
    finding = "are only the worst of them, and likely too low. Lower `risk_level`, or ask for more `paths`"
    if result.method == "burn":
        what = "past years"
        finding = "come from a fit to them, or are the worst year's if that is worse. A model knows more"
    reach = f"{result.draws:,} {what} show nothing beyond a level of {1 - 1 / result.draws:.4g}."
    yield ResultWarning(WarningCode.RISK_BEYOND_SAMPLE, f"{reach} `var` and `cvar` at {risk.level:g} {finding}.")
