"""What a revision does to a station's record."""

from dataclasses import astuple, dataclass
from datetime import date
from enum import StrEnum

from app.stations.record import EMPTY, Record


class Action(StrEnum):
    """What made a revision."""

    UPLOAD = "upload"
    REMOVAL = "removal"
    RESTORE = "restore"
    CONFIRMATION = "confirmation"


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


def whole_years(first: Record, second: Record) -> tuple[Record, Record]:
    """Both records over the same calendar years."""
    ends = [day for record in (first, second) if len(record) for day in (record.start, record.end)] or [EMPTY.start]
    start, end = date(min(ends).year, 1, 1), date(max(ends).year, 12, 31)
    return first.between(start, end), second.between(start, end)
