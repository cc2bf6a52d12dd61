"""Formats that are no table with a header. Each is seen as one, so that it is read and checked as tables are."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.formats.text import Lines, Rows
from degreedesk.ingest.tables.general import Reader


@dataclass(frozen=True)
class FixedFormat:
    """`opening` is found in the file's first lines, and `rows` gives cells under `names`."""

    opening: re.Pattern[str]
    names: list[str]
    rows: Callable[[Lines], Rows]
    reader: Reader
    rows_per_line: int = 1


def record(number: int, line: str, pattern: re.Pattern[str], name: str) -> list[str]:
    if not (found := pattern.match(line)):
        detail = f"Line {number}: this is not a whole record of {name}. Download the file again."
        raise Refusal(ErrorCode.UNREADABLE_ROW, detail)
    return list(found.groups())


def records(lines: Lines, pattern: re.Pattern[str], name: str) -> Rows:
    """The fields of every line that is not blank."""
    return ((number, record(number, line, pattern, name)) for number, line in lines if line.strip())
