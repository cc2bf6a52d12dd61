"""What is known of a contract on its valuation date: the model, the station's record and the days already past."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np
from sqlalchemy.orm import Session

from app.calibrations.service import ParameterSet, get_parameter_set
from app.db import new_id, utc_now
from app.errors import InvalidError, NotFoundError
from app.indices.contract_schemas import Contract, PayoffTerms
from app.indices.fill import NOTHING_OBSERVED, Observed, observed_days
from app.indices.payoffs import checked_payoff
from app.indices.terms import in_full, to_index
from app.quant.contracts.index import Index
from app.quant.models.calendar import date_range, model_time
from app.quant.models.filtering import filtered_state
from app.quant.models.parameters import Parameters
from app.quant.models.state import State, given_state
from app.quant.pricing.underlying import Underlying, underlying
from app.quant.series import DailySeries
from app.quotes.request_schemas import PricingIn, StateIn
from app.quotes.response_schemas import StateOut
from app.stations.service import DailyMean, StationSeries, load_series

LONGEST_HORIZON_DAYS = 3653

# A day's quotes on a station share one state. A series is keyed by identity, and belongs to one immutable revision.
_filtered_state = lru_cache(maxsize=64)(filtered_state)


@dataclass(frozen=True, eq=False)
class Situation:
    """`series` ends on the valuation date at the latest, so nothing that is computed from it can see past that."""

    request: PricingIn
    index: Index
    payoff: PayoffTerms
    parameter_set: ParameterSet | None
    station_id: str | None
    revision: int | None
    daily_mean: DailyMean | None
    series: DailySeries | None
    valuation_date: date
    observed: Observed

    @property
    def status(self) -> Literal["forward", "running", "settled"]:
        if self.valuation_date < self.index.start:
            return "forward"
        return "running" if self.valuation_date < self.index.end else "settled"

    @property
    def parameters(self) -> Parameters:
        assert self.parameter_set is not None
        return self.parameter_set.parameters

    @cached_property
    def state(self) -> State:
        if self.request.state is None and self.series is not None:
            return _filtered_state(self.parameters, self.series, self.valuation_date)
        given = self.request.state or StateIn()
        return given_state(self.parameters, self.valuation_date, given.temperature, given.variance)

    @cached_property
    def underlying(self) -> Underlying:
        return underlying(self.parameters, self.state, self.index, self.observed.celsius)

    def stamp(self, prefix: str) -> dict[str, Any]:
        """The fields of `Stamp`, for a new result."""
        return {
            "id": new_id(prefix),
            "created_at": utc_now(),
            "parameter_set_id": self.request.parameter_set_id,
            "model": self.parameter_set and self.parameter_set.model,
            "station_id": self.station_id,
            "revision": self.revision,
            "valuation_date": self.valuation_date,
        }

    def describe_contract(self, struck: PayoffTerms) -> Contract:
        written = self.request.contract
        return Contract(preset=written.preset, index=in_full(written.index, self.index, self.daily_mean), payoff=struck)

    def describe_state(self) -> StateOut:
        state = self.state
        time = model_time(self.parameters.origin, date_range(state.day, state.day))
        return StateOut(
            source="request" if self.request.state else "seasonal_mean" if self.series is None else "station",
            temperature=round(float(self.parameters.seasonal_mean(time)[0]) + state.fast + state.slow, 10),
            variance=state.variance,
            fast=state.fast,
            slow=state.slow,
        )


def load_situation(session: Session, request: PricingIn) -> Situation:
    terms = request.contract.index
    index, payoff = to_index(terms, request.contract.preset, "contract.index."), checked_payoff(request.contract)
    fitted = get_parameter_set(session, request.parameter_set_id) if request.parameter_set_id else None
    station_id = request.station_id or (fitted.station_id if fitted else None)
    day, daily_mean, revision, series = request.valuation_date, terms.daily_mean, None, None
    observed = NOTHING_OBSERVED
    if station_id is None:
        day = _checked_without_station(request, index)
    else:
        if fitted and fitted.station_id == station_id:
            daily_mean = daily_mean or fitted.daily_mean
        record = _load_record(session, station_id, daily_mean, request.revision)
        daily_mean, revision, whole = record.daily_mean, record.revision, record.series
        day = day or last_observation(whole) or whole.end
        series = _known_on(whole, day)
        if day >= index.start:
            observed = observed_days(whole, index.start, min(day, index.end), terms.fill, day, "contract.index.fill")
    check_horizon(day, index, "contract.index.end")
    return Situation(request, index, payoff, fitted, station_id, revision, daily_mean, series, day, observed)


def last_observation(series: DailySeries) -> date | None:
    seen = np.isfinite(series.values[::-1])
    return series.end - timedelta(days=int(seen.argmax())) if seen.any() else None


def check_horizon(day: date, index: Index, field: str) -> None:
    if (index.end - day).days > LONGEST_HORIZON_DAYS:
        detail = f"The period ends on {index.end}, more than ten years after the valuation date {day}; check the years."
        raise InvalidError("horizon_too_long", detail, field)


def _load_record(session: Session, station_id: str, rule: DailyMean | None, revision: int | None) -> StationSeries:
    """With a refusal's field named as this request has it."""
    try:
        return load_series(session, station_id, daily_mean=rule, revision=revision)
    except NotFoundError:
        raise NotFoundError("station", station_id, "station_id") from None
    except InvalidError as error:
        if error.code != "daily_mean_unavailable":
            raise
        raise InvalidError(error.code, error.detail, "contract.index.daily_mean") from None


@lru_cache(maxsize=64)
def _known_on(series: DailySeries, day: date) -> DailySeries:
    return DailySeries(series.start, series.values[: max((day - series.start).days + 1, 0)])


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
