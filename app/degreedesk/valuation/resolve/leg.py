"""What is known of one station's index on the valuation date: the model, the record and the days already past."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.engines.underlying.standard import modelled_index
from degreedesk.quant.models.blend import CorrectedForecast
from degreedesk.quant.models.filtering import filtered_state
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.state import State, given_state
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.arrays import Dates
from degreedesk.quant.numerics.caching import forgettable
from degreedesk.quant.observations.series import Adjustment, DailyMean, DailySeries, offset_on
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Index
from degreedesk.quant.products.resolution import Resolution
from degreedesk.valuation.market import ParameterSet
from degreedesk.valuation.resolve.forecast import DatedForecast
from degreedesk.valuation.resolve.rewritten import Rewritten
from degreedesk.valuation.terms.fill import NOTHING_OBSERVED, Observed

# How many indices keep their distribution and their history, for the next strike, limit or seed. No price is kept.
RECENT_INDICES = 16
_LONGEST_LAG_DAYS = 60  # before the period; from further back, the filter alone carries a late station's state on

# A day's quotes on a station share one state. A series is keyed by identity, and belongs to one immutable revision.
_filtered_state = forgettable(lru_cache(maxsize=64)(filtered_state))


class GivenState(NamedTuple):
    """What is None takes its seasonal value."""

    temperature: float | None = None
    variance: float | None = None


@dataclass(frozen=True, eq=False)
class ResolvedLeg:
    """Both series end on the valuation date at the latest, so nothing that is computed from them can see past that.

    `series` is as the set was fitted, with its `adjustments`, and gives the state. `settled_series` is as the contract
    reads it, and never adjusted. There are no `adjustments` on another station than the set's.
    `last_known` is the valuation date, or a late station's last day. The days between the two are unreported.
    """

    index: Index
    valuation_date: date
    last_known: date
    parameter_set: ParameterSet | None
    station_id: str | None = None
    revision: int | None = None
    daily_mean: DailyMean | None = None
    series: DailySeries | None = None
    settled_series: DailySeries | None = None
    resolution: Resolution | None = None
    grid: Grid | None = None
    observed: Observed = NOTHING_OBSERVED
    adjustments: tuple[Adjustment, ...] = ()
    rewritten: Rewritten = field(default_factory=Rewritten)
    utc_days: Dates = field(default_factory=lambda: np.empty(0, "M8[D]"))
    given_state: GivenState | None = None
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
        return eve if self.given_state or (eve - self.last_known).days > _LONGEST_LAG_DAYS else self.last_known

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

    @property
    def parameter_set_id(self) -> str | None:
        return self.parameter_set.id if self.parameter_set else None

    @property
    def corrected_forecast(self) -> CorrectedForecast | None:
        return self.forecast.corrected if self.forecast else None

    @cached_property
    def model(self) -> StationModel:
        return self.model_under(self.parameters)

    def model_under(self, parameters: Parameters) -> StationModel:
        """Its state is that from which the open days are modelled. Days before the period can be left to the filter."""
        day = self.modelled_after if self.unreported_days or self.corrected_forecast else self.valuation_date
        return StationModel(parameters, self.state_on(day, parameters), self.corrected_forecast)

    def state_on(self, day: date, parameters: Parameters) -> State:
        """Without a station's, there is only the valuation date's."""
        if self.given_state is None and self.series is not None:
            return _filtered_state(parameters, self.series, day)
        read, variance = self.given_state or GivenState()
        return given_state(parameters, self.valuation_date, None if read is None else read + self.offset, variance)

    @property
    def offset(self) -> float:
        """From the station's reading on the valuation date to the model's level."""
        return offset_on(self.valuation_date, self.adjustments)

    @cached_property
    def underlying(self) -> ModelledIndex:
        return _recent_index(self.model, self.index, self.observed.key, self.grid)

    @cached_property
    def without_forecast(self) -> ModelledIndex:
        plain = replace(self.model, forecast=None)
        return (
            _recent_index(plain, self.index, self.observed.key, self.grid) if self.model.forecast else self.underlying
        )


@forgettable
@lru_cache(maxsize=RECENT_INDICES)
def _recent_index(model: StationModel, index: Index, observed: tuple[float, ...], grid: Grid | None) -> ModelledIndex:
    return modelled_index(model, index, np.array(observed), grid)
