"""How far new days lie from a station's climate: in their level, their daily range and their change from day to day."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from degreedesk.ingest.quality.seasons import Seasons, day_of_year, days_in_season
from degreedesk.ingest.record import SAME, TMAX, TMIN, Record
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.numerics.runs import run_lengths

CLIMATE_DAYS, _MOST_DAYS = 20 * 365, 730
_SEASON_DAYS, _KNOWN_DAYS, _STUCK_DAYS = 91, 25, 4
# A day counts for at most this many spreads, or this many times the usual, so that a slip decides nothing.
_MOST_SPREADS, _MOST_RATIO = 8.0, 4.0
# Celsius by which a climate may have moved: in any case, and for each year between the new days and the known ones.
_DRIFT, _YEARLY_DRIFT = 0.5, 0.03
# The days for which weather persists.
_SPELL_DAYS = 6.0
# In logarithms, the spread of one day's range or step, and what no number of days averages out.
_RANGE_NOISE, _STEP_NOISE = (0.45, 0.06), (0.85, 0.07)
_CALM = 1.25


@dataclass(frozen=True)
class Departure:
    """Of one trait: the new days' mean and the station's for those times of year, and how far apart they are."""

    trait: str
    found: float
    usual: float
    days: int
    # In standard deviations, for each three months: a year's mean hides a hotter summer and a colder winter.
    deviations: Floats

    @property
    def distance(self) -> float:
        return float(np.sqrt(np.mean(self.deviations**2)))


def comparable(new: Record, held: Record) -> tuple[Floats, Floats]:
    """The level of each day of both, by the same elements if they have any in common."""
    ours, theirs = (np.vstack([(each.values[TMAX] + each.values[TMIN]) / 2, each.values]) for each in (new, held))
    shared = np.minimum(np.isfinite(ours).sum(axis=1), np.isfinite(theirs).sum(axis=1) / 2)
    if shared.any():
        row = np.argmax(shared >= shared.max() / 2)
        return ours[row], theirs[row]
    return np.fmax(ours[0], ours[-1]), np.fmax(theirs[0], theirs[-1])


def departures(new: Record, held: Record) -> list[Departure]:
    """`new` has only days that `held` lacks. Empty if the station does not know their time of year."""
    new, held = _nearest(new, held)
    levels, known_levels = comparable(new, held)
    days, known_days = day_of_year(new.dates), day_of_year(held.dates)
    known = np.isfinite(known_levels)
    counts = days_in_season(known_days[known])[days]
    levels = np.where(counts >= _KNOWN_DAYS, levels, np.nan)
    if not (judged := np.isfinite(levels)).any():
        return []
    # The climate of a few years is itself uncertain.
    widening = np.sqrt(1 + 2 * 31 / np.median(counts[judged]))
    seasons = Seasons.of(known_days[known], known_levels[known])
    usual, spread = seasons.mean[days[judged]], seasons.spread[days[judged]]
    anomalies, lengths = _by_season(np.clip((levels[judged] - usual) / spread, -_MOST_SPREADS, _MOST_SPREADS))
    days_apart = np.flatnonzero(judged).mean() + (new.start - held.start).days - np.flatnonzero(known).mean()
    drift = (_DRIFT + _YEARLY_DRIFT * abs(days_apart) / 365) / _by_season(spread)[0]
    noise = np.sqrt(_SPELL_DAYS / (lengths + _SPELL_DAYS - 1) * widening**2 + drift**2)
    found = [Departure("temperature", levels[judged].mean(), usual.mean(), lengths.sum(), anomalies / noise)]
    steps = map(_steps, (levels, known_levels))
    ranges = (each.values[TMAX] - each.values[TMIN] for each in (new, held))
    for trait, (ours, theirs), (daily, lasting) in (
        ("daily range", ranges, _RANGE_NOISE),
        ("change from day to day", steps, _STEP_NOISE),
    ):
        known = theirs >= 0
        given = (ours >= 0) & (days_in_season(known_days[known])[days] >= _KNOWN_DAYS)
        if given.any() and theirs[known].any():
            usual = np.maximum(Seasons.of(known_days[known], theirs[known]).mean[days[given]], 0.1)
            ratios, lengths = _by_season(np.minimum(ours[given] / usual, _MOST_RATIO))
            # A few calm days are no evidence, though their logarithm is far out.
            logs = np.log((ratios * lengths + 2) / (lengths + 2))
            noise = np.sqrt(daily**2 / (lengths + 2) + lasting**2) * widening
            # A blocked pattern keeps the weather calm for months, so calm says less than rough weather does.
            noise *= np.where(logs < 0, _CALM, 1) if len(logs) == 1 else 1
            found.append(Departure(trait, ours[given].mean(), usual.mean(), lengths.sum(), logs / noise))
    return found


def _nearest(new: Record, held: Record) -> tuple[Record, Record]:
    """Of each, the years that are nearest to the other."""
    new = new.trimmed()
    before, after = new.between(new.start, min(new.end, held.start)), new.between(max(new.start, held.end), new.end)
    if before.present.sum() > max(after.present.sum(), new.present.sum() / 3):
        new = before.trimmed()
        new = new.between(max(new.start, new.end - timedelta(_MOST_DAYS)), new.end)
    else:
        new = after.trimmed() if after.present.sum() > new.present.sum() / 3 else new
        new = new.between(new.start, min(new.end, new.start + timedelta(_MOST_DAYS)))
    return new, held.near(new.start, CLIMATE_DAYS)


def _steps(levels: Floats) -> Floats:
    """A value that is stuck shows no climate."""
    steps = np.abs(np.diff(levels, prepend=np.nan))
    return np.where(run_lengths(steps < SAME) >= _STUCK_DAYS, np.nan, steps)


def _by_season(values: Floats) -> tuple[Floats, Ints]:
    """The mean and the length of each part of about three months."""
    parts = np.array_split(values, max(round(len(values) / _SEASON_DAYS), 1))
    return np.array([part.mean() for part in parts]), np.array([len(part) for part in parts])
