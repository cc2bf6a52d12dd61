"""Tells a station's corrections and next days from another station's file."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, describe_dates, quoted
from degreedesk.ingest.quality.climate import comparable, departures
from degreedesk.ingest.readings import Source, same_station
from degreedesk.ingest.record import SAME, Record
from degreedesk.quant.numerics.arrays import Floats, Mask
from degreedesk.quant.numerics.runs import run_lengths
from degreedesk.quant.products.resolution import Resolution
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.warnings import WarningCode

# More than rounding to a whole degree moves a value; and than the midpoint usually lies from the reported mean.
_DIFFERENT, _VERY_DIFFERENT = 0.5, 1.5
# Many days are a week that makes a quarter of those in common, or half of any year's worth.
_SOME_DAYS, _SHARE, _MANY_DAYS, _YEAR = 7, 0.25, 180, 365
_SHARE_BY_ANOTHER_RULE = 0.4
# By the number of new days, the standard deviations that the wildest real weather stays within.
_LIMITS = {1: 6.5, 30: 6.5, 90: 6.25, 180: 5.0, 365: 4.0, 730: 3.6}
# Heat waves stay nearer than cold ones: in temperature alone, within this.
_WARMEST = 5.1
# The limit where something else speaks of another station too.
_SUSPICIOUS = 2.7
_SHORTEST_CODE = 8


class _Mismatch(NamedTuple):
    code: WarningCode
    cause: str


class _Overlap(NamedTuple):
    """The days that both have, but for doubted ones, which any value may correct.

    `changes` has a row for each element, and more than `least` is a difference.
    """

    common: Mask
    changes: Floats
    least: float

    @classmethod
    def of(cls, upload: Record, held: Record) -> "_Overlap":
        before = held.between(upload.start, upload.end).observed
        changes, least = upload.values - before.values, _DIFFERENT
        # Extremes replace no stored mean, but they are of the same weather.
        if np.isnan(changes).all():
            changes, least = np.subtract(*comparable(upload, before))[None], _VERY_DIFFERENT
        common = np.logical_or.reduce(np.isfinite(changes))
        return cls(common, changes[:, common], least)

    @property
    def far(self) -> Mask:
        return np.logical_or.reduce(np.abs(self.changes) > self.least + SAME)

    @property
    def foreign(self) -> Mask:
        """A correction leaves some of a day's values as they were."""
        return self.far & ~(np.abs(self.changes) < SAME).any(axis=0)

    @property
    def disagrees(self) -> bool:
        """Of a few days: hardly a value is as it was, and they differ by much."""
        sizes = np.abs(self.changes[np.isfinite(self.changes)])
        return bool(len(sizes) and np.mean(sizes < SAME) < 1 / 3 and sizes.mean() > 2 * self.least)

    @property
    def agrees(self) -> bool:
        return len(self.far) >= _SOME_DAYS and self.far.mean() < _SHARE


def is_same_station(newer: Record, fitted: Record) -> bool:
    """Whether the values of `newer` would be taken, by default, as an upload to a station that holds `fitted`."""
    return _mismatch(newer, fitted, _Overlap.of(newer, fitted), None) is None


def check_replacement(
    upload: Record,
    held: Record,
    sources: Sequence[Source],
    earlier: Mapping[str, str],
    options: UploadOptions,
    findings: Findings,
) -> None:
    """`upload` has its doubts marked. `earlier` are the stations that earlier uploads named, each with its format."""
    overlap, source = _Overlap.of(upload, held), next((source for source in sources if source.station), None)
    mismatch = renamed = None
    if source and len(held) and not overlap.agrees and (found := _other_name(source, earlier)):
        renamed, is_other = found
        mismatch = _Mismatch(WarningCode.SOURCE_STATION_CHANGED, renamed) if is_other else None
    mismatch = _mismatch(upload, held, overlap, renamed) or mismatch
    if mismatch and options.if_different == "refuse":
        remedy = "Upload it to a new station or, if it is this one's, set `if_different=warn`"
        raise Refusal(ErrorCode.OTHER_STATION, f"{mismatch.cause}. Nothing was stored. {remedy}.", "if_different")
    if mismatch:
        findings.note(mismatch.code, f"{mismatch.cause}. If this was not meant, undo the upload.")
    if renamed and not (mismatch and mismatch.code is WarningCode.SOURCE_STATION_CHANGED):
        findings.note(WarningCode.SOURCE_STATION_CHANGED, f"{renamed}. Check that they are the same place.")


def _other_name(source: Source, earlier: Mapping[str, str]) -> tuple[str, bool] | None:
    """The change of name in words, and whether it cannot be meant. Each provider has its own code for a place."""
    name = source.station or ""
    if not earlier or any(_is_one_name(name, other) for other in earlier):
        return None
    rivals = [other for other, format in earlier.items() if format == source.format or _are_codes_alike(name, other)]
    before = quoted([*rivals, *earlier][0])
    return f"This upload is of the station {quoted(name)}, and an earlier one was of {before}", bool(rivals)


def _is_one_name(one: str, other: str) -> bool:
    """Also `GHCND:USW00094846` and its code alone, or `Berlin` and `Berlin Tempelhof`."""
    ours, theirs = (set(re.findall(r"\w+", name.casefold())) for name in (one, other))
    return same_station(one, other) or ours <= theirs or theirs <= ours


def _are_codes_alike(one: str, other: str) -> bool:
    """As GHCN's are, in each of its formats."""
    ours, theirs = (re.sub(r"[A-Z]", "A", re.sub(r"\d", "0", name.rpartition(":")[2])) for name in (one, other))
    return ours == theirs and len(ours) >= _SHORTEST_CODE


def _mismatch(upload: Record, held: Record, overlap: _Overlap, renamed: str | None) -> _Mismatch | None:
    new, held = upload.without(held.between(upload.start, upload.end).filled_days), held.observed
    if not held.present.any():
        return None
    added = int(new.filled_days.sum())
    if _replaces_too_much(upload, overlap, added):
        far, sizes = overlap.far, overlap.changes[np.abs(overlap.changes) > overlap.least + SAME]
        return _Mismatch(
            WarningCode.OTHER_STATION,
            f"Of the {len(far):,} days that the station holds already, {far.sum():,} differ in this upload by more "
            f"than {overlap.least:g} C: typically by {np.median(np.abs(sizes)):.1f} C, at most by "
            f"{np.abs(sizes).max():.1f} C, and on average by {sizes.mean():+.1f} C. It is probably another station's, "
            f"or misdated ({describe_dates(upload.dates[overlap.common][far])})",
        )
    # A fault among a station's own days is only doubted. A week or more that is mostly doubted may be another's.
    if added < _SOME_DAYS or new.doubted.any(axis=0).sum() < added / 2:
        new = new.observed
    suspicious = added >= _SOME_DAYS and bool(renamed or overlap.disagrees)
    return _other_climate(new, held, suspicious) if new.present.any() else None


def _replaces_too_much(upload: Record, overlap: _Overlap, added: int) -> bool:
    far = overlap.far
    if len(far) < _SOME_DAYS:
        # A file that goes on from the record's last days has those days as they were, or nearly.
        return 2 <= len(far) <= added and overlap.disagrees and far.sum() >= max(2, len(far) / 2)
    if overlap.least == _VERY_DIFFERENT:
        return bool(far.sum() >= max(_SOME_DAYS, _SHARE_BY_ANOTHER_RULE * len(far)))
    # Corrections are of days here and there.
    days = np.zeros(len(upload), bool)
    days[overlap.common] = overlap.foreign
    sums = np.cumsum(far)
    in_a_year = sums - np.r_[np.zeros(_YEAR), sums][: len(sums)]
    return bool((run_lengths(days) > 1).sum() >= max(_SOME_DAYS, _SHARE * len(far)) or in_a_year.max() >= _MANY_DAYS)


def _other_climate(new: Record, held: Record, suspicious: bool) -> _Mismatch | None:
    if not (found := departures(new, held)):
        return None
    days, distance = found[0].days, np.sqrt(sum(each.distance**2 for each in found))
    regridded = distance > _SUSPICIOUS and days >= _SOME_DAYS and _is_regridded(new.trimmed(), held)
    limit = _SUSPICIOUS if suspicious or regridded else np.interp(days, [*_LIMITS], [*_LIMITS.values()])
    if distance <= limit and found[0].deviations.mean() <= _WARMEST:
        return None
    traits = "; ".join(
        f"their {each.trait} averages {each.found:.1f} C, and the station's {each.usual:.1f} C"
        for each in found
        if each.distance > distance / 2
    )
    grid = "; and only one of the two was read in Fahrenheit" * bool(regridded)
    when = describe_dates(new.dates[new.filled_days])
    cause = f"The new days ({when}) are not of this station's climate for the time of year: {traits}{grid}"
    return _Mismatch(WarningCode.OTHER_CLIMATE, f"{cause}. They are probably another station's, or misdated")


def _is_regridded(new: Record, held: Record) -> bool:
    """Whether one was read in degrees Fahrenheit and the other never was, in the years in which they are nearest."""
    kinds = []
    for part in (new.near(held.end, _YEAR), held.near(new.start, _YEAR)):
        readings = part.readings(part.default_rule)
        eras = readings.eras if readings else []
        kinds.append({era.resolution in (Resolution.WHOLE_F, Resolution.HALF_F) for era in eras})
    return all(kinds) and kinds[0].isdisjoint(kinds[1])
