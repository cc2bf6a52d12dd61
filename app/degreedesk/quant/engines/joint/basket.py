"""A weighted sum of several stations' indices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.scenarios import ScenarioIndex, Scenarios
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.reducers import INDEX_DECIMALS
from degreedesk.quant.risk.distribution import Distribution

_PILOT_SCENARIOS, _PILOT_SEED = 4096, 2**64 - 2


class Leg(NamedTuple):
    model: StationModel
    underlying: ModelledIndex
    weight: float


@dataclass(frozen=True, eq=False)
class ModelledBasket:
    """Its legs have the same terms. `roots` are those of the models' `Dependence`.

    `settled` is what the stations that have reported the whole period add to it. They are no legs.
    """

    legs: tuple[Leg, ...]
    roots: Floats
    settled: float = 0.0

    @property
    def is_multiple(self) -> bool:
        """Whether it is a multiple of one station's index."""
        return len(self.legs) == 1 and not self.settled

    def index(self, of_legs: Floats) -> Floats:
        """From a row of values a leg."""
        return weighted_index(self.weights, of_legs, self.settled)

    @cached_property
    def weights(self) -> Floats:
        return np.array([leg.weight for leg in self.legs])

    @cached_property
    def indices(self) -> list[ScenarioIndex]:
        return [ScenarioIndex.of(leg.model, leg.underlying) for leg in self.legs]

    @property
    def has_exact_mean(self) -> bool:
        return self.legs[0].underlying.has_exact_mean

    @cached_property
    def mean(self) -> float:
        return self.settled + sum(leg.weight * leg.underlying.mean for leg in self.legs)

    @property
    def least(self) -> float:
        ends = (leg.weight * leg.underlying.least if leg.weight > 0 else -np.inf for leg in self.legs)
        return round(self.settled + sum(ends), INDEX_DECIMALS)

    @cached_property
    def centre(self) -> float:
        return self.settled + sum(leg.weight * leg.underlying.centre for leg in self.legs)

    def as_modelled(self, payoff: Payoff) -> Payoff:
        """Scenarios read each day as it would settle, so they need no allowance for that."""
        return payoff

    def as_settled(self, forward: Distribution) -> Distribution:
        return forward

    @cached_property
    def pilot(self) -> Floats:
        """Each leg's index on a few plain scenarios, which no request's seed moves."""
        scenarios = Scenarios(CorrelatedNormals(self.roots, _PILOT_SEED), self.indices)
        spend(_PILOT_SCENARIOS * scenarios.seconds_a_scenario)
        return scenarios.values(np.arange(_PILOT_SCENARIOS))

    @cached_property
    def covariance(self) -> Floats:
        """Of the legs' indices, to about 2%."""
        return np.atleast_2d(np.cov(self.pilot))

    @cached_property
    def variance_shares(self) -> Floats:
        """Each leg's covariance with the basket, over the basket's variance. They add up to 1; a hedge's is below 0."""
        parts = self.weights * (self.covariance @ self.weights) if len(self.legs) > 1 else np.ones(1)
        parts = parts if parts.sum() > 0 else np.abs(self.weights)
        return parts / parts.sum()

    def sensitivities(self) -> list[Floats]:
        """Roughly what one more degree of each open day's anomaly adds to the basket, for each leg."""
        return [
            leg.weight * _sensitivity(leg.underlying, float(np.sqrt(variance)))
            for leg, variance in zip(self.legs, self.covariance.diagonal(), strict=True)
        ]


def weighted_index(weights: Floats, indices: Floats, settled: float = 0.0) -> Floats:
    """Of a row of values a leg. It is rounded as any index is, so that binary noise decides no tie with a strike."""
    return np.round(weights @ indices + settled, INDEX_DECIMALS) + 0.0


def _sensitivity(underlying: ModelledIndex, std: float) -> Floats:
    scale = underlying.forward.scale
    if (exact := underlying.daily_sensitivity()) is not None:
        return exact * scale
    return underlying.side * scale * std / np.linalg.norm(underlying.view.exposure(scale))
