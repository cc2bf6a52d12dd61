"""The steps and drifts that a network's series need, and whose each is.

Least squares proposes, since it is quick. The likelihood under persistent noise decides, since noise that lasts looks
like steps to least squares.
"""

from functools import partial

import numpy as np

from degreedesk.quant.breaks.levels import Levels, Shift
from degreedesk.quant.breaks.network import LEAST_MONTHS_APART, STATION, Network
from degreedesk.quant.numerics.arrays import Floats

MOST_SHIFTS = 50
# In twice the log likelihood. It sets the rate of false alarms, which `python -m benchmarks.breaks` measures.
_COST, _DRIFT_COST = 14.0, 13.0
_TIE = 1e-3  # goes to the station, whose steps are reported and so can be doubted
_EXCURSION_MONTHS = (6, 12, 24, 48, 96)
_LOOK_AHEAD = 2
_FIRM = 0.9  # of its strength, which a shift must keep to go untested


def search(network: Network) -> Levels:
    # One neighbour's steps cannot be told from the station's.
    suspects = list(range(len(network.values))) if len(network.values) > 2 else [STATION]
    levels = _grown(Levels(network), suspects)
    for series in suspects:
        levels = _with_drift(levels, series, suspects)
    return _dated(levels)


def _grown(levels: Levels, suspects: list[int]) -> Levels:
    tried: dict[tuple[Shift, ...], list[Shift]] = {}
    for _ in range(MOST_SHIFTS):
        for _, steps in sorted((each for series in suspects for each in _proposals(levels, series)), reverse=True):
            own = levels.shifts_of(steps[0].series)
            if tried.get(tuple(steps)) != own and _is_likeliest_owner(levels, steps):
                tried[tuple(steps)] = own
                if (better := _improved(levels, steps)) and len(better.shifts) <= MOST_SHIFTS:
                    levels = _pruned(better, _weakened(better, levels))
                    break
        else:
            break
    return levels


def _proposals(levels: Levels, series: int) -> list[tuple[float, list[Shift]]]:
    """The best step, and the best pair that leaves and comes back, neither of which might show alone."""
    seen, free = levels.seen(series), _free(levels, series)
    spans = np.concatenate([[free, free + length] for length in _EXCURSION_MONTHS], axis=1)
    proposals = []
    for ends in (seen[free[None]], seen[spans[:, np.isin(spans[1], free)]]):
        if ends.size:
            gains = _gains(levels, series, ends) - _COST * len(ends)
            proposals.append((gains.max(), [Shift(series, month) for month in ends[:, gains.argmax()].tolist()]))
    return [(gain, steps) for gain, steps in proposals if gain > 0]


def _free(levels: Levels, series: int) -> np.ndarray:
    """The places, among the series' months, that are far enough from its ends and its steps for another."""
    seen = levels.seen(series)
    taken = np.append(np.searchsorted(seen, levels.steps_of(series)), [0, len(seen)])
    return np.flatnonzero(np.abs(np.arange(len(seen))[:, None] - taken).min(axis=1) >= LEAST_MONTHS_APART)


def _gains(levels: Levels, series: int, ends: np.ndarray) -> Floats:
    """`ends` is a row of months with a step, and may have a second of those in which it is taken back."""
    return levels.gains(series, ends[0], ends[1] if len(ends) > 1 else np.array([levels.months]))


def _is_likeliest_owner(levels: Levels, steps: list[Shift]) -> bool:
    ends = np.array([[step.month] for step in steps])
    return _owner({series: _gains(levels, series, ends)[0] for series in range(len(levels.weights))}) == steps[0].series


def _owner(gains: dict[int, float]) -> int:
    return max(gains, key=lambda series: gains[series] * (1 + _TIE * (series == STATION)))


def _improved(levels: Levels, steps: list[Shift]) -> Levels | None:
    """With these steps, if they pay. Steps not yet found pass for noise and hide them, so it looks a few further."""
    series, trial = steps[0].series, levels
    for _ in range(1 + _LOOK_AHEAD):
        trial = _placed(trial.changed(add=steps), steps)
        if _merit(trial, series) > _merit(levels, series):
            return trial
        steps = max(_proposals(trial, series), default=(0, []))[1]
        if not steps or not _is_likeliest_owner(trial, steps):
            break
    return None


def _merit(levels: Levels, series: int) -> float:
    costs = (_DRIFT_COST if shift.span else _COST for shift in levels.shifts_of(series))
    return levels.regression(series).evidence - sum(costs)


def _placed(levels: Levels, new: list[Shift]) -> Levels:
    """With the steps beside the new ones, and then those, in their best months."""
    series, steps = new[0].series, levels.steps_of(new[0].series)
    places = [steps.index(step.month) for step in new]
    beside = {place + side for place in places for side in (-1, 1)} - {*places, -1, len(steps)}
    for month in [steps[place] for place in (*sorted(beside), *places)]:
        months, gains = _profile(levels, Shift(series, month))
        levels = _moved(levels, Shift(series, month), months[gains.argmax()])
    return levels


def _dated(levels: Levels) -> Levels:
    """With the station's steps at the median of their likelihood, which misses by less than its peak."""
    for month in levels.steps_of(STATION):
        step = Shift(STATION, month)
        months, gains = _profile(levels, step)
        persistence = (levels.estimate(step).standard_error / levels.white_error(step)) ** 2
        chances = np.exp((gains - gains.max()) / (2 * persistence)).cumsum()
        levels = _moved(levels, step, months[np.searchsorted(chances, chances[-1] / 2)])
    return levels


def _profile(levels: Levels, step: Shift) -> tuple[np.ndarray, Floats]:
    """The months to which a step could move without passing another, and its gain in each."""
    without = levels.changed(remove=[step])
    others, months = without.steps_of(step.series), without.seen(step.series)[_free(without, step.series)]
    months = months[np.searchsorted(others, months) == np.searchsorted(others, step.month)]
    return months, _gains(without, step.series, months[None])


def _moved(levels: Levels, step: Shift, month: int) -> Levels:
    return levels if month == step.month else levels.changed([Shift(step.series, int(month))], [step])


def _weakened(levels: Levels, before: Levels) -> list[Shift]:
    kept = {*levels.shifts} & {*before.shifts}
    return [each for each in levels.shifts if each not in kept or levels.strength(each) < _FIRM * before.strength(each)]


def _pruned(levels: Levels, doubted: list[Shift]) -> Levels:
    """Without those of the doubted shifts that no longer pay."""
    for shift in sorted(doubted, key=levels.strength):
        without = levels.changed(remove=[shift])
        if _merit(without, shift.series) > _merit(levels, shift.series):
            levels = without
    return levels


def _with_drift(levels: Levels, series: int, suspects: list[int]) -> Levels:
    """With a drift in place of the steps that mimic it, if that is the better account of the series."""
    cleared, (whole, *halves) = levels.changed(remove=levels.shifts_of(series)), possible_drifts(levels, series)
    best = levels
    for drift in sorted({whole, max(halves, key=partial(_strength, cleared))}):
        # A drift hides behind steps that mimic it, and without a true step that goes the other way.
        if any(_drifts(each, drift, suspects) for each in (cleared, levels)):
            trial = _pruned(levels.changed(add=[drift]), levels.shifts_of(series))
            if _merit(trial, series) > _merit(levels, series) - _COST / 2:
                trial = _grown(trial, [series])
            best = max(best, trial, key=lambda each: _merit(each, series))
    return _pruned(best, _weakened(best, levels))


def _drifts(levels: Levels, drift: Shift, suspects: list[int]) -> bool:
    if _strength(levels, drift) ** 2 < _DRIFT_COST / 2:
        return False
    return _owner({each: _strength(levels, drift._replace(series=each)) for each in suspects}) == drift.series


def possible_drifts(levels: Levels, series: int) -> list[Shift]:
    """Over the series' whole record, and then over its first, middle and last half."""
    first, last = levels.seen(series)[[0, -1]].tolist()
    span = last - first
    return [Shift(series, first, span), *(Shift(series, first + n * span // 4, span // 2) for n in range(3))]


def _strength(levels: Levels, shift: Shift) -> float:
    return 0.0 if shift in levels.shifts else levels.changed(add=[shift]).strength(shift)
