"""A station's neighbours, checked for being fit to compare it with."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.breaks.copies import copied_months
from degreedesk.quant.breaks.months import LEAST_DAYS, Months, days_seen
from degreedesk.quant.numerics.arrays import Floats, Mask
from degreedesk.quant.observations.series import DailyMean, DailySeries, Element
from degreedesk.valuation.market import StationData, StationSeries

_LEAST_OVERLAP, _LONG_COPY = 48, 24  # months
_FIELD = "neighbour"


@dataclass(frozen=True, eq=False)
class Neighbour:
    """`table` holds its days that can be compared with the station's."""

    data: StationData
    daily_mean: DailyMean | None
    table: Floats
    copied_months: int


def checked_neighbours(
    station: StationData, element: Element, held: StationSeries, named: Sequence[StationData], months: Months
) -> list[Neighbour]:
    _check_ids(station, named)
    own = months.table(held.series)
    rules, tables = zip(*(_shared_days(data, own, element, held.daily_mean, months) for data in named), strict=True)
    seen = days_seen(np.array(tables)) > 0
    copied = np.array([_copy_of_station(station, *each, element, months) for each in zip(named, seen, strict=True)])
    for pair in map(list, combinations(range(len(named)), 2)):
        copied[pair] |= _copy_of_neighbour(named[pair[0]], named[pair[1]], seen[pair], element, months)
    for data, table, left_out in zip(named, tables, copied, strict=True):
        table[left_out] = np.nan
        _check_overlap(station, data, table, months)
    return [Neighbour(*each) for each in zip(named, rules, tables, copied.sum(axis=1).tolist(), strict=True)]


def _check_ids(station: StationData, named: Sequence[StationData]) -> None:
    ids = [data.id for data in named]
    if station.id in ids:
        detail = f"The neighbour {station.id} is the station itself, and shares its every step. Name other stations."
        raise Refusal(ErrorCode.NEIGHBOUR_IS_STATION, detail, _FIELD)
    if twice := next((id for id in ids if ids.count(id) > 1), None):
        detail = f"The neighbour {twice} is named twice, and would count as two. Name it once."
        raise Refusal(ErrorCode.REPEATED_NEIGHBOUR, detail, _FIELD)


def _shared_days(
    data: StationData, own: Floats, element: Element, wanted: DailyMean | None, months: Months
) -> tuple[DailyMean | None, Floats]:
    """Another rule differs by a yearly cycle, which is fitted, and by a little noise."""
    if element is not Element.MEAN and element not in data.extremes:
        detail = f"The neighbour {data.id} has no day with a {element}. Upload that column to it, or leave it out."
        raise Refusal(ErrorCode.ELEMENT_UNAVAILABLE, detail, _FIELD)
    tables = {rule: months.table(series) for rule, series in _series_by_rule(data, element).items()}
    for table in tables.values():
        table[np.isnan(own)] = np.nan
        table[days_seen(table) == 0] = np.nan
    rule = max(tables, key=lambda rule: days_seen(tables[rule]).sum() * (1 + (rule is wanted)), default=wanted)
    return rule, tables.get(rule, np.full_like(own, np.nan))


def _series_by_rule(data: StationData, element: Element) -> dict[DailyMean | None, DailySeries]:
    if element is Element.MEAN:
        return {rule: readings.series for rule, readings in data.readings.items()}
    return {None: data.extremes[element].series}


def _check_overlap(station: StationData, data: StationData, table: Floats, months: Months) -> None:
    if (shared := np.count_nonzero(days_seen(table))) < _LEAST_OVERLAP:
        raise Refusal(
            ErrorCode.TOO_LITTLE_OVERLAP,
            f"From {months.start} to {months.end} the neighbour {data.id} overlaps {station.id} in {shared} months "
            f"with {LEAST_DAYS} or more days of its own, and {_LEAST_OVERLAP} are needed. Upload more of its record, "
            "widen the period, or leave it out.",
            _FIELD,
        )


def _copy_of_station(station: StationData, data: StationData, seen: Mask, element: Element, months: Months) -> Mask:
    if (copied := _copied(station, data, element, months) & seen).sum() >= _LONG_COPY:
        raise Refusal(
            ErrorCode.NEIGHBOUR_IS_COPY,
            f"The neighbour {data.id} is a copy of the station {station.id} {_extent(copied, seen, months)}, so it "
            "shares the station's steps. Leave it out, or remove those days from it.",
            _FIELD,
        )
    return copied


def _copy_of_neighbour(one: StationData, other: StationData, seen: Mask, element: Element, months: Months) -> Mask:
    """Providers fill one record from the next station's. Nothing says whose such a part is, so neither keeps it."""
    copied = _copied(one, other, element, months) & seen.all(axis=0)
    if 2 * copied.sum() > seen.sum(axis=1).min():
        raise Refusal(
            ErrorCode.REPEATED_NEIGHBOUR,
            f"The neighbour {other.id} is a copy of the neighbour {one.id} {_extent(copied, seen[1], months)}, and the "
            "two would count as independent. Leave one out.",
            _FIELD,
        )
    return copied


def _copied(one: StationData, other: StationData, element: Element, months: Months) -> Mask:
    """Under any rule for the daily mean: a station's own maxima and minima are no neighbour of its means."""
    pairs = product(_series_by_rule(one, element).values(), _series_by_rule(other, element).values())
    copies = (copied_months(first, second, months) for first, second in pairs)
    return reduce(np.logical_or, copies, np.zeros(len(months), bool))


def _extent(copied: Mask, seen: Mask, months: Months) -> str:
    places = np.flatnonzero(copied)
    start, end = months.period(places[0], places[-1] + 1)
    return f"in {len(places)} of its {seen.sum()} months, from {start} to {end}, but for a constant or rounding"
