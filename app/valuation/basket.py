"""A contract on a weighted sum of stations. One on a single station is a basket of one leg, with the weight 1."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from app.contracts.schemas import Contract, PayoffTerms
from app.errors import InvalidError, blaming
from app.quant.arrays import Floats
from app.quant.caching import cached_property
from app.quant.contracts.payoff import Payoff
from app.quant.notice import Notice, gathered
from app.quant.portfolio.basket import Basket, Leg, weighted_index
from app.quant.portfolio.payouts import Holding
from app.quant.portfolio.scenarios import SiteIndex
from app.quant.pricing.fourier import TransformError
from app.quant.pricing.index_law import Underlying
from app.valuation.cover import Dated, DatedCover, dated_cover, valuation_day
from app.valuation.dependence import (
    SHORT_COVER_DAYS,
    JointStations,
    model_mix_notices,
    short_cover_notice,
    spread_notice,
)
from app.valuation.market import MarketData, StationData
from app.valuation.request_schemas import LEAST_WEIGHT, STATION_FIELDS, QuoteIn
from app.valuation.run import OptionChain, Role


@dataclass(frozen=True, eq=False)
class DatedBasket:
    """`legs` are as the request has them, and those that are alike are one object. `held` has each such cover once,
    with its whole weight, unless that is 0."""

    request: QuoteIn
    legs: tuple[DatedCover, ...]
    held: dict[DatedCover, float]

    @property
    def covers(self) -> list[DatedCover]:
        return list(self.held)

    @cached_property
    def first(self) -> DatedCover:
        """The cover with the most open days. Its terms, dates, status and count of days are the basket's."""
        return max(self.held, key=lambda cover: cover.open_days)

    @cached_property
    def open(self) -> dict[DatedCover, float]:
        """Those of `held` that have days to fix. A late station may have some when the others have none."""
        return {cover: weight for cover, weight in self.held.items() if cover.open_days}

    @property
    def settled(self) -> float:
        """What the others add to the index."""
        return sum(weight * cover.accrued for cover, weight in self.held.items() if not cover.open_days)

    @cached_property
    def weights(self) -> Floats:
        return np.array(list(self.held.values()))

    @property
    def is_plain(self) -> bool:
        """Whether the index is just one station's."""
        return list(self.held.values()) == [1.0]

    @property
    def accrued(self) -> float:
        return float(weighted_index(self.weights, np.array([cover.accrued for cover in self.held])))

    @property
    def so_far(self) -> dict[str, float] | None:
        """The fields of `SoFarOut`."""
        if not (days := len(self.first.observed.celsius)):
            return None
        value = weighted_index(self.weights, np.array([cover.so_far for cover in self.held]))
        return {"value": float(value), "days": days}

    @cached_property
    def stations(self) -> JointStations:
        return JointStations.of(self.covers, self.first.valuation_date, "basket")

    @cached_property
    def underlying(self) -> Underlying | Basket:
        return self._underlying(with_forecast=True)

    @property
    def comparison(self) -> list[OptionChain]:
        """The contract without its forecasts, if it has any: the last chain of a run."""
        if not any(cover.forecast for cover in self.held):
            return []
        return [OptionChain(self._underlying(with_forecast=False), [self.first.payoff], Role.COMPARISON)]

    def _underlying(self, with_forecast: bool) -> Underlying | Basket:
        laws = {cover: cover.underlying if with_forecast else cover.without_forecast for cover in self.open}
        if self.is_plain:
            return laws[self.first]
        legs = (Leg(self.stations.site(cover, with_forecast), laws[cover], self.held[cover]) for cover in laws)
        return Basket(tuple(legs), self.stations.roots, self.settled)

    def holding(self, payoff: Payoff, stations: JointStations) -> Holding:
        """One such contract, among other stations than its own."""
        indices = [SiteIndex.of(stations.site(cover), cover.underlying) for cover in self.open]
        return Holding(indices, np.array(list(self.open.values())), payoff, self.settled)

    def pin(self, dated: Dated) -> Dated:
        if not self.request.basket:
            return self.first.pin(dated)
        legs = [
            leg.model_copy(
                update={
                    "revision": cover.revision,
                    "forecast": cover.forecast.terms if cover.forecast else leg.forecast,
                }
            )
            for leg, cover in zip(self.request.basket, self.legs, strict=True)
        ]
        return dated.with_terms(
            basket=legs, use_forecast=self.request.use_forecast and all(leg.forecast for leg in legs)
        )

    def by_leg(
        self, notices_of: Callable[[DatedCover], Iterable[Notice]], covers: Iterable[DatedCover]
    ) -> Iterable[Notice]:
        if len(self.held) == 1:
            return notices_of(self.first)
        by_lateness = sorted(covers, key=lambda cover: cover.last_known)  # the first one's words are kept
        return gathered([(f"{cover.station_id}", list(notices_of(cover))) for cover in by_lateness])

    def dependence_notices(self) -> Iterator[Notice]:
        if len(self.open) == 1:
            return
        yield from model_mix_notices(self.open)
        yield from self.stations.notices()
        if not self.stations.by_months_alone:
            return
        if self.first.open_days < SHORT_COVER_DAYS:
            yield short_cover_notice("The contract has")
        elif self.weights.min() < 0 < self.weights.max():
            yield spread_notice("The weights have both signs, so options are likely too dear.")

    def provenance(self, id: str) -> dict[str, Any]:
        """The fields of `Provenance`, for a new result."""
        fields = self.first.provenance(id)
        if not self.request.basket:
            return fields
        models = {cover.parameter_set and cover.parameter_set.model for cover in self.held}
        model = models.pop() if len(models) == 1 else None
        return fields | {"parameter_set_id": None, "station_id": None, "revision": None, "model": model}

    def describe_contract(self, struck: PayoffTerms) -> Contract:
        contract = self.first.describe_contract(struck)
        if any(cover.daily_mean != self.first.daily_mean for cover in self.legs):
            contract.index.daily_mean = None  # each station follows its own rule
        return contract

    def describe_legs(self, index_mean: float | None) -> list[dict[str, Any]] | None:
        """The fields of `LegOut`. `index_mean` is the basket's, where a model gave one."""
        if not self.request.basket:
            return None
        means, shares = ({}, {}) if index_mean is None else (self._leg_means(index_mean), self.variance_shares)
        rows = []
        for leg, cover in zip(self.request.basket, self.legs, strict=True):
            row: dict[str, Any] = {
                "parameter_set_id": leg.parameter_set_id,
                "weight": leg.weight,
                "accrued": cover.accrued,
                "unreported_days": cover.unreported_days,
            }
            if cover in shares:
                row |= {"index_mean": means[cover], "variance_share": shares[cover] * leg.weight / self.held[cover]}
                row |= {"state": cover.describe_state(), "forecast": cover.forecast_used}
            rows.append(row | {"station_id": cover.station_id, "revision": cover.revision})
        return rows

    @property
    def variance_shares(self) -> dict[DatedCover, float]:
        """Once settled, there is no variance, and the legs share by the size of their weights."""
        if self.open and isinstance(self.underlying, Basket):
            shares = zip(self.open, self.underlying.variance_shares.tolist(), strict=True)
            return dict.fromkeys(self.held, 0.0) | dict(shares)
        return dict(zip(self.held, (np.abs(self.weights) / np.abs(self.weights).sum()).tolist(), strict=True))

    def _leg_means(self, index_mean: float) -> dict[DatedCover, float]:
        if len(self.held) == 1:
            return {self.first: index_mean / self.held[self.first]}
        accrued = {cover: cover.accrued for cover in self.held}
        if self.first.underlying.is_sum:
            with suppress(TransformError):
                return accrued | {cover: cover.underlying.mean for cover in self.open}
        assert isinstance(self.underlying, Basket)
        return accrued | dict(zip(self.open, self.underlying.pilot.mean(axis=1).tolist(), strict=True))


def dated_basket(request: QuoteIn, market: MarketData, today: date) -> DatedBasket:
    if not request.basket:
        cover = dated_cover(request, market, valuation_day(request, market, today))
        return DatedBasket(request, (cover,), {cover: 1.0})
    legs, weights = request.legs, defaultdict[int, float](float)
    firsts: dict[tuple[Any, ...], int] = {}  # the place of the first leg of each kind
    places = []
    for place, (leg, own) in enumerate(zip(legs, market.legs, strict=True)):
        with blaming_leg(request, place):
            station = require_station(own)
        places.append(
            firsts.setdefault((leg.parameter_set_id, station.id, station.revision, repr(leg.forecast)), place)
        )
        weights[places[-1]] += request.basket[place].weight
    held = {place: weight for place, weight in weights.items() if abs(weight) > LEAST_WEIGHT / 2}
    if not held:
        raise InvalidError("empty_basket", "The weights of every station add up to 0, so there is no index.", "basket")
    days, covers = [], {}
    for place in held:
        with blaming_leg(request, place):
            days.append(valuation_day(legs[place], replace(market.legs[place], book_day=market.book_day), today))
    for place in weights:
        with blaming_leg(request, place):
            dated = dated_cover if place in held else _idle_cover
            covers[place] = dated(legs[place], market.legs[place], max(days))
    return DatedBasket(request, tuple(map(covers.__getitem__, places)), {covers[at]: held[at] for at in held})


def _idle_cover(leg: QuoteIn, market: MarketData, day: date) -> DatedCover:
    """Of a leg of no weight, whose gaps and forecast must not stop a price."""
    market = replace(market, forecast=None)
    try:
        return dated_cover(leg, market, day)
    except InvalidError as error:
        if error.code != "missing_days":
            raise
    return dated_cover(leg, market, leg.contract.index.start - timedelta(days=1))


def check_basket(request: QuoteIn) -> None:
    for name in (*STATION_FIELDS, "state") if request.basket else ():
        if getattr(request, name) is not None:
            remedy = "its stations give theirs" if name == "state" else "give it in the leg that it belongs to"
            raise InvalidError("conflicting_fields", f"A basket has no one `{name}`; {remedy}.", name)


def blaming_leg(request: QuoteIn, place: int) -> AbstractContextManager[None]:
    if not request.basket:
        return nullcontext()
    leg = request.basket[place]
    name = " on ".join(filter(None, [leg.parameter_set_id, leg.station_id])) or f"number {place}"
    return blaming(
        f"The leg {name}", lambda field: f"basket.{place}.{field}" if field.startswith(STATION_FIELDS) else field
    )


def require_station(market: MarketData) -> StationData:
    if market.station is None:
        fitted = market.parameter_set
        cause = (
            f"The parameter set {fitted.id} was given by hand, and has no station" if fitted else "No station is named"
        )
        raise InvalidError(
            "station_required", f"{cause} to show how its weather goes with others'; give `station_id`.", "station_id"
        )
    return market.station
