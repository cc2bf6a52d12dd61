"""Merges an upload with what is stored, and marks the values that are doubted or vouched for."""

from collections.abc import Iterable
from datetime import timedelta

import numpy as np

from degreedesk.ingest.findings import Findings
from degreedesk.ingest.quality.suspicions import Suspicion, suspicions
from degreedesk.ingest.record import CONFIRMED, DOUBTED, PLAIN, Record
from degreedesk.quant.numerics.arrays import Mask
from degreedesk.quant.numerics.runs import neighbours, runs_of, within_runs

# Beside one mild winter a real cold wave looks like a fault, so new days are set beside many.
_CONTEXT = timedelta(8 * 365)
# A fault that lasts looks ever more like weather, so only so many days are freed by the days that follow them.
_MOST_FREED = 21
_LEAP = 7.0  # degrees in a day
_REMEDY = (
    "They are doubted, and count as missing. Upload the right values or, if these are right, confirm them: send them "
    "again with `check_values=false`, or post their period to /v1/stations/{id}/confirm."
)


def merged_with_doubts(upload: Record, held: Record, check_values: bool, findings: Findings) -> Record:
    """A new day is also evidence on the stored days beside it: it shows a front to be one, and a spike too."""
    merged = held.updated(upload)
    span = max(merged.start, upload.start - _CONTEXT), min(merged.end, upload.end + _CONTEXT)
    before, after, sent = held.between(*span), merged.between(*span), upload.between(*span).present
    changed = sent & (before.values != after.values)
    found = [*suspicions(after)]
    by_values = _any_of(found, after)
    for dates, element, code, cause in findings.doubts:
        found.append(Suspicion(np.isin(after.dates, dates) & sent[element], element, code, cause))
    suspect = _any_of(found, after)
    if not check_values:
        after = after.marked(changed | (sent & (suspect | after.doubted)), CONFIRMED)
    cleared = after.doubted & ~suspect
    exposed = _runs_beside(by_values, changed) & ~sent
    freed = _runs_beside(cleared, changed & ~before.present, _MOST_FREED)
    freed |= _runs_beside(cleared, changed, _MOST_FREED) & sent
    freed &= ~_leaps_back(freed, after)
    if (exposed | freed).any():
        # Only a verdict that this upload turns counts. Others rest on a file, or are of values stored unmarked.
        suspected_before = _any_of(suspicions(before), before)
        exposed, freed = exposed & ~suspected_before, freed & suspected_before
    doubted = ((suspect & sent) | exposed) & ~after.confirmed
    for days, element, code, cause in found:
        findings.on(after.dates[days & doubted[element]], code, f"{cause}. {_REMEDY}")
    marks = merged.marks.copy()
    marks[:, merged.within(*span)] = after.marked(doubted, DOUBTED).marked(freed, PLAIN).marks
    return Record(merged.start, merged.values, marks)


def _any_of(found: Iterable[Suspicion], record: Record) -> Mask:
    suspect = np.zeros_like(record.present)
    for each in found:
        suspect[each.element] |= each.days
    return suspect


def _leaps_back(chosen: Mask, record: Record) -> Mask:
    """The single days after which the weather returns at once, as it does not after a front."""
    found = []
    for row, values in zip(chosen, record.values, strict=True):
        starts, stops = runs_of(row)
        out, back = np.abs(neighbours(values, starts, stops) - [values[starts], values[stops - 1]])
        leaps = (stops - starts == 1) & (back > np.fmax(out / 2, _LEAP))
        found.append(within_runs(starts[leaps], stops[leaps], len(row)))
    return np.array(found)


def _runs_beside(chosen: Mask, others: Mask, longest: float = np.inf) -> Mask:
    """The runs of `chosen` values that include or adjoin a day with one of the `others`."""
    counts, found = np.r_[0, np.cumsum(np.pad(others.any(axis=0), 1))], []
    for row in chosen:
        starts, stops = runs_of(row)
        kept = (counts[stops + 2] > counts[starts]) & (stops - starts <= longest)
        found.append(within_runs(starts[kept], stops[kept], len(row)))
    return np.array(found)
