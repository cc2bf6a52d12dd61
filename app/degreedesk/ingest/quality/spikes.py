"""Finds days that the weather around them cannot explain. Each test is of one element on consecutive days."""

import numpy as np

from degreedesk.ingest.quality.seasons import Seasons, day_of_year
from degreedesk.quant.numerics.arrays import Dates, Floats, Mask
from degreedesk.quant.numerics.runs import neighbours, run_lengths, runs_of, within_runs

# A wild jump is six of the month's usual steps, within these bounds in Celsius; in calm climates, ten steps and 10 C.
_JUMP_STEPS, _JUMP_BOUNDS, _CALM_JUMP = 6.0, (15.0, 25.0), 10.0
# This share of it is enough for days that are this many spreads from the season.
_LESSER_JUMP, _BEYOND_ANY_SEASON = 0.75, 5.5
_LONGEST_SPIKE, _SHORT_RECORD = 31, 100
# Spreads from the season: of several days between two jumps, and of days with a neighbour on one side only.
_FAR_BETWEEN_JUMPS, _FAR_AT_AN_END = 3.5, 4.5
_LONGEST_LOST_SIGN = 7
_SIGN_STEPS, _SIGN_DEGREES, _WIDE_RANGE = 4.0, 10.0, 1.8


def spikes(dates: Dates, values: Floats, usual: Floats) -> Mask:
    """A front is one jump, and a heat wave builds and stays near the season's range. A fault jumps out and back."""
    least = np.minimum(np.clip(_JUMP_STEPS * usual, *_JUMP_BOUNDS), _CALM_JUMP * np.maximum(usual, 1))
    steps, present = np.diff(values, prepend=np.nan), ~np.isnan(values)
    jumps = np.abs(steps) > _LESSER_JUMP * least
    alone = _alone_and_far(dates, values)
    if not jumps.any():
        return alone
    starts = np.flatnonzero(jumps | np.diff(present, prepend=False))
    stops = np.r_[starts[1:], len(values)]
    short = present[starts] & (stops - starts <= _LONGEST_SPIKE)
    starts, stops = starts[short], stops[short]
    out, back = steps[starts], -np.append(steps, np.nan)[stops]
    between, at_an_end = out * back > 0, np.isnan(out) != np.isnan(back)
    levels = np.array([np.median(values[start:stop]) for start, stop in zip(starts, stops, strict=True)])
    direction = np.sign(np.where(np.isnan(out), back, out))
    if present.sum() < _SHORT_RECORD:
        # Both sides of a jump may be short, and the one nearer to the median is the weather.
        at_an_end &= direction * (levels - np.nanmedian(values)) > _CALM_JUMP / 2
    trusted = present & ~within_runs(starts[between | at_an_end], stops[between | at_an_end], len(values))
    wild = np.fmin(np.abs(out), np.abs(back)) > least[starts]
    found = between & wild & (stops - starts == 1)
    if trusted.any():
        days = day_of_year(dates)
        seasons, middles = Seasons.of(days[trusted], values[trusted]), days[(starts + stops) // 2]
        distance = direction * (levels - seasons.mean[middles]) / seasons.spread[middles]
        far = np.where(wild, np.where(between, _FAR_BETWEEN_JUMPS, _FAR_AT_AN_END), _BEYOND_ANY_SEASON)
        found |= (between | at_an_end) & (distance > far)
    return within_runs(starts[found], stops[found], len(values)) | alone


def _alone_and_far(dates: Dates, values: Floats) -> Mask:
    """A day between two gaps has only the season to be set beside."""
    present = ~np.isnan(values)
    alone = run_lengths(present) == 1
    if not alone.any() or (trusted := present & ~alone).sum() < _SHORT_RECORD:
        return np.zeros_like(alone)
    days = day_of_year(dates)
    return alone & (Seasons.of(days[trusted], values[trusted]).distance(days, values) > _FAR_AT_AN_END)


def lost_signs(values: Floats, usual: Floats, witness: Floats) -> Mask:
    """Days above zero amid a frost that would fit it below zero, while `witness`, another element, shows no thaw."""
    starts, stops = runs_of(values > 0)
    ends, beside = np.array([values[starts], values[stops - 1]]), neighbours(values, starts, stops)
    jumps, steps_if_lost = (ends - beside).min(axis=0), np.abs(-ends - beside).max(axis=0)
    thaw = np.array([witness[starts], witness[stops - 1]]) - neighbours(witness, starts, stops)
    found = (jumps >= np.maximum(_SIGN_STEPS * usual[starts], _SIGN_DEGREES)) & (steps_if_lost <= jumps / 3)
    # Days of mild minima under their maxima are a thaw, if a minus would give each a range that few days have.
    ranges = np.minimum(witness[starts] + ends[0], witness[stops - 1] + ends[1])
    if (mild := found & (stops - starts > 1) & (witness[starts] > ends[0])).any():
        found &= ~(mild & (ranges > _WIDE_RANGE * np.nanmedian(np.abs(witness - values))))
    found &= (stops - starts <= _LONGEST_LOST_SIGN) & ~(thaw.max(axis=0) > jumps / 3)
    return within_runs(starts[found], stops[found], len(values))
