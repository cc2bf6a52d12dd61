"""A contract with all that is known of it on its valuation date. One on a single station has one leg, of weight 1."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.fourier import TransformError
from degreedesk.quant.engines.joint.basket import Leg, ModelledBasket, weighted_index
from degreedesk.quant.engines.joint.normals import MEGABYTES_A_POOL
from degreedesk.quant.engines.joint.payouts import Holding
from degreedesk.quant.engines.joint.scenarios import ScenarioIndex
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.payoff import Payoff
from degreedesk.schemas.contracts.contract import Contract, PayoffTerms
from degreedesk.valuation.resolve.dependence import JointStations
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.terms.indices import in_full

_MEGABYTES_A_DAY = 2e-3


@dataclass(frozen=True, eq=False)
class ResolvedContract:
    """`terms` have their payoff checked. `legs` are as they were written, and those that are alike are one object.

    `held` has each such leg once, with its whole weight, unless that is 0.
    Unless `is_date_given`, the price is taken for today's.
    """

    terms: Contract
    legs: tuple[ResolvedLeg, ...]
    held: dict[ResolvedLeg, float]
    is_date_given: bool = True
    on_model: bool = True

    @cached_property
    def first(self) -> ResolvedLeg:
        """The leg with the most open days. Its index, dates, status and count of days are the contract's."""
        return max(self.held, key=lambda leg: leg.open_days)

    @cached_property
    def open(self) -> dict[ResolvedLeg, float]:
        """Those of `held` that have days to fix. A late station may have some when the others have none."""
        return {leg: weight for leg, weight in self.held.items() if leg.open_days}

    @property
    def settled(self) -> float:
        """What the others add to the index."""
        return sum(weight * leg.accrued for leg, weight in self.held.items() if not leg.open_days)

    @cached_property
    def weights(self) -> Floats:
        return np.array(list(self.held.values()))

    @property
    def is_plain(self) -> bool:
        """Whether the index is just one station's."""
        return list(self.held.values()) == [1.0]

    @property
    def accrued(self) -> float:
        return float(weighted_index(self.weights, np.array([leg.accrued for leg in self.held])))

    @property
    def so_far(self) -> float:
        """See `ResolvedLeg.so_far`."""
        return float(weighted_index(self.weights, np.array([leg.so_far for leg in self.held])))

    @property
    def megabytes(self) -> float:
        """Roughly what its pricing on the model holds."""
        days = sum(leg.open_days + (leg.index.end - leg.valuation_date).days / 5 for leg in self.open)
        return _MEGABYTES_A_DAY * days + MEGABYTES_A_POOL * len(self.open) * (len(self.open) > 1)

    @cached_property
    def stations(self) -> JointStations:
        return JointStations.of(list(self.held), self.first.valuation_date, "basket")

    @cached_property
    def underlying(self) -> ModelledIndex | ModelledBasket:
        return self._underlying(with_forecast=True)

    @property
    def without_forecast(self) -> ModelledIndex | ModelledBasket | None:
        """None if it has none."""
        return self._underlying(with_forecast=False) if any(leg.forecast for leg in self.held) else None

    def _underlying(self, with_forecast: bool) -> ModelledIndex | ModelledBasket:
        own = {leg: leg.underlying if with_forecast else leg.without_forecast for leg in self.open}
        if self.is_plain:
            return own[self.first]
        legs = (Leg(self.stations.model(leg, with_forecast), own[leg], self.held[leg]) for leg in own)
        return ModelledBasket(tuple(legs), self.stations.roots, self.settled)

    def holding(self, payoff: Payoff, stations: JointStations) -> Holding:
        """One such contract, among other stations than its own."""
        indices = [ScenarioIndex.of(stations.model(leg), leg.underlying) for leg in self.open]
        return Holding(indices, np.array(list(self.open.values())), payoff, self.settled)

    def in_full(self, struck: PayoffTerms) -> Contract:
        """Its terms as they were priced. Stations that follow different rules for the daily mean name none."""
        rule, *others = {leg.daily_mean for leg in self.legs}
        index = in_full(self.terms.index, self.first.index, None if others else rule)
        return Contract(preset=self.terms.preset, index=index, payoff=struck)

    @property
    def variance_shares(self) -> dict[ResolvedLeg, float]:
        """Once settled, there is no variance, and the legs share by the size of their weights."""
        if self.open and isinstance(self.underlying, ModelledBasket):
            shares = zip(self.open, self.underlying.variance_shares.tolist(), strict=True)
            return dict.fromkeys(self.held, 0.0) | dict(shares)
        return dict(zip(self.held, (np.abs(self.weights) / np.abs(self.weights).sum()).tolist(), strict=True))

    def leg_means(self, index_mean: float) -> dict[ResolvedLeg, float]:
        if len(self.held) == 1:
            return {self.first: index_mean / self.held[self.first]}
        accrued = {leg: leg.accrued for leg in self.held}
        if self.first.underlying.has_exact_mean:
            with suppress(TransformError):
                return accrued | {leg: leg.underlying.mean for leg in self.open}
        assert isinstance(self.underlying, ModelledBasket)
        return accrued | dict(zip(self.open, self.underlying.pilot.mean(axis=1).tolist(), strict=True))
