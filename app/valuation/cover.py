"""What is known of a contract on its valuation date: the model, the station's record and the days already past."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from app.contracts.fill import NOTHING_OBSERVED, Observed, observed_days
from app.contracts.indices import in_full, to_index
from app.contracts.payoffs import checked_payoff
from app.contracts.schemas import Contract, PayoffTerms
from app.errors import InvalidError
from app.quant.adjustments import Adjustment, adjusted, offset_on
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
from app.valuation.market import MarketData, ParameterSet, StationData, StationSeries
from app.valuation.request_schemas import DatedRequest, PricingIn, StateIn
from app.valuation.response_schemas import StateOut
from app.valuation.run import OptionChain

LONGEST_HORIZON_DAYS = 3653
# How many indices keep their law and their history, for the next strike, limit or seed. No price is kept.
RECENT_INDICES = 16
MANY_REWRITTEN_DAYS = 90
_ROUNDING = 0.1001  # Celsius

Dated = TypeVar("Dated", bound=DatedRequest)

# A day's quotes on a station share one state. A series is keyed by identity, and belongs to one immutable revision.
_filtered_state = lru_cache(maxsize=64)(filtered_state)
_recent_blend = lru_cache(maxsize=RECENT_INDICES)(blend)


class Rewritten(NamedTuple):
    """Counts of days that are not as they were when the set was fitted."""

    fitted_days: int
    adjusted_days: int


_NOTHING_REWRITTEN = Rewritten(0, 0)


@dataclass(frozen=True, eq=False)
class DatedCover:
    """Both series end on the valuation date at the latest, so nothing that is computed from them can see past that.

    `series` is as the set was fitted, with its `adjustments`, and gives the state. `settled_series` is as the contract
    reads it, and never adjusted. There are no `adjustments` on another station than the set's.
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
    observed: Observed
    adjustments: tuple[Adjustment, ...] = ()
    rewritten: Rewritten = _NOTHING_REWRITTEN
    forecast: DatedForecast | None = None

    @property
    def status(self) -> Literal["forward", "running", "settled"]:
        if self.valuation_date < self.index.start:
            return "forward"
        return "running" if self.valuation_date < self.index.end else "settled"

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
    def parameters(self) -> Parameters:
        assert self.parameter_set is not None
        return self.parameter_set.parameters

    @cached_property
    def state(self) -> State:
        return self.state_under(self.parameters)

    def state_under(self, parameters: Parameters) -> State:
        if self.request.state is None and self.series is not None:
            return _filtered_state(parameters, self.series, self.valuation_date)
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

    def underlying_under(self, parameters: Parameters, state: State) -> Underlying:
        plain = underlying(parameters, state, self.index, self.observed.celsius, self.grid)
        return _blended(plain, blend(parameters, state, self.outlook, self.index.end)) if self.outlook else plain

    @property
    def outlook(self) -> Outlook | None:
        return self.forecast.outlook if self.forecast else None

    @cached_property
    def _blend(self) -> Blend | None:
        return _recent_blend(self.parameters, self.state, self.outlook, self.index.end) if self.outlook else None

    @property
    def comparison(self) -> list[OptionChain]:
        """The contract without its forecast, if it has one: the last chain of a run."""
        return [OptionChain(self.without_forecast, [self.payoff], for_comparison=True)] if self.forecast else []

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
        state = self.state
        return StateOut(
            source="request" if self.request.state else "seasonal_mean" if self.series is None else "station",
            temperature=round(state.temperature(self.parameters) - self._offset, 10),
            variance=state.variance,
            fast=state.fast,
            slow=state.slow,
        )


def dated_cover(request: PricingIn, market: MarketData, default_day: date | None = None) -> DatedCover:
    """`default_day` stands in for the station's last, where the request has no valuation date."""
    terms, fitted, station = request.contract.index, market.parameter_set, market.station
    index, payoff = to_index(terms, request.contract.preset, "contract.index."), checked_payoff(request.contract)
    day, daily_mean, series, observed = request.valuation_date, terms.daily_mean, None, NOTHING_OBSERVED
    settled, resolution = None, terms.resolution
    adjustments: tuple[Adjustment, ...] = ()
    _check_element(index, fitted)
    if station is None:
        day = _checked_without_station(request, index)
        is_midpoint = index.element is Element.MEAN and daily_mean is not DailyMean.REPORTED
        grid = grid_of(resolution, 2 if is_midpoint else 1) if resolution else None
    else:
        if fitted and fitted.station_id == station.id:
            adjustments = fitted.adjustments
        held = station_series(request, fitted, station)
        daily_mean, whole = held.daily_mean, held.readings.in_unit(index.unit, resolution)
        day = day or default_day or last_observation(whole) or whole.end
        series, settled = known_on(held.series, day, adjustments), known_on(whole, day, ())
        grid, resolution = held.readings.grid(index, resolution, day), resolution or held.readings.resolution_on(day)
        if day >= index.start:
            last = min(day, index.end)
            observed = observed_days(whole, index.start, last, terms.fill, day, "contract.index.fill", index.element)
    check_horizon(day, index, "contract.index.end")
    station_id, revision = (station.id, station.revision) if station else (None, None)
    forecast = None
    if request.forecast and day < index.end:
        forecast = dated_forecast(request.forecast, market, index.element, daily_mean, series, day)
    return DatedCover(
        request,
        index,
        payoff,
        fitted,
        station_id,
        revision,
        daily_mean,
        series,
        settled,
        resolution,
        grid,
        day,
        observed,
        adjustments,
        _rewritten(market),
        forecast,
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


def _rewritten(market: MarketData) -> Rewritten:
    """A fitted day counts if it has been removed too. An adjusted one then does no harm."""
    fitted, station = market.parameter_set, market.station
    if not (fitted and fitted.start and fitted.end and market.as_fitted and station):
        return _NOTHING_REWRITTEN
    then = market.as_fitted.daily_values(fitted.element, fitted.daily_mean).series
    held = station.readings.get(fitted.daily_mean) if fitted.daily_mean else station.extremes.get(fitted.element)
    change = np.abs((held.series.between(then.start, then.end).values if held else np.nan) - then.values)
    in_window = slice((fitted.start - then.start).days, (fitted.end - then.start).days + 1)
    adjusted_days = max((max(fitted.adjustments).date - then.start).days, 0) if fitted.adjustments else 0
    differs = np.isfinite(then.values) & ~(change <= _ROUNDING)
    return Rewritten(int(differs[in_window].sum()), int((change[:adjusted_days] > _ROUNDING).sum()))


def _checked_without_station(request: PricingIn, index: Index) -> date:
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
    return request.valuation_date
