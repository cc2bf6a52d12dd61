"""An index that is still to be fixed: what has accrued, and the model's distribution of the days that remain."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.fourier import Transform, TransformError, daily_transform
from degreedesk.quant.engines.underlying.days import DailyDistributions
from degreedesk.quant.models.forward import ForwardDistribution
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Index
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.reducers import Accrual
from degreedesk.quant.products.rules import WARM
from degreedesk.quant.risk.distribution import Distribution

_EQUALLY_LIKELY = (np.arange(1000) + 0.5) / 1000


@dataclass(frozen=True, eq=False)
class ModelledIndex:
    """Of any rule and reducer. `grid` is that of the station's readings; without one the temperature is continuous."""

    index: Index
    model: StationModel
    accrual: Accrual
    forward: ForwardDistribution
    grid: Grid | None = None
    _failed: set[str] = field(default_factory=set, init=False)

    @property
    def accrued(self) -> float:
        return float(self.accrual.value)

    @property
    def least(self) -> float:
        """A value that the index cannot end below."""
        return self.index.bounds(self.accrual, self.forward.fixings)[0]

    @property
    def side(self) -> float:
        """That to which the weather takes the index further, as far as is known."""
        return WARM

    @property
    def has_exact_mean(self) -> bool:
        return False

    @cached_property
    def mean(self) -> float:
        """The expected index, where it `has_exact_mean`."""
        return self.accrued + float(self.expected_daily.sum())

    @cached_property
    def centre(self) -> float:
        """Roughly where the index lies, with no transform: where it would end if every day were usual."""
        return float(self.index.accrual(self.forward.centre, self.accrual).value)

    @cached_property
    def view(self) -> GaussianView:
        return GaussianView(self.forward)

    def as_settled(self, distribution: Distribution) -> Distribution:
        """Paths that read each day as it would settle need no allowance for that."""
        return distribution

    def as_modelled(self, payoff: Payoff) -> Payoff:
        return payoff

    @cached_property
    def expected_daily(self) -> Floats:
        """The expected points of each remaining day."""
        celsius = self.temperature_quantiles(_EQUALLY_LIKELY)
        return self.index.daily(self.grid.nearest(celsius) if self.grid else celsius).mean(axis=1)

    def daily_sensitivity(self) -> Floats | None:
        """What one more degree Celsius on each remaining day adds to the expected index, if that is known exactly."""
        return None

    def expected_temperatures(self) -> Floats:
        return self._days.means if self.forward.quantile_map else self.forward.mean

    def temperature_quantiles(self, probabilities: Floats) -> Floats:
        """A row for each remaining day, in Celsius."""
        return self._days.quantiles(probabilities)

    @cached_property
    def _days(self) -> DailyDistributions:
        return DailyDistributions(self.forward, self._attempt("days", lambda: _daily_transform(self.forward)))

    def _attempt(self, name: str, transform: Callable[[], Transform]) -> Transform:
        """Finding that a transform will not decay is slow, so it is found once."""
        if name not in self._failed:
            with suppress(TransformError):
                return transform()
        self._failed.add(name)
        raise TransformError


@cached_on_argument
def _daily_transform(forward: ForwardDistribution) -> Transform:
    return daily_transform(GaussianView(forward))
