"""What is known of a contract on its valuation date: the model, the station's record and the days already past."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Any, Literal, TypeVar

import numpy as np

from app.contracts.fill import NOTHING_OBSERVED, Observed, observed_days
from app.contracts.indices import in_full, to_index
from app.contracts.payoffs import checked_payoff
from app.contracts.schemas import Contract, PayoffTerms
from app.errors import InvalidError
from app.quant.adjustments import Adjustment, adjusted, offset_on
from app.quant.arrays import Dates
from app.quant.caching import cached_property
from app.quant.contracts.grid import Grid
from app.quant.contracts.index import Index
from app.quant.models.blend import Blend, Outlook, blend
from app.quant.models.filtering import filtered_state
from app.quant.models.parameters import Parameters
from app.quant.models.state import State, given_state
from app.quant.pricing.index_law import Underlying, underlying
from app.quant.pricing.pricer import Valuation
from app.quant.readings import Resolution, grid_of
from app.quant.series import DailyMean, DailySeries, Element
from app.valuation.forecast import DatedForecast, dated_forecast, describe_forecast, describe_without_forecast
from app.valuation.forecast_schemas import ForecastIn
from app.valuation.market import MarketData, ParameterSet, StationData, StationSeries
from app.valuation.request_schemas import DatedRequest, PricingIn, StateIn
from app.valuation.response_schemas import StateOut
from app.valuation.rewritten import Rewritten, rewritten_since_fit
from app.valuation.run import OptionChain, Role

LONGEST_HORIZON_DAYS = 3653
# How many indices keep their law and their history, for the next strike, limit or seed. No price is kept.
RECENT_INDICES = 16
_LONGEST_LAG_DAYS = 60  # before the period; from further back, the filter alone carries a late station's state on

Dated = TypeVar("Dated", bound=DatedRequest)

# A day's quotes on a station share one state. A series is keyed by identity, and belongs to one immutable revision.
_filtered_state = lru_cache(maxsize=64)(filtered_state)
_recent_blend = lru_cache(maxsize=RECENT_INDICES)(blend)


@dataclass(frozen=True, eq=False)
class DatedCover:
    """Both series end on the valuation date at the latest, so nothing that is computed from them can see past that.

    `series` is as the set was fitted, with its `adjustments`, and gives the state. `settled_series` is as the contract
    reads it, and never adjusted. There are no `adjustments` on another station than the set's.
    `last_known` is the valuation date, or a late station's last day. The days between the two are unreported.
    """

    request: PricingIn
    index: Index
    payoff: PayoffTerms
    parameter_set: ParameterSet | None
    station_id: str | None
    revision: int | None
    daily_mean: DailyMean | None
    series: DailySeries | None
    settled_series: DailySeries | None
    resolution: Resolution | None
    grid: Grid | None
    valuation_date: date
    last_known: date
    observed: Observed
    adjustments: tuple[Adjustment, ...]
    rewritten: Rewritten
    utc_days: Dates
    forecast: DatedForecast | None = None

    @property
    def status(self) -> Literal["forward", "running", "settled"]:
        if self.valuation_date < self.index.start:
            return "forward"
        return "running" if self.open_days else "settled"

    @property
    def unreported_days(self) -> int:
        return self.unreported_by(self.valuation_date)

    def unreported_by(self, day: date) -> int:
        """How many of the period's days up to `day` are still open."""
        return min(max((day - self.first_open_day).days + 1, 0), self.open_days)

    @property
    def modelled_after(self) -> date:
        """The day from which a late station's weather is drawn, and a forecast read."""
        eve = min(self.valuation_date, self.first_open_day - timedelta(days=1))
        return eve if self.request.state or (eve - self.last_known).days > _LONGEST_LAG_DAYS else self.last_known

    @property
    def first_open_day(self) -> date:
        return self.index.start + timedelta(days=len(self.observed.celsius))

    @property
    def open_days(self) -> int:
        return self.index.days - len(self.observed.celsius)

    @property
    def accrued(self) -> float:
        """The index of the observed days, or 0."""
        return float(self.index.value(self.observed.celsius)) if len(self.observed.celsius) else 0.0

    @property
    def so_far(self) -> float:
        """The index as if the period had ended with the observed days, of which there are some."""
        last = self.first_open_day - timedelta(days=1)
        return float(replace(self.index, end=last).value(self.observed.celsius))

    @property
    def parameters(self) -> Parameters:
        assert self.parameter_set is not None
        return self.parameter_set.parameters

    @cached_property
    def state(self) -> State:
        return self.state_under(self.parameters)

    def state_under(self, parameters: Parameters) -> State:
        """That from which the open days are modelled. Days before the period can be left to the filter."""
        return self.state_on(
            self.modelled_after if self.unreported_days or self.outlook else self.valuation_date, parameters
        )

    def state_on(self, day: date, parameters: Parameters) -> State:
        """Without a station's, there is only the valuation date's."""
        if self.request.state is None and self.series is not None:
            return _filtered_state(parameters, self.series, day)
        given = self.request.state or StateIn()
        temperature = None if given.temperature is None else given.temperature + self._offset
        return given_state(parameters, self.valuation_date, temperature, given.variance)

    @property
    def _offset(self) -> float:
        """From the station's reading on the valuation date to the model's level."""
        return offset_on(self.valuation_date, self.adjustments)

    @cached_property
    def underlying(self) -> Underlying:
        return _recent_blended(self.without_forecast, self._blend) if self._blend else self.without_forecast

    @cached_property
    def without_forecast(self) -> Underlying:
        return _recent_underlying(self.parameters, self.state, self.index, self.observed.key, self.grid)

    def underlying_under(self, parameters: Parameters, state: State, outlook: Outlook | None) -> Underlying:
        plain = underlying(parameters, state, self.index, self.observed.celsius, self.grid)
        return _blended(plain, blend(parameters, state, outlook, self.index.end)) if outlook else plain

    @property
    def outlook(self) -> Outlook | None:
        return self.forecast.outlook if self.forecast else None

    @cached_property
    def _blend(self) -> Blend | None:
        return _recent_blend(self.parameters, self.state, self.outlook, self.index.end) if self.outlook else None

    @property
    def comparison(self) -> list[OptionChain]:
        """The contract without its forecast, if it has one: the last chain of a run."""
        return [OptionChain(self.without_forecast, [self.payoff], Role.COMPARISON)] if self.forecast else []

    def pin(self, dated: Dated) -> Dated:
        return dated.pinned(self.revision, self.forecast.terms if self.forecast else None)

    def provenance(self, id: str) -> dict[str, Any]:
        """The fields of `Provenance`, for a new result."""
        return {
            "id": id,
            "created_at": datetime.now(UTC),
            "parameter_set_id": self.request.parameter_set_id,
            "model": self.parameter_set and self.parameter_set.model,
            "station_id": self.station_id,
            "revision": self.revision,
            "valuation_date": self.valuation_date,
        }

    def describe_contract(self, struck: PayoffTerms) -> Contract:
        written = self.request.contract
        return Contract(preset=written.preset, index=in_full(written.index, self.index, self.daily_mean), payoff=struck)

    def describe_forecast(self, valuations: Sequence[Valuation]) -> dict[str, Any]:
        """An answer's `forecast` and `without_forecast`, from a run that ended with the `comparison`."""
        if self.forecast is None:
            return {}
        return {"forecast": self.forecast_used, "without_forecast": describe_without_forecast(valuations[-1])}

    @property
    def forecast_used(self) -> dict[str, Any] | None:
        return describe_forecast(self.forecast, self._blend) if self.forecast else None

    def describe_state(self) -> StateOut:
        state = self.state_on(self.valuation_date, self.parameters)
        return StateOut(
            source="request" if self.request.state else "seasonal_mean" if self.series is None else "station",
            temperature=round(state.temperature(self.parameters) - self._offset, 10),
            variance=state.variance,
            fast=state.fast,
            slow=state.slow,
        )


def valuation_day(request: PricingIn, market: MarketData, today: date) -> date:
    """By default the first on which all that is stored is known: the station's days, its forecast and the book's."""
    if request.valuation_date or market.station is None:
        return request.valuation_date or today
    last, forecast = station_series(request, market.parameter_set, market.station).last_day, market.forecast
    eve = forecast.eve if forecast and forecast.eve <= today and last < request.contract.index.end else last
    return max(last, eve, market.book_day or last)


def dated_cover(request: PricingIn, market: MarketData, day: date) -> DatedCover:
    """`day` is the valuation date."""
    terms, fitted, station = request.contract.index, market.parameter_set, market.station
    index, payoff = to_index(terms, request.contract.preset, "contract.index."), checked_payoff(request.contract)
    daily_mean, series, observed = terms.daily_mean, None, NOTHING_OBSERVED
    settled, resolution, last_known = None, terms.resolution, day
    adjustments: tuple[Adjustment, ...] = ()
    utc_days = np.empty(0, "M8[D]")
    _check_element(index, fitted)
    if station is None:
        _check_without_station(request, index)
        is_midpoint = index.element is Element.MEAN and daily_mean is not DailyMean.REPORTED
        grid = grid_of(resolution, 2 if is_midpoint else 1) if resolution else None
    else:
        if fitted and fitted.station_id == station.id:
            adjustments = fitted.adjustments
        held = station_series(request, fitted, station)
        daily_mean, whole = held.daily_mean, held.readings.in_unit(index.unit, resolution)
        series, settled = known_on(held.series, day, adjustments), known_on(whole, day, ())
        grid, resolution = held.readings.grid(index, resolution, day), resolution or held.readings.resolution_on(day)
        last_known, utc_days = min(day, held.last_day), held.utc_days
        if last_known >= index.start:
            last, field = min(last_known, index.end), "contract.index.fill"
            observed = observed_days(whole, index.start, last, terms.fill, day, field, index.element, held.doubted)
    check_horizon(day, index, "contract.index.end")
    cover = DatedCover(
        request,
        index,
        payoff,
        fitted,
        station.id if station else None,
        station.revision if station else None,
        daily_mean,
        series,
        settled,
        resolution,
        grid,
        day,
        last_known,
        observed,
        adjustments,
        rewritten_since_fit(market),
        utc_days,
    )
    if request.state and cover.unreported_days:
        detail = (
            f"`state` is the weather on {day}, but the period's days since {last_known} are unreported, and must be "
            "modelled from there. Upload them, or leave out `state`."
        )
        raise InvalidError("conflicting_fields", detail, "state")
    if not (market.forecast and cover.open_days):
        return cover
    named = request.forecast or ForecastIn(id=market.forecast.id)
    return replace(
        cover, forecast=dated_forecast(named, market, index.element, daily_mean, series, day, cover.modelled_after)
    )


def station_series(request: PricingIn, fitted: ParameterSet | None, station: StationData) -> StationSeries:
    """What the contract reads. A mean follows the rule of the station's own set, unless the contract names one."""
    terms = request.contract.index
    is_own = fitted and fitted.station_id == station.id and fitted.element is terms.element
    rule = terms.daily_mean or (fitted.daily_mean if fitted and is_own else None)
    return station.daily_values(terms.element, rule, "contract.index.")


def last_observation(series: DailySeries) -> date | None:
    if len(series.values) and np.isfinite(series.values[-1]):
        return series.end
    seen = np.isfinite(series.values[::-1])
    return series.end - timedelta(days=int(seen.argmax())) if seen.any() else None


def check_horizon(day: date, index: Index, field: str) -> None:
    if (index.end - day).days > LONGEST_HORIZON_DAYS:
        detail = f"The period ends on {index.end}, more than ten years after the valuation date {day}; check the years."
        raise InvalidError("horizon_too_long", detail, field)


@lru_cache(maxsize=RECENT_INDICES)
def _recent_underlying(
    parameters: Parameters, state: State, index: Index, observed: tuple[float, ...], grid: Grid | None
) -> Underlying:
    return underlying(parameters, state, index, np.array(observed), grid)


def _blended(plain: Underlying, blended: Blend) -> Underlying:
    return replace(plain, law=blended.applied_to(plain.law))


_recent_blended = lru_cache(maxsize=RECENT_INDICES)(_blended)


def _check_element(index: Index, fitted: ParameterSet | None) -> None:
    if fitted and fitted.element is not index.element:
        raise InvalidError(
            "element_mismatch",
            f"The parameter set is of the element `{fitted.element}`, and the contract reads `{index.element}`. "
            f'Calibrate the station with "element": "{index.element}", and quote on that set.',
            "contract.index.element",
        )


@lru_cache(maxsize=64)
def known_on(series: DailySeries, day: date, adjustments: tuple[Adjustment, ...]) -> DailySeries:
    return adjusted(DailySeries(series.start, series.values[: max((day - series.start).days + 1, 0)]), adjustments)


def _check_without_station(request: PricingIn, index: Index) -> None:
    if request.revision is not None:
        detail = "`revision` is of a station's data, and there is no station; give `station_id` or leave it out."
        raise InvalidError("field_not_applicable", detail, "revision")
    if request.valuation_date is None:
        detail = "The parameter set has no station whose last observation could date the price; give `valuation_date`."
        raise InvalidError("missing_field", detail, "valuation_date")
    if request.valuation_date >= index.start:
        raise InvalidError(
            "station_required",
            f"On {request.valuation_date} the period, which starts on {index.start}, has begun, and its past days must "
            "be observed. Give `station_id`, or a `valuation_date` before the period.",
            "valuation_date",
        )
