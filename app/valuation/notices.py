"""Warnings about terms that look like a slip, and about figures that their method cannot give well."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from app.contracts.objection import as_notices
from app.contracts.payoffs import strikes_of
from app.contracts.schemas import Direction, PayoffTerms
from app.quant.contracts.daily import EXTREME
from app.quant.contracts.index import IndexType
from app.quant.notice import Notice, figure
from app.quant.pricing.pricer import Price, Valuation
from app.quant.risk.distribution import Distribution
from app.quant.risk.figures import Risk
from app.valuation.adjustment_notices import adjustment_notices
from app.valuation.cover import DatedCover
from app.valuation.objections import MOST_LATE_DAYS, cover_objections
from app.valuation.request_schemas import PricingIn
from app.valuation.utc_days import utc_day_notices

_FRESH_DAYS_BY_DEFAULT = 7  # providers publish some days late
_DAY = timedelta(days=1)
_FAR = 5.0  # standard deviations
_FAR_TAIL = 1e-4
_NOTABLE_MISS, _MOST_NAMED = 0.2, 5
_FEW_ERRORS, _RARE_PAYOUT = 5.0, 0.01


def term_notices(cover: DatedCover, today: date) -> Iterator[Notice]:
    index, payoff, day = cover.index, cover.payoff, cover.valuation_date
    yield from as_notices(cover_objections(cover))
    yield from cover.observed.notices
    # An open contract also rests on the past years, through its model or its burn.
    yield from utc_day_notices(cover.utc_days, None if cover.open_days else index.start, min(day, index.end))
    if cover.unreported_days:
        yield Notice(
            "unreported_days",
            f"The station has not reported since {cover.last_known}, so {cover.unreported_days:,} of the period's days "
            f"up to {day} are modelled, and not known. Upload them.",
        )
    yield from adjustment_notices(cover)
    in_degrees = index.type is IndexType.AVERAGE or index.type.aggregation == EXTREME
    if payoff.limit and payoff.tick and payoff.limit < payoff.tick and not in_degrees:
        message = f"The limit of {payoff.limit:g} is less than one tick of {payoff.tick:g}. It is money, not points."
        yield Notice("limit_below_tick", message)
    is_old = cover.request.valuation_date is None and (today - day).days > _FRESH_DAYS_BY_DEFAULT
    if is_old and cover.open_days and cover.unreported_by(today - _DAY) <= MOST_LATE_DAYS:
        yield Notice(
            "stale_data",
            f"The valuation date was taken from the latest data, and {day} is {(today - day).days} days ago. The price "
            "knows nothing of the weather since; upload the latest days.",
        )


def settled_notices(cover: DatedCover) -> Iterator[Notice]:
    if cover.request.valuation_date is None:
        yield Notice(
            "already_settled",
            f"The period was over by the station's last observation, on {cover.last_known}, so this is what the "
            f"contract paid. To price it as it stood, give a `valuation_date` before {cover.index.start}.",
        )


def strike_notices(cover: DatedCover, struck: PayoffTerms, law: Distribution) -> Iterator[Notice]:
    # A running contract is judged on the spread of its whole period: a sound strike drifts far from its last days'.
    reach = _FAR * law.std * cover.index.days / cover.open_days
    for strike in strikes_of(struck):
        if abs(strike - law.mean) > reach:
            low, high = law.quantile(np.array([_FAR_TAIL, 1 - _FAR_TAIL]))
            if not low <= strike <= high:
                yield Notice(
                    "strike_out_of_range",
                    f"The strike {strike:g} is far outside the index's likely range, {low:.5g} to {high:.5g} points "
                    f"in {cover.index.unit}. Check the unit, the base and the period.",
                )


def quantile_notices(payoffs: Sequence[PayoffTerms], risks: Sequence[Risk]) -> Iterator[Notice]:
    """For binaries that were struck by a chance which no strike has."""
    misses = []
    for terms, figures in zip(payoffs, risks, strict=True):
        if terms.direction and terms.strike_quantile:
            wanted = 1 - terms.strike_quantile if terms.direction is Direction.ABOVE else terms.strike_quantile
            if abs(figures.probability_of_payout - wanted) > _NOTABLE_MISS * min(wanted, 1 - wanted):
                misses.append(f"{figures.probability_of_payout:.3g} for {wanted:.3g}")
    if misses:
        yield Notice(
            "strike_quantile_missed",
            "The index moves in steps or often ends on one value, so no strike pays with the chance that was asked "
            f"for. The nearest was taken, whose chance is {', '.join(list(dict.fromkeys(misses))[:_MOST_NAMED])}.",
        )


def pricer_notices(request: PricingIn, valuation: Valuation) -> Iterator[Notice]:
    yield from valuation.notices
    if request.paths and not valuation.paths:
        message = "The transform is exact here, so no path was simulated. The method `monte_carlo` simulates them."
        yield Notice("paths_not_needed", message)


def rare_payout_notices(price: Price, figures: Risk) -> Iterator[Notice]:
    mean, error, _ = price
    if 0 < mean < _FEW_ERRORS * error and figures.probability_of_payout < _RARE_PAYOUT:
        yield Notice(
            "rare_payout",
            f"The cover pays so seldom that its price, {figure(mean, 2)} ± {figure(error, 2)}, rests on a few paths, "
            "as does that error. Ask for more `paths`, or quote it by `auto`.",
        )


def risk_notice(level: float, draws: int, of_years: bool) -> Notice:
    what, finding = (
        ("past years", "come from a law fitted to them, or are the worst year's if that is worse. A model knows more")
        if of_years
        else ("paths", "are only the worst of them, and likely too low. Lower `risk_level`, or ask for more `paths`")
    )
    reach = f"{draws:,} {what} show nothing beyond a level of {1 - 1 / draws:.4g}."
    return Notice("risk_beyond_sample", f"{reach} `var` and `cvar` at {level:g} {finding}.")
