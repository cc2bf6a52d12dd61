"""Warnings about past years: as the ground of a price, and beside a model."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.engines.history.burn import LEAST_TREND_YEARS
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.figures import Risk, payoff_moments
from degreedesk.valuation.quote.history import Baselines
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.warnings.model import SAFE_YEARS_BEYOND_DATA
from degreedesk.warnings import ResultWarning, WarningCode, figure

_APART_SHARE = 0.25  # of the price
# In standard errors. Carrying a trend to the contract's year doubles the true error of a mean. On real stations, up to
# seven apart, the years that followed sided with the model.
_APART_ERRORS, _APART_SPREAD_ERRORS = 7.0, 5.0
_NOTABLE_TREND_ERROR = 1.12  # the last two of thirty years make it 1.15 times as large
_ALIKE = 1e-9


def history_warnings(leg: ResolvedLeg, baselines: Baselines) -> Iterator[ResultWarning]:
    """For a price that rests on past years alone."""
    history, detrend = baselines.history, baselines.detrend
    if len(history.years) < LEAST_TREND_YEARS:
        message = f"The price rests on {len(history.years)} past years, too few to show the tails or to remove a trend."
        yield ResultWarning(WarningCode.SHORT_HISTORY, message)
    beyond = leg.index.start.year - history.years[-1]
    if beyond > SAFE_YEARS_BEYOND_DATA and detrend and history.warming:
        message = f"The trend is carried {beyond} years past the last usable year, in {history.years[-1]}."
        yield ResultWarning(WarningCode.LONG_EXTRAPOLATION, message)
    elif beyond > SAFE_YEARS_BEYOND_DATA:
        message = f"The last usable past year is {history.years[-1]}; upload the years since."
        yield ResultWarning(WarningCode.STALE_DATA, message)
    if detrend and history.warming is not None and history.left_out:
        left_out, year = [each.year for each in history.left_out], leg.index.start.year
        growth = _trend_error(history.years, year) / _trend_error([*history.years, *left_out], year)
        if growth > _NOTABLE_TREND_ERROR:
            yield ResultWarning(
                WarningCode.YEARS_LEFT_OUT,
                f"The years {', '.join(map(str, left_out))} were left out for missing days. That may tilt the trend, "
                f"and makes its error in {year} {growth:.2f} times as large. Upload those days, or compare with "
                "`history.detrend` false.",
            )


def unseen_payout_warnings(years: int, figures: Risk) -> Iterator[ResultWarning]:
    """When all the years paid alike, which is no proof that every year will."""
    if figures.std <= _ALIKE * abs(figures.mean):
        yield ResultWarning(
            WarningCode.PAYOUT_NEVER_VARIED,
            f"The contract pays {figure(figures.mean, 6)} on every one of the {years} past years. That shows "
            f"only that the chance of another payment is under about {1 - 0.05 ** (1 / years):.0%}; price it on "
            "a model.",
        )


def comparison_warnings(
    result: PricingResult, payoff: Payoff, payoff_std: float, past: Baselines
) -> Iterator[ResultWarning]:
    """When both baselines are far from the model's price, and so few years cannot be the reason."""
    if not past.has_enough_years:
        return
    price, years, burn = result.prices[0].expected_payoff, len(past.history.years), past.detrended.distribution
    # A tail price is too noisy to show much in thirty years, but the index under it is not.
    noise, index_std = 1 / math.sqrt(years), result.distribution.std
    index_apart = (
        abs(result.index_mean - burn.mean) > _APART_ERRORS * max(index_std, burn.std) * noise
        or index_std > (1 + _APART_SPREAD_ERRORS * noise) * burn.std > 0
    )
    by_burn, burn_std = payoff_moments(burn, payoff)
    by_chance = 0.0 if index_apart else _APART_ERRORS * max(payoff_std, burn_std) * noise
    least_gap = max(_APART_SHARE * abs(price), by_chance)
    if abs(by_burn - price) <= least_gap or math.isclose(by_burn, price, abs_tol=1e-4):
        return
    by_fit = payoff_moments(past.normal.distribution, payoff)[0]
    if abs(by_fit - price) > least_gap:
        yield ResultWarning(
            WarningCode.FAR_FROM_HISTORY,
            f"The model gives {figure(price, 3)}, but {years} past years give {figure(by_burn, 3)} by "
            f"detrended burn and {figure(by_fit, 3)} by a normal fit. The index is {result.index_mean:.5g} "
            f"± {index_std:.3g} in the model and {burn.mean:.5g} ± {burn.std:.3g} in those years. Unless "
            "the weather on the valuation date explains that, check the parameter set's diagnostics.",
        )


def _trend_error(years: Sequence[int], year: int) -> float:
    """Of a line through these years, read at `year`, in standard deviations of one of them."""
    return math.sqrt((1 + (year - np.mean(years)) ** 2 / np.var(years)) / len(years))
