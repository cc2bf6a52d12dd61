"""The stations that some covers are on, and how they share their weather."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, cast

import numpy as np

from app.errors import InvalidError
from app.quant.adjustments import Adjustment
from app.quant.arrays import Floats
from app.quant.calendar import date_range
from app.quant.notice import Notice, listed
from app.quant.portfolio.dependence import WINDOW_YEARS, Dependence, measure_dependence, months_of
from app.quant.portfolio.noises import memory_of
from app.quant.portfolio.scenarios import Site
from app.quant.series import DailyMean, DailySeries, Element
from app.valuation.cover import DatedCover
from app.valuation.mispricing import RECALIBRATE

LEAST_COMMON_YEARS, _SAFE_COMMON_YEARS = 5, 15
SHORT_COVER_DAYS = 7
_DECIMALS = 3


@dataclass(frozen=True)
class Source:
    """One daily value of a station. Every parameter set on it has the same weather."""

    station_id: str
    element: Element
    daily_mean: DailyMean | None
    revision: int = field(compare=False)
    adjustments: tuple[Adjustment, ...] = field(compare=False)

    @classmethod
    def of(cls, cover: DatedCover) -> "Source":
        assert cover.station_id is not None and cover.revision is not None
        return cls(cover.station_id, cover.index.element, cover.daily_mean, cover.revision, cover.adjustments)


@dataclass(frozen=True, eq=False)
class JointStations:
    sources: Sequence[Source]
    dependence: Dependence
    roots: Floats

    @classmethod
    def of(cls, covers: Sequence[DatedCover], day: date, field: str | None) -> "JointStations":
        """`field` is where the request names the stations, for the error."""
        first, daily = _first_covers(covers), any(cover.parameters.daily_dependence for cover in covers)
        return cls._measured(_series_of(first), day, _memories_of(first) if daily else [], field)

    def joined_by(self, covers: Sequence[DatedCover], read: Callable[[Source], DailySeries]) -> "JointStations":
        """Its own stations keep their scenarios. `read` gives their series."""
        new = {source: cover for source, cover in _first_covers(covers).items() if source not in self.sources}
        if not new:
            return self
        if not self.sources:
            return self.of(covers, covers[0].valuation_date, "book_id")
        series = {each: read(each) for each in self.sources} | _series_of(new)
        memories = [*self.dependence.memories, *_memories_of(new)] if self.dependence.is_daily else []
        joint = self._measured(series, covers[0].valuation_date, memories, "book_id")
        return JointStations(joint.sources, joint.dependence, joint.dependence.roots_extending(self.dependence))

    @classmethod
    def _measured(
        cls, series: Mapping[Source, DailySeries], day: date, memories: Sequence[Floats], field: str | None
    ) -> "JointStations":
        dependence = measure_dependence(list(series.values()), day, memories)
        joint = cls(list(series), dependence, dependence.roots)
        if pairs := joint._pairs_under(LEAST_COMMON_YEARS):
            detail = (
                f"To show how they share their weather, two stations need {LEAST_COMMON_YEARS} years of common days in "
                f"every season, within the {WINDOW_YEARS} years up to {day}. {pairs} Upload the missing years."
            )
            raise InvalidError("too_little_in_common", detail, field)
        return joint

    @property
    def by_months_alone(self) -> bool:
        """Whether there are several, and their days are given the correlations of months."""
        return len(self.sources) > 1 and not self.dependence.is_daily

    def site(self, cover: DatedCover, with_forecast: bool = True) -> Site:
        """Every cover on a late station starts from its last day, so that they all have the same weather."""
        day, outlook = cover.modelled_after, cover.outlook if with_forecast else None
        state, lag = cover.state_on(day, cover.parameters), (cover.valuation_date - day).days
        return Site(self.sources.index(Source.of(cover)), cover.parameters, state, outlook, lag)

    def describe(self, first: date, last: date) -> dict[str, Any] | None:
        """The fields of `DependenceOut`, for the months of these days."""
        if len(self.sources) < 2:
            return None
        correlations = self.dependence.correlations.round(_DECIMALS) + 0.0
        months = dict.fromkeys(months_of(date_range(first, last)).tolist())
        return {
            "stations": self.sources,
            "common_years": round(float(self.dependence.least_years.min()), 1),
            "months": [{"month": month + 1, "correlations": correlations[month].tolist()} for month in months],
        }

    def notices(self, among: Sequence[DatedCover] | None = None) -> Iterator[Notice]:
        """About all the pairs, or those with a station of these covers."""
        own = None if among is None else [self.sources.index(Source.of(cover)) for cover in among]
        if pairs := self._pairs_under(_SAFE_COMMON_YEARS, own):
            yield Notice(
                "short_common_record",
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


def _first_covers(covers: Sequence[DatedCover]) -> dict[Source, DatedCover]:
    first: dict[Source, DatedCover] = {}
    for cover in covers:
        first.setdefault(Source.of(cover), cover)
    return first


def _series_of(covers: Mapping[Source, DatedCover]) -> dict[Source, DailySeries]:
    return {source: cast(DailySeries, cover.series) for source, cover in covers.items()}


def _memories_of(covers: Mapping[Source, DatedCover]) -> list[Floats]:
    return [memory_of(cover.parameters) for cover in covers.values()]


def short_cover_notice(subject: str) -> Notice:
    return Notice(
        "short_cover_dependence",
        f"{subject} under {SHORT_COVER_DAYS} days left to fix. Stations are correlated as their months are, which is "
        "too much for single days: a sum of stations varies less than this shows, and a difference more. In backtests, "
        f"options on two-day baskets paid three quarters of their price. {RECALIBRATE}",
    )


def spread_notice(finding: str) -> Notice:
    return Notice(
        "spread_between_stations",
        f"{finding} Stations that are much alike come apart more in the scenarios than they have in fact. In "
        f"backtests, options on the difference of two paid four fifths of their price. {RECALIBRATE}",
    )


def model_mix_notices(covers: Iterable[DatedCover]) -> Iterator[Notice]:
    """A slow factor gives a month to earlier shocks, so models with and without one cannot keep in step."""
    by_kind: dict[bool, str] = {}
    for cover in covers:
        by_kind.setdefault(cover.parameters.slow is not None, f"{cover.request.parameter_set_id}")
    if len(by_kind) > 1:
        yield Notice(
            "mixed_models",
            f"{by_kind[True]} has a slow factor and {by_kind[False]} has none. Such models come out a tenth or so less "
            "correlated than their stations are, which understates the risk of a sum. Use one model for all.",
        )
