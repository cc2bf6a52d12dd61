"""From a request and its market to a resolved contract. Nothing below this sees the request."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeVar

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.index import Index
from degreedesk.quant.products.resolution import grid_of
from degreedesk.schemas.pricing.forecasts import ForecastIn
from degreedesk.schemas.pricing.requests import LEAST_WEIGHT, LONGEST_HORIZON_DAYS, DatedRequest, PricingIn
from degreedesk.valuation.market import MarketData, ParameterSet, known_on
from degreedesk.valuation.resolve.baskets import blaming_leg, require_station
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.forecast import dated_forecast
from degreedesk.valuation.resolve.leg import GivenState, ResolvedLeg
from degreedesk.valuation.resolve.rewritten import rewritten_since_fit
from degreedesk.valuation.terms.fill import NOTHING_OBSERVED, observed_days
from degreedesk.valuation.terms.indices import to_index
from degreedesk.valuation.terms.payoffs import checked_payoff

SECONDS_A_LEG, _SECONDS_A_FORECAST = 3e-4, 1e-3

Dated = TypeVar("Dated", bound=DatedRequest)


def resolve(request: PricingIn, market: MarketData, today: date, day: date | None = None) -> ResolvedContract:
    """`day` is the valuation date, if the caller has settled it."""
    spend(SECONDS_A_LEG * (len(request.basket_legs) or 1))
    places, weights = _alike_legs(request, market) if request.basket_legs else ([0], {0: 1.0})
    held = {place: weight for place, weight in weights.items() if abs(weight) > LEAST_WEIGHT / 2}
    if not held:
        detail = "The weights of every station add up to 0, so there is no index."
        raise Refusal(ErrorCode.EMPTY_BASKET, detail, "basket")
    asked, markets, days, legs = request.legs, market.legs or [market], [], {}
    for place in held:
        with blaming_leg(request, place):
            days.append(day or valuation_day(asked[place], markets[place], today, market.book_day))
    written = request.contract
    index, payoff = to_index(written.index, written.preset, "contract.index."), checked_payoff(written)
    for place in weights:
        with blaming_leg(request, place):
            legs[place] = (_resolve_leg if place in held else _idle_leg)(asked[place], index, markets[place], max(days))
    return ResolvedContract(
        written.model_copy(update={"payoff": payoff}),
        tuple(legs[place] for place in places),
        {legs[place]: weight for place, weight in held.items()},
        is_date_given=request.valuation_date is not None,
        on_model=request.on_model,
    )


def valuation_day(request: PricingIn, market: MarketData, today: date, book_day: date | None = None) -> date:
    """By default the first on which all that is stored is known: the station's days, its forecast and the book's."""
    if request.valuation_date or market.station is None:
        return request.valuation_date or today
    last, forecast = market.series_for(request.contract.index).last_day, market.forecast
    eve = forecast.eve if forecast and forecast.eve <= today and last < request.contract.index.end else last
    return max(last, eve, book_day or last)


def pinned(dated: Dated, contract: ResolvedContract) -> Dated:
    """To be priced on these revisions of the stations' data and these forecasts, or none, whatever comes later."""
    request = dated.request
    pins = [
        {"revision": leg.revision, "forecast": leg.forecast.terms if leg.forecast else asked.forecast}
        for leg, asked in zip(contract.legs, request.legs, strict=True)
    ]
    legs = [leg.model_copy(update=pin) for leg, pin in zip(request.basket_legs, pins, strict=False)]
    terms: dict[str, Any] = {"basket": legs} if legs else pins[0]
    return dated.with_terms(**terms, use_forecast=request.use_forecast and all(pin["forecast"] for pin in pins))


def _alike_legs(request: PricingIn, market: MarketData) -> tuple[list[int], dict[int, float]]:
    """For each leg the place of the first like it, and by those places the whole weight."""
    firsts: dict[tuple[object, ...], int] = {}
    places, weights = [], defaultdict[int, float](float)
    for place, (leg, own) in enumerate(zip(request.basket_legs, market.legs, strict=True)):
        with blaming_leg(request, place):
            station = require_station(own)
        kind = leg.parameter_set_id, station.id, station.revision, repr(leg.forecast)
        places.append(firsts.setdefault(kind, place))
        weights[places[-1]] += leg.weight
    return places, weights


def _resolve_leg(request: PricingIn, index: Index, market: MarketData, day: date) -> ResolvedLeg:
    _check_element(index, market.parameter_set)
    leg = _on_station(request, index, market, day) if market.station else _without_station(request, index, market, day)
    check_horizon(day, index, "contract.index.end")
    if request.state and leg.unreported_days:
        detail = (
            f"`state` is the weather on {day}, but the period's days since {leg.last_known} are unreported, and must "
            "be modelled from there. Upload them, or leave out `state`."
        )
        raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, "state")
    if request.state:
        leg = replace(leg, given_state=GivenState(request.state.temperature, request.state.variance))
    if not (market.forecast and leg.open_days):
        return leg
    spend(_SECONDS_A_FORECAST)
    named = request.forecast or ForecastIn(id=market.forecast.id)
    forecast = dated_forecast(named, market, index.element, leg.daily_mean, leg.series, day, leg.modelled_after)
    return replace(leg, forecast=forecast)


def _on_station(request: PricingIn, index: Index, market: MarketData, day: date) -> ResolvedLeg:
    terms, fitted, station = request.contract.index, market.parameter_set, require_station(market)
    adjustments = fitted.adjustments if fitted and fitted.station_id == station.id else ()
    held = market.series_for(terms)
    whole, observed = held.readings.in_unit(index.unit, terms.resolution), NOTHING_OBSERVED
    if (last_known := min(day, held.last_day)) >= index.start:
        last, field = min(last_known, index.end), "contract.index.fill"
        observed = observed_days(whole, index.start, last, terms.fill, day, field, index.element, held.doubted)
    return ResolvedLeg(
        index,
        day,
        last_known,
        fitted,
        station.id,
        station.revision,
        held.daily_mean,
        series=known_on(held.series, day, adjustments),
        settled_series=known_on(whole, day, ()),
        resolution=terms.resolution or held.readings.resolution_on(day),
        grid=held.readings.grid(index, terms.resolution, day),
        observed=observed,
        adjustments=adjustments,
        rewritten=rewritten_since_fit(market),
        utc_days=held.utc_days,
    )


def _without_station(request: PricingIn, index: Index, market: MarketData, day: date) -> ResolvedLeg:
    if request.revision is not None:
        detail = "`revision` is of a station's data, and there is no station; give `station_id` or leave it out."
        raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, "revision")
    if request.valuation_date is None:
        detail = "The parameter set has no station whose last observation could date the price; give `valuation_date`."
        raise Refusal(ErrorCode.MISSING_FIELD, detail, "valuation_date")
    if request.valuation_date >= index.start:
        raise Refusal(
            ErrorCode.STATION_REQUIRED,
            f"On {request.valuation_date} the period, which starts on {index.start}, has begun, and its past days must "
            "be observed. Give `station_id`, or a `valuation_date` before the period.",
            "valuation_date",
        )
    rule, resolution = request.contract.index.daily_mean, request.contract.index.resolution
    is_midpoint = index.element is Element.MEAN and rule is not DailyMean.REPORTED
    grid = grid_of(resolution, 2 if is_midpoint else 1) if resolution else None
    return ResolvedLeg(index, day, day, market.parameter_set, daily_mean=rule, resolution=resolution, grid=grid)


def _idle_leg(request: PricingIn, index: Index, market: MarketData, day: date) -> ResolvedLeg:
    """One of no weight, whose gaps and forecast must not stop a price."""
    market = replace(market, forecast=None)
    try:
        return _resolve_leg(request, index, market, day)
    except Refusal as error:
        if error.code is not ErrorCode.MISSING_DAYS:
            raise
    return _resolve_leg(request, index, market, index.start - timedelta(days=1))


def _check_element(index: Index, fitted: ParameterSet | None) -> None:
    if fitted and fitted.element is not index.element:
        raise Refusal(
            ErrorCode.ELEMENT_MISMATCH,
            f"The parameter set is of the element `{fitted.element}`, and the contract reads `{index.element}`. "
            f'Calibrate the station with "element": "{index.element}", and quote on that set.',
            "contract.index.element",
        )


def check_horizon(day: date, index: Index, field: str) -> None:
    if (index.end - day).days > LONGEST_HORIZON_DAYS:
        detail = f"The period ends on {index.end}, more than ten years after the valuation date {day}; check the years."
        raise Refusal(ErrorCode.HORIZON_TOO_LONG, detail, field)
