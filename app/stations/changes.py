"""What a revision does to a station's record."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from app.stations.record import EMPTY, Record


class Action(StrEnum):
    """What made a revision."""

    UPLOAD = "upload"
    REMOVAL = "removal"
    RESTORE = "restore"


@dataclass(frozen=True)
class Changes:
    """Counts of values, of which a day has up to three."""

    added: int
    corrected: int
    removed: int

    @classmethod
    def between(cls, before: Record, after: Record) -> "Changes":
        old, new = whole_years(before, after)
        corrected = old.present & new.present & (old.values != new.values)
        return cls(*(int(mask.sum()) for mask in (new.present & ~old.present, corrected, old.present & ~new.present)))

    def __bool__(self) -> bool:
        return bool(self.added or self.corrected or self.removed)


def whole_years(first: Record, second: Record) -> tuple[Record, Record]:
    """Both records over the same calendar years."""
    ends = [day for record in (first, second) if len(record) for day in (record.start, record.end)] or [EMPTY.start]
    start, end = date(min(ends).year, 1, 1), date(max(ends).year, 12, 31)
    return first.between(start, end), second.between(start, end)
