"""Leaves out values that fill a cell where there was no reading: zeros, and one extreme given for both."""

import numpy as np

from app.quant.arrays import Dates, Floats
from app.stations.findings import Findings
from app.stations.quality.seasons import Seasons, day_of_year, usual_steps
from app.stations.record import AMID, ELEMENTS, SAME, TMAX, TMIN, Mask, Record
from app.stations.runs import neighbours, run_lengths, runs_of, within_runs
from app.stations.units import FAHRENHEIT

_ZEROS = (0.0, float(FAHRENHEIT.to_celsius(np.zeros(1))[0]))
# A jump to zero is this many of the month's usual steps, and this many degrees.
_JUMP_STEPS, _JUMP_DEGREES = 3.0, 6.0
# How many spreads from the season a zero must be: alone, and in a run.
_FAR_ALONE, _FAR_IN_A_RUN, _RUN = 4.0, 2.0, 3
_LEAST_DAYS = 5
_CLEAR_RANGE = 4.5
_REMEDY = "Set `check_values=false` if they are right."


def without_placeholders(upload: Record, held: Record, findings: Findings) -> Record:
    around = held.updated(upload).around(upload)
    ranges = around.values[TMAX] - around.values[TMIN]
    zeros = _zeros(upload, around, np.abs(ranges) < SAME, findings)
    touched = (upload.present[TMAX] | upload.present[TMIN]) & ~zeros[TMAX] & ~zeros[TMIN]
    copied = np.zeros_like(zeros)
    copied[[TMAX, TMIN]] = _copied_extremes(upload.dates, ranges, touched, findings)
    return Record(upload.start, np.where(zeros | copied, np.nan, upload.values))


def _zeros(upload: Record, around: Record, extremes_equal: Mask, findings: Findings) -> Mask:
    """One alone may be a freak night, and is kept."""
    sure = np.zeros_like(upload.present)
    for element in np.flatnonzero(upload.present.any(axis=1)):
        values, new = around.values[element], upload.present[element]
        found = np.any([_false_zeros(around.dates, values, zero, extremes_equal) for zero in _ZEROS], axis=0)
        sure[element] = (found & ((run_lengths(found) > 1) | extremes_equal))[AMID] & new
        cause = f"Values of {ELEMENTS[element]} jump to zero (or 32 F) out of season, as if it stood for missing"
        findings.on(upload.dates[sure[element]], "zeros_for_missing", f"{cause}. They were left out. {_REMEDY}")
        alone = found[AMID] & new & ~sure[element]
        findings.on(upload.dates[alone], "zeros_for_missing", f"{cause}. Single ones were kept: check them.")
    return sure


def _copied_extremes(dates: Dates, ranges: Floats, touched: Mask, findings: Findings) -> Mask:
    equal = np.abs(ranges) < SAME
    # Where most days are so, the client sends means in this way.
    if not equal.any() or equal.sum() >= 0.9 * np.isfinite(ranges).sum():
        return np.zeros_like(touched)
    in_a_run = (run_lengths(equal) >= _RUN)[AMID] & touched
    message = "The maximum equals the minimum for days on end, so one stands for both. They were left out."
    findings.on(dates[in_a_run], "equal_extremes", f"{message} {_REMEDY}")
    # Amid foggy days with hardly any range, a day with none is weather. Extremes that often cross also meet by chance.
    others = np.flatnonzero(ranges > SAME)
    if len(others) and (ranges < -SAME).sum() < 3 * equal.sum():
        nearest = np.searchsorted(others, np.arange(len(ranges)))[equal, None] + np.arange(-3, 3)
        equal[equal] = np.median(ranges[others.take(nearest, mode="clip")], axis=1) >= _CLEAR_RANGE
        message = "The maximum equals the minimum amid days with a clear range. Both were kept: check them."
        findings.on(dates[equal[AMID] & touched & ~in_a_run], "equal_extremes", message)
    return in_a_run


def _false_zeros(dates: Dates, values: Floats, zero: float, extremes_equal: Mask) -> Mask:
    at_zero = np.abs(values - zero) < SAME
    sound = ~at_zero & ~np.isnan(values)
    if not at_zero.any() or sound.sum() < _LEAST_DAYS:
        return np.zeros(len(values), bool)
    starts, stops = runs_of(at_zero)
    before, after = neighbours(values, starts, stops) - zero
    least = np.maximum(_JUMP_STEPS * usual_steps(dates, np.where(sound, values, np.nan))[starts], _JUMP_DEGREES)
    # A run between gaps has no neighbour to speak for it. Weather passes through zero from one side to the other.
    jumped = ~(np.fmin(np.abs(before), np.abs(after)) < least) & ~(before * after < 0)
    days = day_of_year(dates)
    distance = Seasons.of(days[sound], values[sound]).distance(days[starts], np.full(len(starts), zero))
    repeated = (stops - starts >= _RUN) | extremes_equal[starts]
    found = jumped & (distance >= np.where(repeated, _FAR_IN_A_RUN, _FAR_ALONE))
    return within_runs(starts[found], stops[found], len(values))
