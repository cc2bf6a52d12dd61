"""From a station and its neighbours to the breaks in its record."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.breaks.detection import Findings, find_breaks
from degreedesk.quant.breaks.months import Months, anomaly_correlation, days_seen
from degreedesk.quant.breaks.network import LEAST_MONTHS_APART
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.runs import runs
from degreedesk.quant.observations.calendar import shift_years
from degreedesk.quant.observations.series import DailySeries
from degreedesk.schemas.stations.breaks import MOST_YEARS, BreaksOut, BreaksQuery, NeighbourOut
from degreedesk.valuation.breaks.neighbours import Neighbour, checked_neighbours
from degreedesk.valuation.market import StationData
from degreedesk.valuation.warnings.breaks import break_warnings, gap_warnings


def station_breaks(query: BreaksQuery, station: StationData, named: Sequence[StationData]) -> BreaksOut:
    held = station.daily_values(query.element, query.daily_mean)
    months = _months(query, held.series)
    own, neighbours = months.table(held.series), checked_neighbours(station, query.element, held, named, months)
    differences = np.array([each.table for each in neighbours]) - own
    findings = find_breaks(months, differences)
    alone = (days_seen(own) > 0) & ~days_seen(differences).any(axis=0)
    unwatched = [months.period(first, stop) for first, stop in runs(alone) if stop - first >= LEAST_MONTHS_APART]
    rows = [_describe(neighbour, place, findings, own, months) for place, neighbour in enumerate(neighbours)]
    return BreaksOut(
        breaks=findings.breaks,
        detectable_size=findings.detectable,
        station_id=station.id,
        revision=station.revision,
        element=query.element,
        daily_mean=held.daily_mean,
        start=min(row.start for row in rows),
        end=max(row.end for row in rows),
        neighbours=rows,
        warnings=[
            *break_warnings(findings, max(row.correlation for row in rows)),
            *gap_warnings(findings.breaks, unwatched),
        ],
    )


def _months(query: BreaksQuery, series: DailySeries) -> Months:
    if query.start and query.end and query.end < query.start:
        raise Refusal(ErrorCode.INVALID_WINDOW, f"end {query.end} is before start {query.start}; swap them.", "end")
    start, end = max(query.start or series.start, series.start), min(query.end or series.end, series.end)
    if end < start:
        detail = f"The station's record runs from {series.start} to {series.end}, outside the period. Change that."
        raise Refusal(ErrorCode.TOO_LITTLE_DATA, detail, "start" if start > series.end else "end")
    earliest = shift_years(end, -MOST_YEARS) + timedelta(days=1)
    if query.start and start < earliest:
        detail = f"One search takes {MOST_YEARS} years, so up to {end} it can start on {earliest} at the earliest."
        raise Refusal(ErrorCode.PERIOD_TOO_LONG, detail, "start")
    return Months(max(start, earliest), end)


def _describe(neighbour: Neighbour, place: int, findings: Findings, own: Floats, months: Months) -> NeighbourOut:
    days = months.days_in(neighbour.table)
    return NeighbourOut(
        station_id=neighbour.data.id,
        revision=neighbour.data.revision,
        daily_mean=neighbour.daily_mean,
        start=days[0].item(),
        end=days[-1].item(),
        overlap_days=len(days),
        copied_months=neighbour.copied_months,
        correlation=anomaly_correlation(own, neighbour.table),
        sizes=[each.by_neighbour[place] for each in findings.breaks],
        own_breaks=findings.neighbour_steps[place],
    )
