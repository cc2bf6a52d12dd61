"""What a revision does to a station's record."""

from dataclasses import astuple, dataclass
from datetime import date

import numpy as np

from degreedesk.ingest.record import EMPTY, Record
from degreedesk.quant.numerics.arrays import Mask


@dataclass(frozen=True)
class Changes:
    """Counts of values, of which a day has up to three."""

    added: int
    corrected: int
    removed: int
    doubted: int
    confirmed: int

    @classmethod
    def between(cls, before: Record, after: Record) -> "Changes":
        old, new = whole_years(before, after)
        # A value that moves to another clock's day is corrected too.
        same = (old.values == new.values) & (old.of_utc_days == new.of_utc_days)
        remarked = same & (old.marks != new.marks)
        return cls(
            added=int((new.present & ~old.present).sum()),
            corrected=int((old.present & new.present & ~same).sum()),
            removed=int((old.present & ~new.present).sum()),
            doubted=int((new.doubted & (remarked | ~same)).sum()),
            confirmed=int((remarked & (old.doubted | new.confirmed)).sum()),
        )

    def __bool__(self) -> bool:
        return any(astuple(self))


def reverted(now: Record, steps: list[tuple[Record, Record]]) -> Record:
    """`now` without the first step, each being a record before and after. What has changed since that step stays.

    The other steps are earlier ones that have been undone, the latest first, so that their values do not come back.
    """
    start, end = _span(now, *(record for step in steps for record in step))
    now, reopened = now.between(start, end), None
    for step in steps:
        before, after = (record.between(start, end) for record in step)
        back = (~_same(before, after) | (before.marks != after.marks)) & _same(now, after)
        reopened = back if reopened is None else reopened
        back = back & reopened
        now = Record(start, np.where(back, before.values, now.values), np.where(back, before.marks, now.marks))
    return now.trimmed()


def whole_years(first: Record, second: Record) -> tuple[Record, Record]:
    """Both records over the same calendar years."""
    start, end = _span(first, second)
    return first.between(start, end), second.between(start, end)


def _span(*records: Record) -> tuple[date, date]:
    ends = [day for record in records if len(record) for day in (record.start, record.end)] or [EMPTY.start]
    return date(min(ends).year, 1, 1), date(max(ends).year, 12, 31)


def _same(one: Record, other: Record) -> Mask:
    return (one.values == other.values) | ~(one.present | other.present)
