"""Weighs the units that numbers may be in, by the station's season, its nearest days and its usual unit."""

import numpy as np

from degreedesk.ingest.quality.climate import CLIMATE_DAYS, comparable
from degreedesk.ingest.quality.seasons import Seasons, day_of_year, days_in_season
from degreedesk.ingest.record import TMAX, TMIN, Record
from degreedesk.ingest.units.scales import Scale
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.schemas.stations.upload_options import TemperatureUnit

# A season is known from this many days, or for this many days from one that is stored.
_KNOWN_DAYS, _NEAR_DAYS = 10, 7
# A day's anomaly keeps this share of the day before's, and weather persists for this many days.
_PERSISTENCE, _SPELL_DAYS = 0.7, 6.0
# In logarithms, the spread of one day's range, and of a provider's own way with it.
_RANGE_NOISE = 0.4, 0.2
# Weather's tails are heavier than the normal distribution's: Student's, with these degrees of freedom.
_FREEDOM = 12
# The log-likelihood by which a unit must lead another: the station's usual one, any one, and one against the usual.
_USUAL_LEAD, _LEAD, _UNUSUAL_LEAD = 2.5, 4.0, 7.0
# A reading this unlikely is a fault's, and no reason to doubt the usual unit.
_INCREDIBLE = -9.0


def likely_scales(raw: Record, scales: list[Scale], held: Record, usual: TemperatureUnit | None) -> list[Scale] | None:
    """Those that the station does not rule out. None if it does not know the time of year."""
    if (scores := log_likelihoods(raw, scales, held)) is None:
        return None

    def rules_out(one: Scale, other: Scale) -> bool:
        if one.unit == usual != other.unit:
            return scores[one] > scores[other] + _USUAL_LEAD or scores[other] < min(_INCREDIBLE, scores[one] + _LEAD)
        return scores[one] > scores[other] + (_UNUSUAL_LEAD if other.unit == usual != one.unit else _LEAD)

    return [scale for scale in scales if not any(rules_out(other, scale) for other in scales)]


def log_likelihoods(raw: Record, scales: list[Scale], held: Record) -> dict[Scale, float] | None:
    """Of the days' level and of their range. A frost read as Celsius is a leap from the day before, and too wide."""
    if not len(held):
        return None
    held = held.near(raw.start, CLIMATE_DAYS)
    levels, known_levels = comparable(raw, held)
    at, known = np.flatnonzero(np.isfinite(levels)), np.flatnonzero(np.isfinite(known_levels))
    if not (len(at) and len(known)):
        return None
    days, known_days = day_of_year(raw.dates[at]), day_of_year(held.dates)
    places = at + (raw.start - held.start).days
    nearest = np.rint(np.interp(places, known, np.arange(len(known)))).astype(int)
    gaps = np.maximum(np.abs(places - known[nearest]), 1)
    judged = (days_in_season(known_days[known])[days] >= _KNOWN_DAYS) | (gaps <= _NEAR_DAYS)
    if not judged.any():
        return None
    at, days, nearest, kept = at[judged], days[judged], known[nearest[judged]], _PERSISTENCE ** gaps[judged]
    seasons = Seasons.of(known_days[known], known_levels[known])
    expected = seasons.mean[days] + kept * (known_levels[nearest] - seasons.mean[known_days[nearest]])
    share = _SPELL_DAYS / (len(at) + _SPELL_DAYS - 1)
    noise = np.sqrt(np.mean(1 - kept**2) * max(share, 0.2)) * seasons.spread[days].mean()
    ranges, known_ranges = _ranges(raw)[at], _ranges(held)
    ranged, known = ranges > 0, np.flatnonzero(known_ranges > 0)
    ranged &= days_in_season(known_days[known])[days] >= _KNOWN_DAYS
    if ranged.any():
        usual = Seasons.of(known_days[known], known_ranges[known]).mean[days[ranged]]
        widths = np.log(np.median(ranges[ranged] / usual))
    scores = {}
    for scale in scales:
        degree = np.ptp(scale.to_celsius(np.arange(2.0)))
        scores[scale] = _student(np.median(scale.to_celsius(levels[at]) - expected) / noise) + np.log(degree)
        if ranged.any():
            daily, lasting = _RANGE_NOISE
            width = (widths + np.log(degree)) / np.sqrt(daily**2 / ranged.sum() + lasting**2)
            # An overcast day has almost no range, so only a wide one says much.
            scores[scale] += _student(width if width > 0 else width / 1.5)
    return scores


def _ranges(record: Record) -> Floats:
    return record.values[TMAX] - record.values[TMIN]


def _student(deviations: float) -> float:
    return float(-(_FREEDOM + 1) / 2 * np.log1p(deviations**2 / _FREEDOM))
