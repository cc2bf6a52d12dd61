"""Warnings about what a price rests on, and about terms that look like a slip."""

import math
from collections.abc import Iterator
from datetime import date

import numpy as np

from app.contracts.indices import base_notices
from app.contracts.payoffs import strikes_of
from app.contracts.schemas import PayoffTerms
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.contracts.index import IndexType
from app.quant.history.burn import LEAST_TREND_YEARS, IndexHistory
from app.quant.notice import Notice
from app.quant.pricing.pricer import Valuation
from app.quant.risk.distribution import Distribution
from app.valuation.cover import DatedCover, last_observation
from app.valuation.history_schemas import HistoryOut
from app.valuation.request_schemas import PricingIn

_FRESH_DAYS = 3
_FRESH_DAYS_BY_DEFAULT = 7  # providers publish some days late
_SAFE_YEARS_BEYOND_DATA = 5
_SAFE_DRIFT = 4.0  # Celsius
_FAR = 5.0  # standard deviations
_FAR_TAIL = 1e-4
_APART_SHARE = 0.25  # of the price
# In standard errors. Carrying a trend to the contract's year doubles the true error of the mean.
_APART_PRICE_ERRORS, _APART_INDEX_ERRORS = 4.0, 5.0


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
    yield from _state_notices(cover)
    yield from _trend_notices(cover)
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


def history_notices(cover: DatedCover, history: IndexHistory, detrend: bool) -> Iterator[Notice]:
    """For a price that rests on `history` alone."""
    if len(history.years) < LEAST_TREND_YEARS:
        message = f"The price rests on {len(history.years)} past years, too few to show the tails or to remove a trend."
        yield Notice("short_history", message)
    beyond = cover.index.start.year - history.years[-1]
    if beyond > _SAFE_YEARS_BEYOND_DATA and detrend and history.trend:
        message = f"The index's trend is carried {beyond} years past its last value, in {history.years[-1]}."
        yield Notice("long_extrapolation", message)
    elif beyond > _SAFE_YEARS_BEYOND_DATA:
        yield Notice("stale_data", f"The last usable past year is {history.years[-1]}; upload the years since.")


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


def _trend_notices(cover: DatedCover) -> Iterator[Notice]:
    fitted, parameters, index = cover.parameter_set, cover.parameters, cover.index
    if fitted and fitted.start and fitted.end:
        days = max((index.end - fitted.end).days, (fitted.start - index.start).days)
        long = days > _SAFE_YEARS_BEYOND_DATA * DAYS_PER_YEAR and parameters.beta0 != 0
        beyond = f"outside the fitted window, {fitted.start} to {fitted.end}"
    else:
        days = abs((index.end - parameters.origin).days)
        long = abs(parameters.beta0) * days > _SAFE_DRIFT
        beyond = f"from the origin {parameters.origin}"
    if long:
        yield Notice(
            "long_extrapolation",
            f"The period lies {days / DAYS_PER_YEAR:.1f} years {beyond}, and over that time the trend moves the mean "
            f"by {abs(parameters.beta0) * days:.2f} C. Check the years and the trend, or calibrate on nearer data.",
        )
