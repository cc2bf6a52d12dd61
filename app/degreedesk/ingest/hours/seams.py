"""Days whose hours lie in two files: moved to local time, each year's file of UTC hours ends in the middle of one."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from degreedesk.errors import Refusal
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.readings import Readings, Source
from degreedesk.warnings import WarningCode


@dataclass(frozen=True)
class Ends:
    """A table's readings on its first and last two dates, and how such readings become days."""

    measures: list[Measure]
    to_days: Callable[[list[Measure], Findings], list[Readings]]

    @classmethod
    def of(cls, timed: list[Measure], to_days: Callable[[list[Measure], Findings], list[Readings]]) -> "Ends":
        dates = (measure.readings.dates for measure in timed)
        near = ((days <= days.min() + 1) | (days >= days.max() - 1) for days in dates)
        return cls([measure.where(keep) for measure, keep in zip(timed, near, strict=True)], to_days)


def with_seams(sources: list[Source], findings: Findings) -> list[Source]:
    """Tables with the same columns are joined, and the first of them takes the days that only they all complete."""
    alike = defaultdict(list)
    for at, source in enumerate(sources):
        if source.ends:
            alike[tuple((each.readings.column, each.readings.clue) for each in source.ends.measures)].append(at)
    sources = list(sources)
    for first, *others in alike.values():
        if others and (found := _shared_days([sources[at] for at in (first, *others)])):
            readings = [
                _with(own, found.get(own.element)) if own.from_hours else own for own in sources[first].readings
            ]
            sources[first] = replace(sources[first], readings=readings)
            findings.withdraw(np.concatenate([days.dates for days in found.values()]), WarningCode.INCOMPLETE_DAYS)
    return sources


def _shared_days(sources: list[Source]) -> dict[int, Readings]:
    ends = [source.ends for source in sources if source.ends]
    measures = [_joined(parts) for parts in zip(*(each.measures for each in ends), strict=True)]
    try:
        # Each file's own checks have had their say.
        found = ends[0].to_days(measures, Findings())
    except Refusal:
        return {}
    for own in (each for source in sources for each in source.readings):
        found = [days.where(~np.isin(days.dates, own.dates)) if days.element == own.element else days for days in found]
    return {days.element: days for days in found}


def _joined(parts: tuple[Measure, ...]) -> Measure:
    first, *others = (part.readings for part in parts)
    minutes, rows = (np.concatenate([getattr(part, name) for part in parts]) for name in ("minutes", "rows"))
    return replace(parts[0], readings=_with(first, *others), minutes=minutes, rows=rows)


def _with(own: Readings, *others: Readings | None) -> Readings:
    parts = [own, *filter(None, others)]
    dates, values = (np.concatenate([getattr(part, name) for part in parts]) for name in ("dates", "values"))
    return replace(own, dates=dates, values=values)
