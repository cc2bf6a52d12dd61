"""A station's breaks, with what each neighbour says of them and what the search could not have seen."""

from dataclasses import dataclass
from datetime import date
from itertools import combinations, pairwise

import numpy as np

from degreedesk.quant.breaks.levels import Estimate, Levels, Shift
from degreedesk.quant.breaks.months import Months, Period, days_seen
from degreedesk.quant.breaks.network import LEAST_MONTHS_APART, STATION, network_of
from degreedesk.quant.breaks.search import MOST_SHIFTS, possible_drifts, search
from degreedesk.quant.numerics.arrays import Floats, Mask
from degreedesk.quant.numerics.runs import runs

LEAST_SIZE, _LEAST_NEIGHBOURS_STEP = 0.25, 0.5  # Celsius
_USUAL_DRIFT = 0.05 / 120  # Celsius a month, between real stations
_LEAST_SHARE = 0.4  # of a step's size, that a neighbour must show
_CLEAR, _FINDABLE = 2.0, 5.5  # standard errors
_SAME_TIME = 12  # months


@dataclass(frozen=True)
class Break:
    """`by_neighbour` is the size against each one alone, and None where it does not span the date.

    `sharp` is whether a step fits clearly better than a drift.
    """

    date: date
    size: float
    standard_error: float
    by_neighbour: list[Estimate | None]
    sharp: bool

    @property
    def witnesses(self) -> list[Estimate]:
        return [each for each in self.by_neighbour if each]

    @property
    def confirmations(self) -> int:
        return sum(each.size * np.sign(self.size) > _CLEAR * each.standard_error for each in self.witnesses)

    @property
    def disputed(self) -> bool:
        """Whether a third of the neighbours clearly do not see it: it may then be the others that changed."""
        denials = sum(
            each.size / self.size < _LEAST_SHARE and abs(each.size - self.size) > _CLEAR * each.standard_error
            for each in self.witnesses
        )
        return denials > 0 and 3 * denials >= len(self.witnesses)


@dataclass(frozen=True)
class Findings:
    """No step can show in a `blind` period.

    `detectable` is the size of a step that would most likely have been found, in the middle of the longest stretch
    without one. `exhausted` says that the search stopped at its limit.
    """

    breaks: list[Break]
    disputed: list[Break]
    neighbour_steps: list[list[date]]
    drifts: list[tuple[Period, float]]
    excursions: list[Period]
    blind: list[Period]
    detectable: float
    exhausted: bool


def find_breaks(months: Months, differences: Floats) -> Findings:
    """`differences` holds, for each neighbour, the table of its days less the station's."""
    network, wild = network_of(differences)
    searched = search(network)
    if (brief := _brief_excursions(searched)).any():
        searched = search(network.without(brief))
    levels = _without_small_steps(searched)
    steps = [Shift(STATION, month) for month in levels.steps_of(STATION)]
    pairs = [_alone(levels, neighbour) for neighbour in range(1, len(network.values))]
    found = [
        Break(
            months.first_day(step.month), *estimate, [_witnessed(pair, step) for pair in pairs], _is_sharp(levels, step)
        )
        for step in steps
        if abs((estimate := _size(levels, step)).size) >= LEAST_SIZE
    ]
    shared = np.flatnonzero(days_seen(differences).any(axis=0))
    return Findings(
        breaks=[each for each in found if not each.disputed],
        disputed=[each for each in found if each.disputed],
        neighbour_steps=[[*map(months.first_day, searched.steps_of(n))] for n in range(1, len(network.values))],
        drifts=[
            (months.period(drift.month, drift.month + drift.span + 1), size)
            for drift in levels.drifts_of(STATION)
            if abs(size := levels.estimate(drift).size) >= LEAST_SIZE
        ],
        # One wild month is no matter, unless it is so late that it may be the start of a step.
        excursions=[
            months.period(first, stop)
            for first, stop in runs(wild | brief)
            if stop - first > 1 or first >= shared[-LEAST_MONTHS_APART]
        ],
        blind=[months.period(first, stop) for first, stop in _blind(levels)],
        detectable=_detectable(levels),
        exhausted=len(searched.shifts) >= MOST_SHIFTS - 1,
    )


def _brief_excursions(levels: Levels) -> Mask:
    """The months of those that were too mild to be wild, and that the search has stretched into two steps."""
    brief = np.zeros(levels.months, bool)
    for first, stop in pairwise(levels.steps_of(STATION)):
        if stop - first <= _SAME_TIME:
            shorter = [
                span for span in combinations(range(first, stop + 1), 2) if span[1] - span[0] < LEAST_MONTHS_APART
            ]
            spans = np.array([(first, stop), *shorter])
            without = levels.changed(remove=[Shift(STATION, first), Shift(STATION, stop)])
            if best := without.gains(STATION, *spans.T).argmax():
                brief[slice(*spans[best])] = True
    return brief


def _without_small_steps(levels: Levels) -> Levels:
    """Real records are full of them, and most go unseen. Counted as noise, those that were seen speak for the rest."""
    small = (
        shift
        for shift in levels.shifts
        if not shift.span
        and abs(levels.estimate(shift).size) < (LEAST_SIZE if shift.series == STATION else _LEAST_NEIGHBOURS_STEP)
    )
    return levels.changed(remove=small)


def _size(levels: Levels, step: Shift) -> Estimate:
    """A drift too slight to be found still biases a step's size, so one is fitted and shrunk to the usual."""
    if levels.drifts_of(STATION):
        return levels.estimate(step)
    line = Shift(STATION, 0, levels.months)
    drifting = levels.changed(add=[line])
    without, beside = levels.estimate(step), drifting.estimate(step)
    weight = 1 / (1 + (drifting.estimate(line).standard_error / (_USUAL_DRIFT * levels.months)) ** 2)
    variance = without.standard_error**2 + weight * max(beside.standard_error**2 - without.standard_error**2, 0)
    return Estimate(without.size + weight * (beside.size - without.size), variance**0.5)


def _is_sharp(levels: Levels, step: Shift) -> bool:
    rivals = (levels.changed([drift], [step]) for drift in possible_drifts(levels, STATION))
    return all(levels.regression(STATION).evidence - each.regression(STATION).evidence > _CLEAR**2 for each in rivals)


def _alone(levels: Levels, neighbour: int) -> Levels:
    """The station against one neighbour, whose own steps are allowed for unless they could pass for the station's."""
    pair, steps = levels.network.pair(neighbour), levels.steps_of(STATION)
    seen = np.flatnonzero(pair.precision[1])
    places = np.searchsorted(seen, steps)
    spanned = (np.diff(places, prepend=0) > 0) & (places < len(seen))
    theirs = [month for month in levels.steps_of(neighbour) if all(abs(month - step) > _SAME_TIME for step in steps)]
    drifts = [drift._replace(series=STATION) for drift in levels.drifts_of(STATION) or levels.drifts_of(neighbour)]
    return Levels(
        pair, [*drifts, *(Shift(STATION, month) for month in (*np.compress(spanned, steps).tolist(), *theirs))]
    )


def _witnessed(pair: Levels, step: Shift) -> Estimate | None:
    if step not in pair.shifts:
        return None
    seen, steps = pair.seen(STATION), pair.steps_of(STATION)
    lengths = np.diff(np.searchsorted(seen, steps), prepend=0, append=len(seen))
    if lengths[steps.index(step.month) :][:2].min() < LEAST_MONTHS_APART // 2:
        return None
    return _size(pair, step)


def _blind(levels: Levels) -> list[list[int]]:
    """The months that no neighbour spans with enough on both sides, but for the few at the period's ends."""
    blind = np.ones(levels.months, bool)
    for seen in map(levels.seen, range(1, len(levels.weights))):
        blind[seen[LEAST_MONTHS_APART] : seen[-LEAST_MONTHS_APART] + 1] = False
    return [
        [first, stop]
        for first, stop in runs(blind)
        if (first > 0 and stop < levels.months) or stop - first > LEAST_MONTHS_APART + _SAME_TIME
    ]


def _detectable(levels: Levels) -> float:
    seen = levels.seen(STATION)
    stretch = max(np.split(seen, np.searchsorted(seen, levels.steps_of(STATION))), key=len)
    # Of three places, since the middle itself may be blind.
    steps = [Shift(STATION, int(stretch[len(stretch) * tenths // 10])) for tenths in (4, 5, 6)]
    return max(_FINDABLE * min(levels.changed(add=[step]).estimate(step).standard_error for step in steps), LEAST_SIZE)
