"""What an upload's readers and checks have to say, gathered for its report."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.arrays import Dates, Ints
from degreedesk.warnings import ResultWarning, WarningCode

LISTED = 12


def listed(items: list[str] | Ints, most: int = LISTED, total: int | None = None) -> str:
    """`total` is their number, if `items` are only the first."""
    rest = (total or len(items)) - most
    more = f" and {rest:,} more" if rest > 0 else ""
    return ", ".join(map(str, items[:most])) + more


def quoted(text: str) -> str:
    """A file's text, short and printable enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def describe_dates(dates: Dates) -> str:
    """For example "3 days: 2020-01-01 to 2020-01-02, 2020-03-01"."""
    days = np.unique(dates)
    breaks = np.flatnonzero(np.diff(days).astype(int) > 1)
    spans = zip(days[np.r_[0, breaks + 1]].astype(str), days[np.r_[breaks, -1]].astype(str), strict=True)
    texts = [first if first == last else f"{first} to {last}" for first, last in spans]
    return f"{len(days):,} day{'s' * (len(days) > 1)}: {listed(texts)}"


class Doubt(NamedTuple):
    """What a reader holds against the values of one element, which only the file shows."""

    dates: Dates
    element: int
    code: WarningCode
    cause: str


class Findings:
    def __init__(self) -> None:
        self.doubts: list[Doubt] = []
        self._dates: dict[tuple[WarningCode, str], list[Dates]] = defaultdict(list)

    def note(self, code: WarningCode, message: str) -> None:
        self._dates.setdefault((code, message), [])

    def on(self, dates: Dates, code: WarningCode, message: str) -> None:
        """Notes `message` if there are any `dates`. The same message from several files is said once."""
        if len(dates):
            self._dates[code, message].append(dates)

    def withdraw(self, dates: Dates, code: WarningCode) -> None:
        """Takes back what was noted of those dates."""
        for key in [key for key, parts in self._dates.items() if key[0] == code and parts]:
            left = np.setdiff1d(np.concatenate(self._dates.pop(key)), dates)
            self.on(left, *key)

    def doubt(self, dates: Dates, element: int, code: WarningCode, cause: str) -> None:
        if len(dates):
            self.doubts.append(Doubt(dates, element, code, cause))

    def days_of(self, code: WarningCode) -> str | None:
        """The days that were noted under `code`, described."""
        dates = [part for (noted, _), parts in self._dates.items() if noted == code for part in parts]
        return describe_dates(np.concatenate(dates)) if dates else None

    def no_values(self) -> Refusal:
        """The refusal of an upload of which nothing is left, with what was noted on the way."""
        reasons = " ".join(warning.message for warning in self.warnings()) or "Every cell is empty."
        return Refusal(ErrorCode.NO_VALUES, f"The upload holds no usable temperature. {reasons}")

    def warnings(self) -> list[ResultWarning]:
        return [
            ResultWarning(code, f"{message} {describe_dates(np.concatenate(dates))}." if dates else message)
            for (code, message), dates in self._dates.items()
        ]
