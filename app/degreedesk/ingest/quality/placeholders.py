"""Finds values that fill a cell where there was no reading: zeros, and one extreme given for both."""

import numpy as np

from degreedesk.ingest.findings import Findings
from degreedesk.ingest.quality.seasons import Seasons, day_of_year, usual_steps
from degreedesk.ingest.record import AMID, ELEMENTS, SAME, TMAX, TMIN, Record
from degreedesk.ingest.units.scales import FAHRENHEIT
from degreedesk.quant.numerics.arrays import Dates, Floats, Mask
from degreedesk.quant.numerics.runs import neighbours, runs_of, within_runs
from degreedesk.warnings import WarningCode

_ZEROS = (0.0, float(FAHRENHEIT.to_celsius(np.zeros(1))[0]))
# A jump to zero is this many of the month's usual steps, and this many degrees; fewer cast doubt on a run.
_JUMP_STEPS, _JUMP_DEGREES, _SMALL_JUMP = 3.0, 6.0, 2.5
# How many spreads from the season a zero must be: alone, and in a run.
_FAR_ALONE, _FAR_IN_A_RUN, _RUN = 4.0, 2.0, 3
# A zero alone is doubted nearer to the season, if the days on both sides are this many times a jump away.
_LEAP, _FAR_IN_A_LEAP = 1.25, 3.0
_LEAST_DAYS = 5
_OUT_OF_LINE = 3.0  # degrees from both neighbouring days
_REMEDY = "Set `check_values=false` if they are right."
ZEROS_CAUSE = "Values of {} jump to zero (or 32 F) and back, as if it stood for missing"
EQUAL_CAUSE = "The maximum equals the minimum, as if one stood for both"


def without_placeholders(upload: Record, held: Record, findings: Findings) -> Record:
    around = held.around(upload).updated(upload)
    equal, on_most_days = equal_extremes(around)
    unconfirmed, zeros = upload.present & ~around.confirmed[:, AMID], np.zeros_like(upload.present)
    for element in np.flatnonzero(upload.present.any(axis=1)):
        zeros[element] = false_zeros(around.dates, around.values[element], equal)[0, AMID] & unconfirmed[element]
        message = f"{ZEROS_CAUSE.format(ELEMENTS[element])}. They were left out. {_REMEDY}"
        findings.on(upload.dates[zeros[element]], WarningCode.ZEROS_FOR_MISSING, message)
    copied = np.zeros_like(zeros)
    # Where most days are so, the client sends means in this way.
    if not on_most_days:
        touched = (unconfirmed[TMAX] | unconfirmed[TMIN]) & ~zeros[TMAX] & ~zeros[TMIN]
        copied[[TMAX, TMIN]] = copied_extremes(around, equal)[0, AMID] & touched
        findings.on(
            upload.dates[copied[TMAX]], WarningCode.EQUAL_EXTREMES, f"{EQUAL_CAUSE}. They were left out. {_REMEDY}"
        )
    return upload.without(zeros | copied)


def equal_extremes(record: Record) -> tuple[Mask, bool]:
    """The days on which the maximum is the minimum, and whether they are nine in ten of those that have both."""
    gaps = np.abs(record.values[TMAX] - record.values[TMIN])
    equal = gaps < SAME
    return equal, bool(equal.sum() >= 0.9 * np.isfinite(gaps).sum())


def copied_extremes(record: Record, equal: Mask) -> Mask:
    """A row of the days on which one extreme surely stands for both, and one of those on which it may."""
    tmax, tmin = record.values[TMAX], record.values[TMIN]
    starts, stops = runs_of(equal)
    # In fog, or as a front passes, the two can meet with neither out of line.
    raised, lowered = tmin[starts] - neighbours(tmin, starts, stops), neighbours(tmax, starts, stops) - tmax[starts]
    long, out_of_line = stops - starts >= _RUN, np.fmax(np.fmin(*raised), np.fmin(*lowered)) >= _OUT_OF_LINE
    return np.array([within_runs(starts[found], stops[found], len(equal)) for found in (long, out_of_line & ~long)])


def false_zeros(dates: Dates, values: Floats, extremes_equal: Mask) -> Mask:
    """A row of the zeros that are surely false, and one of those that are doubtful."""
    return np.logical_or.reduce([_false_zeros(dates, values, zero, extremes_equal) for zero in _ZEROS])


def jump_to_zero(before: Floats, after: Floats) -> Floats:
    """The lesser of those from the two neighbours; none where the weather passes from one side to the other."""
    return np.where(before * after < 0, 0, np.fmin(np.abs(before), np.abs(after)))


def _false_zeros(dates: Dates, values: Floats, zero: float, extremes_equal: Mask) -> Mask:
    at_zero = np.abs(values - zero) < SAME
    sound = ~at_zero & ~np.isnan(values)
    if not at_zero.any() or sound.sum() < _LEAST_DAYS:
        return np.zeros((2, len(values)), bool)
    starts, stops = runs_of(at_zero)
    before, after = neighbours(values, starts, stops) - zero
    least = np.maximum(_JUMP_STEPS * usual_steps(dates, np.where(sound, values, np.nan))[starts], _JUMP_DEGREES)
    # A run between gaps has no neighbour to speak for it.
    jump = np.nan_to_num(jump_to_zero(before, after), nan=np.inf)
    days, lengths, in_both = day_of_year(dates), stops - starts, extremes_equal[starts]
    distance = Seasons.of(days[sound], values[sound]).distance(days[starts], np.full(len(starts), zero))
    far = (jump >= least) & (distance >= np.where((lengths >= _RUN) | in_both, _FAR_IN_A_RUN, _FAR_ALONE))
    # One alone may be a freak night, and melting snow holds the air at zero for days.
    sure = far & ((lengths > 1) | in_both)
    between = np.isfinite(before + after) & (jump >= _LEAP * least) & (distance >= _FAR_IN_A_LEAP)
    doubted = ~sure & (far | between | ((lengths > _RUN) & (jump >= _SMALL_JUMP)))
    return np.array([within_runs(starts[found], stops[found], len(values)) for found in (sure, doubted)])
