"""All that decides the weather to come at one station."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from degreedesk.quant.models.blend import Blend, CorrectedForecast, blend
from degreedesk.quant.models.forward import ForwardDistribution, forward_distribution
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.state import State
from degreedesk.quant.numerics.caching import forgettable

# Indices on the same days share their distribution, and its transform, whatever their bases.
_recent_forward = forgettable(lru_cache(maxsize=16)(forward_distribution))
_recent_blend = forgettable(lru_cache(maxsize=16)(blend))


@dataclass(frozen=True)
class StationModel:
    """Among other stations, it is the one at the place `station` in their dependence.

    If it is late, its state is `lag` days before the valuation date, and those days are drawn too.
    """

    parameters: Parameters
    state: State
    forecast: CorrectedForecast | None = None
    station: int = 0
    lag: int = 0

    def blend(self, last: date) -> Blend | None:
        return _recent_blend(self.parameters, self.state, self.forecast, last) if self.forecast else None

    def forward(self, first: date, last: date) -> ForwardDistribution:
        plain, blended = _recent_forward(self.parameters, self.state, first, last), self.blend(last)
        return blended.applied_to(plain) if blended else plain

    def next_days(self, days: int) -> ForwardDistribution:
        return self.forward(self.state.day + timedelta(days=1), self.state.day + timedelta(days=days))
