"""Leaves out values that fill a cell where there was no reading: zeros, and one extreme given for both."""

import numpy as np

from app.quant.arrays import Dates, Floats, Mask
from app.quant.runs import neighbours, runs_of, within_runs
from app.stations.findings import Findings
from app.stations.quality.seasons import Seasons, day_of_year, usual_steps
from app.stations.record import AMID, ELEMENTS, SAME, TMAX, TMIN, Record
from app.stations.units import FAHRENHEIT

_ZEROS = (0.0, float(FAHRENHEIT.to_celsius(np.zeros(1))[0]))
# A jump to zero is this many of the month's usual steps, and this many degrees; fewer cast doubt on a run.
_JUMP_STEPS, _JUMP_DEGREES, _SMALL_JUMP = 3.0, 6.0, 2.5
# How many spreads from the season a zero must be: alone, and in a run.
_FAR_ALONE, _FAR_IN_A_RUN, _RUN = 4.0, 2.0, 3
_LEAST_DAYS = 5
_OUT_OF_LINE = 3.0  # degrees from both neighbouring days
_REMEDY = "Set `check_values=false` if they are right."


def without_placeholders(upload: Record, held: Record, findings: Findings) -> Record:
    around = held.around(upload).updated(upload)
    equal, on_most_days = equal_extremes(around)
    zeros = _zeros(upload, around, equal, findings)
    copied = np.zeros_like(zeros)
    # Where most days are so, the client sends means in this way.
    if not on_most_days:
        touched = (upload.present[TMAX] | upload.present[TMIN]) & ~zeros[TMAX] & ~zeros[TMIN]
        copied[[TMAX, TMIN]] = _copied_extremes(around, equal, touched, findings)
    return Record(upload.start, np.where(zeros | copied, np.nan, upload.values))


def equal_extremes(record: Record) -> tuple[Mask, bool]:
    """The days on which the maximum is the minimum, and whether they are nine in ten of those that have both."""
    gaps = np.abs(record.values[TMAX] - record.values[TMIN])
    equal = gaps < SAME
    return equal, bool(equal.sum() >= 0.9 * np.isfinite(gaps).sum())


def _zeros(upload: Record, around: Record, extremes_equal: Mask, findings: Findings) -> Mask:
    sure = np.zeros_like(upload.present)
    for element in np.flatnonzero(upload.present.any(axis=1)):
        values, new = around.values[element], upload.present[element]
        verdicts = [_false_zeros(around.dates, values, zero, extremes_equal) for zero in _ZEROS]
        sure[element], doubted = np.any(verdicts, axis=0)[:, AMID] & new
        cause = f"Values of {ELEMENTS[element]} jump to zero (or 32 F) and back, as if it stood for missing"
        findings.on(upload.dates[sure[element]], "zeros_for_missing", f"{cause}. They were left out. {_REMEDY}")
        findings.on(
            upload.dates[doubted], "zeros_for_missing", f"{cause}. They may be real, and were kept: check them."
        )
    return sure


def _copied_extremes(around: Record, equal: Mask, touched: Mask, findings: Findings) -> Mask:
    tmax, tmin, dates = around.values[TMAX], around.values[TMIN], around.dates[AMID]
    starts, stops = runs_of(equal)
    # In fog, or as a front passes, the two can meet with neither out of line.
    raised, lowered = tmin[starts] - neighbours(tmin, starts, stops), neighbours(tmax, starts, stops) - tmax[starts]
    long, out_of_line = stops - starts >= _RUN, np.fmax(np.fmin(*raised), np.fmin(*lowered)) >= _OUT_OF_LINE
    sure, doubted = (
        within_runs(starts[found], stops[found], len(equal))[AMID] & touched for found in (long, out_of_line & ~long)
    )
    cause = "The maximum equals the minimum, as if one stood for both"
    findings.on(dates[sure], "equal_extremes", f"{cause}. They were left out. {_REMEDY}")
    findings.on(dates[doubted], "equal_extremes", f"{cause}. They may be real, and were kept: check them.")
    return sure


def _false_zeros(dates: Dates, values: Floats, zero: float, extremes_equal: Mask) -> Mask:
    """A row of the zeros that are surely false, and one of those that are doubtful."""
    at_zero = np.abs(values - zero) < SAME
    sound = ~at_zero & ~np.isnan(values)
    if not at_zero.any() or sound.sum() < _LEAST_DAYS:
        return np.zeros((2, len(values)), bool)
    starts, stops = runs_of(at_zero)
    before, after = neighbours(values, starts, stops) - zero
    least = np.maximum(_JUMP_STEPS * usual_steps(dates, np.where(sound, values, np.nan))[starts], _JUMP_DEGREES)
    # A run between gaps has no neighbour to speak for it. Weather passes through zero from one side to the other.
    jump = np.where(before * after < 0, 0, np.nan_to_num(np.fmin(np.abs(before), np.abs(after)), nan=np.inf))
    days, lengths, in_both = day_of_year(dates), stops - starts, extremes_equal[starts]
    distance = Seasons.of(days[sound], values[sound]).distance(days[starts], np.full(len(starts), zero))
    far = (jump >= least) & (distance >= np.where((lengths >= _RUN) | in_both, _FAR_IN_A_RUN, _FAR_ALONE))
    # One alone may be a freak night, and melting snow holds the air at zero for days.
    sure = far & ((lengths > 1) | in_both)
    doubted = ~sure & (far | ((lengths > _RUN) & (jump >= _SMALL_JUMP)))
    return np.array([within_runs(starts[found], stops[found], len(values)) for found in (sure, doubted)])
