"""Finds stretches of days that are written in another unit than the days known to be right."""

from dataclasses import dataclass

import numpy as np

from degreedesk.ingest.quality.seasons import Seasons
from degreedesk.ingest.units.plausibility import possible
from degreedesk.ingest.units.scales import FAHRENHEIT, TENTHS, USUAL_SCALES, Scale
from degreedesk.quant.numerics.arrays import Floats, Ints, Mask
from degreedesk.quant.numerics.runs import run_lengths, runs_of

# A day is telling if it is this far from the season, in spreads and in Celsius, yet ordinary in another unit.
_FAR_SPREADS, _FAR_DEGREES, _NEAR_SPREADS = 4.0, 15.0, 2.5
_TELLING_DAYS, _TELLING_SHARE = 4, 0.25
# No one day counts for more than this log-likelihood, so that a stretch is not cut by a slip.
_MOST_EVIDENCE = 4.0
# Whole numbers among decimals are odd at this many spreads, if they also move this many times as much as usual.
_ODD_SPREADS, _ROUGH = 1.8, 1.6
_WHOLE_DAYS, _DECIMAL_DAYS = 6, 15
_LONGEST_SPELL, _UNIT_JUMP = 31, 8.0
_SEED_DAYS = 5
_MOST_STRETCHES = 50


@dataclass(frozen=True)
class Stretch:
    """Positions among the values given, and the unit that they seem to be in."""

    within: Mask
    scale: Scale


def against(seasons: Seasons, days: Ints, raw: Floats, scale: Scale) -> list[Stretch]:
    celsius = scale.to_celsius(raw)
    distance = seasons.distance(days, celsius)
    far = ((distance > _FAR_SPREADS) & (np.abs(celsius - seasons.mean[days]) > _FAR_DEGREES)) | ~possible(celsius)
    least = min(_TELLING_DAYS, len(raw))
    if far.sum() < least:
        return []
    found = []
    for other in (other for other in USUAL_SCALES if other != scale):
        converted = other.to_celsius(raw)
        other_distance = seasons.distance(days, converted)
        written_so = possible(converted) & (raw % 1 == 0 if other.tenths else True)
        telling = far & written_so & (other_distance < _NEAR_SPREADS)
        stretching = np.log(np.ptp(other.to_celsius(np.arange(2.0))) / np.ptp(scale.to_celsius(np.arange(2.0))))
        evidence = np.clip((distance**2 - other_distance**2) / 2 + stretching, -_MOST_EVIDENCE, _MOST_EVIDENCE)
        evidence[~possible(celsius)] = _MOST_EVIDENCE
        evidence[~written_so] = -_MOST_EVIDENCE
        within = np.zeros(len(raw), bool)
        for _ in range(_MOST_STRETCHES):
            span = _best_span(evidence)
            if telling[span].sum() < max(least, _TELLING_SHARE * (span.stop - span.start)):
                break
            within[span], evidence[span] = not _is_a_spell(celsius, converted, span), -_MOST_EVIDENCE
        if within.any():
            found.append(Stretch(within, other))
    # Where two units explain the same days, the one that explains more is named.
    return sorted(found, key=lambda stretch: -stretch.within.sum())


def within_itself(days: Ints, raw: Floats, scale: Scale) -> list[Stretch]:
    """Trusts ever more days from the start, and then from the end, and sets the others against them."""
    for order in (slice(None), slice(None, None, -1)):
        if found := _from_start(days[order], raw[order], scale):
            return [Stretch(stretch.within[order], stretch.scale) for stretch in found]
    return []


def among_decimals(days: Ints, raw: Floats, scale: Scale) -> list[Stretch]:
    """Runs of whole numbers in a series with decimals. That is half the proof, so they need not be far off."""
    whole = raw % 1 == 0
    in_a_run = run_lengths(whole) >= _WHOLE_DAYS
    if not in_a_run.any() or (~in_a_run).sum() < _DECIMAL_DAYS or whole[~in_a_run].mean() > 0.3:
        return []
    celsius = scale.to_celsius(raw)
    trusted = ~in_a_run & possible(celsius)
    seasons, usual_step = Seasons.of(days[trusted], celsius[trusted]), np.abs(np.diff(celsius[trusted])).mean()

    def misfit(values: Floats, start: int, stop: int) -> tuple[float, float]:
        """The run's distance from the season, and its steps from the day before it to the day after."""
        path = np.r_[celsius[max(start - 1, 0) : start], values, celsius[stop : stop + 1]]
        distance = np.sqrt(np.mean(seasons.distance(days[start:stop], values) ** 2))
        return distance, np.abs(np.diff(path)).mean() / usual_step

    found = []
    for other in (other for other in (TENTHS, FAHRENHEIT) if other != scale):
        within = np.zeros(len(raw), bool)
        for start, stop in zip(*runs_of(in_a_run), strict=True):
            far, rough = misfit(celsius[start:stop], start, stop)
            if far > _ODD_SPREADS and rough > _ROUGH:
                near, smooth = misfit(other.to_celsius(raw[start:stop]), start, stop)
                within[start:stop] = near < far / 1.5 and near < _ODD_SPREADS and smooth < _ROUGH
        found += [Stretch(within, other)] * bool(within.any())
    return found


def _from_start(days: Ints, raw: Floats, scale: Scale) -> list[Stretch]:
    celsius = scale.to_celsius(raw)
    sound = possible(celsius)

    def trusting(trusted: Mask) -> list[Stretch]:
        return against(Seasons.of(days[trusted & sound], celsius[trusted & sound]), days, raw, scale)

    size, positions = _SEED_DAYS, np.arange(len(raw))
    while size < len(raw) and sound[:size].mean() > 0.75:
        if found := trusting(positions < size):
            # A verdict from few days stands only if all the days that it leaves agree.
            rest = ~np.any([stretch.within for stretch in found], axis=0)
            if (rest & sound).sum() >= _SEED_DAYS and (found := trusting(rest)):
                return found
        size += size if size > 400 else size // 2
    return []


def _is_a_spell(celsius: Floats, converted: Floats, span: slice) -> bool:
    """A thaw or a cold snap builds and fades, where a change of unit jumps."""
    if span.start == 0 or span.stop == len(celsius) or span.stop - span.start > _LONGEST_SPELL:
        return False
    beside, ends = celsius[[span.start - 1, span.stop]], [span.start, span.stop - 1]
    return bool(np.abs(celsius[ends] - beside).mean() < np.abs(converted[ends] - beside).mean() + _UNIT_JUMP)


def _best_span(evidence: Floats) -> slice:
    """The consecutive days with the greatest sum."""
    sums = np.r_[0.0, np.cumsum(evidence)]
    stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
    return slice(int(np.argmin(sums[: stop + 1])), stop)
