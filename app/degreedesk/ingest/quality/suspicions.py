"""The values of a record that may be wrong, each with its cause."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from degreedesk.ingest.quality import placeholders
from degreedesk.ingest.quality.seasons import month_of, usual_steps
from degreedesk.ingest.quality.spikes import lost_signs, spikes
from degreedesk.ingest.record import ELEMENTS, SAME, TAVG, TMAX, TMIN, Record
from degreedesk.quant.numerics.arrays import Dates, Floats, Mask
from degreedesk.warnings import WarningCode

_SHORTEST_RUN = 7
# A reported mean and the extremes may cover different 24 hours, so it can lie somewhat outside them.
_MEAN_MARGIN = 10.0


class Suspicion(NamedTuple):
    days: Mask
    element: int
    code: WarningCode
    cause: str


def suspicions(record: Record) -> Iterator[Suspicion]:
    """Marks are not looked at: a doubted spike still shows that the day after it is a return to the usual."""
    dates, (equal, on_most_days) = record.dates, placeholders.equal_extremes(record)
    for element in np.flatnonzero(record.present.any(axis=1)).tolist():
        name, values = ELEMENTS[element], record.values[element]
        usual = usual_steps(dates, values)
        wild = spikes(dates, values, usual)
        yield Suspicion(wild, element, WarningCode.SPIKES, f"Values of {name} stand far from the days beside them")
        lost = lost_signs(values, usual, record.values[TMIN if element == TMAX else TMAX]) & ~wild
        yield Suspicion(
            lost, element, WarningCode.LOST_SIGNS, f"Values of {name} amid a frost would fit it with a minus sign"
        )
        cause = f"One value of {name} repeats for longer than chance explains"
        yield Suspicion(_constant_runs(dates, values), element, WarningCode.CONSTANT_RUNS, cause)
        zeros = np.logical_or.reduce(placeholders.false_zeros(dates, values, equal))
        yield Suspicion(zeros, element, WarningCode.ZEROS_FOR_MISSING, placeholders.ZEROS_CAUSE.format(name))
    if not on_most_days:
        copied = np.logical_or.reduce(placeholders.copied_extremes(record, equal))
        yield from (
            Suspicion(copied, element, WarningCode.EQUAL_EXTREMES, placeholders.EQUAL_CAUSE) for element in (TMAX, TMIN)
        )
    yield from _means_outside(record)


def _means_outside(record: Record) -> Iterator[Suspicion]:
    """The mean is blamed, unless it is the extreme that leaves the days beside it."""
    cause = f"The reported mean is over {_MEAN_MARGIN:g} C outside the day's extremes"
    for extreme, sign in ((TMAX, 1), (TMIN, -1)):
        if (outside := sign * (record.values[TAVG] - record.values[extreme]) > _MEAN_MARGIN).any():
            steps = np.abs(np.diff(record.values, prepend=np.nan, append=np.nan))
            jumps = np.fmin(steps[:, :-1], steps[:, 1:])
            blamed = jumps[extreme] > np.maximum(2 * jumps[TAVG], _MEAN_MARGIN)
            yield Suspicion(outside & blamed, extreme, WarningCode.MEAN_OUTSIDE_EXTREMES, cause)
            yield Suspicion(outside & ~blamed, TAVG, WarningCode.MEAN_OUTSIDE_EXTREMES, cause)


def _constant_runs(dates: Dates, values: Floats) -> Mask:
    """Whole degrees in the tropics repeat for days on end, so the limit follows how often this series repeats."""
    steps = np.diff(values, prepend=np.nan)
    repeats = np.abs(steps) < SAME
    run = np.cumsum(~repeats)
    lengths = np.bincount(run)[run]
    # The longest run is the one in doubt, and must not vouch for itself.
    others = ~np.isnan(steps) & (lengths < max(lengths.max(), _SHORTEST_RUN))
    months = month_of(dates)[others]
    chance = np.max((np.bincount(months, repeats[others], 13) + 1) / (np.bincount(months, minlength=13) + 10))
    # The length that independent days would reach in one record of a thousand, and half again as calm spells persist.
    longest = 1.5 * np.log(1e-3 / max(others.sum(), 1)) / np.log(min(chance, 0.7))
    return lengths >= max(longest, _SHORTEST_RUN)
