"""The stations that some legs are on, and how they share their weather."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import cast

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.joint.dependence import WINDOW_YEARS, Dependence, measure_dependence, months_of
from degreedesk.quant.engines.joint.noises import memory_of
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import date_range
from degreedesk.quant.observations.series import Adjustment, DailyMean, DailySeries, Element
from degreedesk.schemas.pricing.dependence import DependenceOut, MonthOut
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.warnings import ResultWarning, WarningCode, listed

LEAST_COMMON_YEARS, _SAFE_COMMON_YEARS = 5, 15
_DECIMALS = 3
_SECONDS_A_STATION = 2e-3


@dataclass(frozen=True)
class Source:
    """One daily value of a station. Every parameter set on it has the same weather."""

    station_id: str
    element: Element
    daily_mean: DailyMean | None
    revision: int = field(compare=False)
    adjustments: tuple[Adjustment, ...] = field(compare=False)

    @classmethod
    def of(cls, leg: ResolvedLeg) -> "Source":
        assert leg.station_id is not None and leg.revision is not None
        return cls(leg.station_id, leg.index.element, leg.daily_mean, leg.revision, leg.adjustments)


@dataclass(frozen=True, eq=False)
class JointStations:
    sources: Sequence[Source]
    dependence: Dependence
    roots: Floats

    @classmethod
    def of(cls, legs: Sequence[ResolvedLeg], day: date, field: str | None) -> "JointStations":
        """`field` is where the request names the stations, for the error."""
        first, daily = _first_legs(legs), any(leg.parameters.daily_dependence for leg in legs)
        return cls._measured(_series_of(first), day, _memories_of(first) if daily else [], field)

    def joined_by(self, legs: Sequence[ResolvedLeg], own: Mapping[Source, DailySeries]) -> "JointStations":
        """Its own stations keep their scenarios. `own` has their series, if any of the legs is on another."""
        new = {source: leg for source, leg in _first_legs(legs).items() if source not in self.sources}
        if not new:
            return self
        if not self.sources:
            return self.of(legs, legs[0].valuation_date, "book_id")
        series = {each: own[each] for each in self.sources} | _series_of(new)
        memories = [*self.dependence.memories, *_memories_of(new)] if self.dependence.is_daily else []
        joint = self._measured(series, legs[0].valuation_date, memories, "book_id")
        return JointStations(joint.sources, joint.dependence, joint.dependence.roots_extending(self.dependence))

    @classmethod
    def _measured(
        cls, series: Mapping[Source, DailySeries], day: date, memories: Sequence[Floats], field: str | None
    ) -> "JointStations":
        spend(_SECONDS_A_STATION * len(series))
        dependence = measure_dependence(list(series.values()), day, memories)
        joint = cls(list(series), dependence, dependence.roots)
        if pairs := joint._pairs_under(LEAST_COMMON_YEARS):
            detail = (
                f"To show how they share their weather, two stations need {LEAST_COMMON_YEARS} years of common days in "
                f"every season, within the {WINDOW_YEARS} years up to {day}. {pairs} Upload the missing years."
            )
            raise Refusal(ErrorCode.TOO_LITTLE_IN_COMMON, detail, field)
        return joint

    @property
    def by_months_alone(self) -> bool:
        """Whether there are several, and their days are given the correlations of months."""
        return len(self.sources) > 1 and not self.dependence.is_daily

    def model(self, leg: ResolvedLeg, with_forecast: bool = True) -> StationModel:
        """Every leg on a late station starts from its last day, so that they all have the same weather."""
        day, forecast = leg.modelled_after, leg.corrected_forecast if with_forecast else None
        place, lag = self.sources.index(Source.of(leg)), (leg.valuation_date - day).days
        return StationModel(leg.parameters, leg.state_on(day, leg.parameters), forecast, place, lag)

    def describe(self, first: date, last: date) -> DependenceOut | None:
        """For the months of these days."""
        if len(self.sources) < 2:
            return None
        correlations = self.dependence.correlations.round(_DECIMALS) + 0.0
        months = dict.fromkeys(months_of(date_range(first, last)).tolist())
        return DependenceOut(
            stations=self.sources,
            common_years=round(float(self.dependence.least_years.min()), 1),
            months=[MonthOut(month=month + 1, correlations=correlations[month].tolist()) for month in months],
        )

    def warnings(self, among: Sequence[ResolvedLeg] | None = None) -> Iterator[ResultWarning]:
        """About all the pairs, or those with a station of these legs."""
        own = None if among is None else [self.sources.index(Source.of(leg)) for leg in among]
        if pairs := self._pairs_under(_SAFE_COMMON_YEARS, own):
            yield ResultWarning(
                WarningCode.SHORT_COMMON_RECORD,
                f"Correlations from under {_SAFE_COMMON_YEARS} common years can be out by 0.2 or more, and no stated "
                f"error holds that. {pairs} Upload longer records.",
            )

    def _pairs_under(self, least: int, own: Sequence[int] | None = None) -> str:
        """A sentence on them, the shortest first. Years are rounded, since a record's ends lose some days."""
        years, names = self.dependence.least_years, [source.station_id for source in self.sources]
        pairs = np.argwhere(np.triu(years < least - 0.5)).tolist()
        pairs = [pair for pair in pairs if own is None or not set(own).isdisjoint(pair)]
        pairs.sort(key=lambda pair: years[*pair])
        named = [f"{names[one]} and {names[other]} have {years[one, other]:.1f}" for one, other in pairs]
        return f"{listed(named)}." if named else ""


def _first_legs(legs: Sequence[ResolvedLeg]) -> dict[Source, ResolvedLeg]:
    first: dict[Source, ResolvedLeg] = {}
    for leg in legs:
        first.setdefault(Source.of(leg), leg)
    return first


def _series_of(legs: Mapping[Source, ResolvedLeg]) -> dict[Source, DailySeries]:
    return {source: cast(DailySeries, leg.series) for source, leg in legs.items()}


def _memories_of(legs: Mapping[Source, ResolvedLeg]) -> list[Floats]:
    return [memory_of(leg.parameters) for leg in legs.values()]
