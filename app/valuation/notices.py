"""Warnings about what a price rests on, and about terms that look like a slip."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from app.contracts.indices import base_notices
from app.contracts.payoffs import strikes_of
from app.contracts.schemas import Direction, PayoffTerms
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.contracts.daily import LEVEL
from app.quant.contracts.index import IndexType
from app.quant.history.burn import LEAST_TREND_YEARS, IndexHistory
from app.quant.history.pricing import PastLaw
from app.quant.notice import Notice
from app.quant.pricing.pricer import Price, Valuation
from app.quant.risk.distribution import Distribution
from app.quant.risk.figures import Risk
from app.valuation.cover import DatedCover, last_observation
from app.valuation.history_schemas import HistoryOut
from app.valuation.market import ParameterSet
from app.valuation.request_schemas import PricingIn
from app.valuation.skew_check import skew_notices

_FRESH_DAYS = 3
_FRESH_DAYS_BY_DEFAULT = 7  # providers publish some days late
_SAFE_YEARS_BEYOND_DATA = 5
_SAFE_DRIFT = 4.0  # Celsius
_FAR = 5.0  # standard deviations
_FAR_TAIL = 1e-4
_APART_SHARE = 0.25  # of the price
# In standard errors. Carrying a trend to the contract's year doubles the true error of the mean.
_APART_PRICE_ERRORS, _APART_INDEX_ERRORS = 4.0, 5.0
_NOTABLE_TREND_ERROR = 1.12  # the last two of thirty years make it 1.15 times as large
_NOTABLE_MISS, _MOST_NAMED = 0.2, 5
_FEW_ERRORS, _RARE_PAYOUT = 5.0, 0.01
_EXTREME_DAY = 2.33  # standard deviations: one day in a hundred
_ALIKE = 1e-9
_SHORT_COVER_DAYS = 14
# These say which estimator answered, and nothing against the prices.
_MENDED_IN_THE_FIT = ("cls_no_answer", "volatility_not_identified")


def term_notices(cover: DatedCover, today: date) -> Iterator[Notice]:
    index, payoff, day = cover.index, cover.payoff, cover.valuation_date
    yield from cover.observed.notices
    yield from base_notices(index)
    if payoff.limit and payoff.tick and payoff.limit < payoff.tick and index.type is not IndexType.AVERAGE:
        message = f"The limit of {payoff.limit:g} is less than one tick of {payoff.tick:g}. It is money, not points."
        yield Notice("limit_below_tick", message)
    if cover.request.valuation_date is not None:
        return
    if cover.status == "settled":
        yield Notice(
            "already_settled",
            f"The period was over by the station's last observation, on {day}, so this is what the contract paid. To "
            f"price it as it stood beforehand, give a `valuation_date` before {index.start}.",
        )
    elif index.end >= today and (today - day).days > _FRESH_DAYS_BY_DEFAULT:
        yield Notice(
            "stale_data",
            f"The station's last observation, on {day}, is {(today - day).days} days old and was taken as the "
            "valuation date. The price knows nothing of the weather since; upload the latest days.",
        )


def model_notices(cover: DatedCover) -> Iterator[Notice]:
    fitted, day = cover.parameter_set, cover.valuation_date
    assert fitted is not None
    yield from calibration_notices(fitted, soon=(cover.index.end - day).days <= _SHORT_COVER_DAYS)
    yield from skew_notices(cover)
    yield from _extreme_day_notices(cover)
    yield from _state_notices(cover)
    yield from trend_notices(fitted, cover.index.start, cover.index.end)
    if fitted.end and fitted.end > day:
        yield Notice(
            "fitted_after_valuation_date",
            f"The parameter set was fitted on days up to {fitted.end}, after the valuation date {day}, so it has seen "
            f"the future. For a price as of that date, calibrate with `end` {day}.",
        )
    if fitted.station_id and fitted.station_id != cover.station_id:
        message = f"The parameter set was fitted on {fitted.station_id}, and is used on {cover.station_id} as it is."
        yield Notice("station_mismatch", message)
    if fitted.daily_mean and fitted.daily_mean != cover.daily_mean:
        yield Notice(
            "daily_mean_mismatch",
            f"The contract reads the `{cover.daily_mean}` daily mean and the parameter set was fitted on the "
            f"`{fitted.daily_mean}` one, which biases the price. Calibrate with the contract's `daily_mean`.",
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
            f"The cover pays so seldom that its price, {mean:.2g} ± {error:.2g}, rests on a few paths, as does that "
            "error. Ask for more `paths`, or quote it by `auto` and without a ladder.",
        )


def history_notices(cover: DatedCover, history: IndexHistory, detrend: bool) -> Iterator[Notice]:
    """For a price that rests on `history` alone."""
    if len(history.years) < LEAST_TREND_YEARS:
        message = f"The price rests on {len(history.years)} past years, too few to show the tails or to remove a trend."
        yield Notice("short_history", message)
    beyond = cover.index.start.year - history.years[-1]
    if beyond > _SAFE_YEARS_BEYOND_DATA and detrend and history.warming:
        message = f"The trend is carried {beyond} years past the last usable year, in {history.years[-1]}."
        yield Notice("long_extrapolation", message)
    elif beyond > _SAFE_YEARS_BEYOND_DATA:
        yield Notice("stale_data", f"The last usable past year is {history.years[-1]}; upload the years since.")
    if detrend and history.warming is not None and history.left_out:
        left_out, year = [each.year for each in history.left_out], cover.index.start.year
        growth = _trend_error(history.years, year) / _trend_error([*history.years, *left_out], year)
        if growth > _NOTABLE_TREND_ERROR:
            yield Notice(
                "years_left_out",
                f"The years {', '.join(map(str, left_out))} were left out for missing days. That may bend the trend, "
                f"and makes its error in {year} {growth:.2f} times as large. Upload those days, or compare with "
                "`history.detrend` false.",
            )


def unseen_payout_notices(past: PastLaw, figures: Risk) -> Iterator[Notice]:
    """When all the years paid alike, which is no proof that every year will."""
    if figures.std <= _ALIKE * abs(figures.mean):
        yield Notice(
            "payout_never_varied",
            f"The contract pays {figures.mean:.6g} on every one of the {past.years} past years. That shows only that "
            f"the chance of another payment is under about {1 - 0.05 ** (1 / past.years):.0%}; price it on a model.",
        )


def risk_notices(figures: Risk, draws: int | None, method: str) -> Iterator[Notice]:
    if draws and figures.var_standard_error is None:
        what, remedy = ("past years", "use a model") if method == "burn" else ("paths", "ask for more")
        yield Notice(
            "risk_beyond_sample",
            f"{draws:,} {what} show nothing beyond a level of {1 - 1 / draws:.4g}. `var` and `cvar` at "
            f"{figures.level:g} are only the worst of them, and likely too low, as is a premium loaded on capital. "
            f"Lower `risk_level`, or {remedy}.",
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


def strike_notices(cover: DatedCover, struck: PayoffTerms, law: Distribution) -> Iterator[Notice]:
    # A running contract is judged on the spread of its whole period: a sound strike drifts far from its last days'.
    days = cover.index.days
    reach = _FAR * law.std * days / (days - len(cover.observed.celsius))
    for strike in strikes_of(struck):
        if abs(strike - law.mean) > reach:
            low, high = law.quantile(np.array([_FAR_TAIL, 1 - _FAR_TAIL]))
            if not low <= strike <= high:
                yield Notice(
                    "strike_out_of_range",
                    f"The strike {strike:g} is far outside the index's likely range, {low:.5g} to {high:.5g} points "
                    f"in {cover.index.unit}. Check the unit, the base and the period.",
                )


def comparison_notices(valuation: Valuation, payoff_std: float, history: HistoryOut) -> Iterator[Notice]:
    """When both baselines are far from the model's price, and so few years cannot be the reason."""
    if history.burn is None or history.index_fit is None:
        return
    price, burn, fit = valuation.prices[0].expected_payoff, history.burn.detrended, history.index_fit.normal
    gap = min(abs(burn.expected_payoff - price), abs(fit.expected_payoff - price))
    if gap <= _APART_SHARE * abs(price) or math.isclose(burn.expected_payoff, price, abs_tol=1e-4):
        return
    # A tail price is too noisy to show much in thirty years, but the index under it is not.
    noise, index_std = 1 / math.sqrt(len(history.years)), valuation.distribution.std
    if (
        gap > _APART_PRICE_ERRORS * payoff_std * noise
        or abs(valuation.index_mean - burn.index_mean) > _APART_INDEX_ERRORS * max(index_std, burn.index_std) * noise
        or index_std > (1 + _APART_INDEX_ERRORS * noise) * burn.index_std > 0
    ):
        yield Notice(
            "far_from_history",
            f"The model gives {price:.5g}, but {len(history.years)} past years give {burn.expected_payoff:.5g} by "
            f"detrended burn and {fit.expected_payoff:.5g} by a normal fit. The index is {valuation.index_mean:.5g} "
            f"± {index_std:.3g} in the model and {burn.index_mean:.5g} ± {burn.index_std:.3g} in those years. Unless "
            "the weather on the valuation date explains that, check the parameter set's diagnostics.",
        )


def _trend_error(years: Sequence[int], year: int) -> float:
    """Of a line through these years, read at `year`, in standard deviations of one of them."""
    return math.sqrt((1 + (year - np.mean(years)) ** 2 / np.var(years)) / len(years))


def calibration_notices(fitted: ParameterSet, soon: bool) -> Iterator[Notice]:
    """`soon` is whether the period ends within days of the valuation date."""
    for notice in fitted.notices:
        if notice.code not in _MENDED_IN_THE_FIT and (soon or notice.code != "short_cover_mismatch"):
            yield Notice(notice.code, f"From the calibration: {notice.message}")


def _extreme_day_notices(cover: DatedCover) -> Iterator[Notice]:
    index, underlying = cover.index, cover.underlying
    if index.type.shape == LEVEL or not (cover.parameter_set and cover.parameter_set.start):
        return
    short_by = index.type.side * (index.unit.to_celsius(underlying.base) - underlying.law.mean)
    if (short_by / underlying.view.daily_std).min() > _EXTREME_DAY:
        yield Notice(
            "extreme_days",
            f"A day past {index.base:g} {index.unit} is extreme all through this period. On real stations such days "
            "come only about two thirds as often as models say, so the index is likely too high. Compare `history`.",
        )


def _state_notices(cover: DatedCover) -> Iterator[Notice]:
    parameters, state, day = cover.parameters, cover.state, cover.valuation_date
    variance = parameters.gamma0 / (2 * parameters.kappa) + (parameters.slow.gamma0 if parameters.slow else 0.0)
    if abs(anomaly := state.fast + state.slow) > _FAR * math.sqrt(variance):
        yield Notice(
            "implausible_state",
            f"The temperature on {day} is {anomaly:+.1f} C from the model's seasonal mean. It was used as it is; check "
            "that it is in Celsius and that the parameter set belongs to this place.",
        )
    if cover.series is None or cover.request.state is not None:
        return
    last = last_observation(cover.series)
    if last is None or (day - last).days > _FRESH_DAYS:
        since = "" if last is None else f" since {last}"
        yield Notice(
            "stale_data",
            f"On the valuation date {day} the station has had no observation{since}, so the state has faded towards "
            "the seasonal mean. Upload the missing days, or give `state`.",
        )


def trend_notices(fitted: ParameterSet, start: date, end: date) -> Iterator[Notice]:
    parameters = fitted.parameters
    if fitted.start and fitted.end:
        days = max((end - fitted.end).days, (fitted.start - start).days)
        long = days > _SAFE_YEARS_BEYOND_DATA * DAYS_PER_YEAR and parameters.beta0 != 0
        beyond = f"outside the fitted window, {fitted.start} to {fitted.end}"
    else:
        days = abs((end - parameters.origin).days)
        long = abs(parameters.beta0) * days > _SAFE_DRIFT
        beyond = f"from the origin {parameters.origin}"
    if long:
        yield Notice(
            "long_extrapolation",
            f"The period lies {days / DAYS_PER_YEAR:.1f} years {beyond}, and over that time the trend moves the mean "
            f"by {abs(parameters.beta0) * days:.2f} C. Check the years and the trend, or calibrate on nearer data.",
        )
