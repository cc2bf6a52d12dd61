"""Tables that follow each other in one file, each under a header of its own: hours and then days, say."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain, dropwhile, islice, pairwise, takewhile

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.counted_dates import may_be_a_date
from degreedesk.ingest.findings import Findings, listed
from degreedesk.ingest.formats.text import Rows, View
from degreedesk.ingest.limits import too_large
from degreedesk.ingest.readings import NoTableError, Readings, Source
from degreedesk.ingest.tables.header import SEARCHED_LINES, holds_data
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.spelling import bare_key
from degreedesk.warnings import WarningCode

_MOST_TABLES = 10
_MOST_LINES_ABOVE = 50
_END = 2**31


def has_several(view: View) -> bool:
    """As far as the first lines show."""
    return len(_beginnings(islice(view.rows(), SEARCHED_LINES))) > 1


def read_blocks(view: View, read: Callable[[View], list[Source]], findings: Findings) -> list[Source]:
    """A table of something else is passed over. Where two give one value, a day's own beats that of its hours."""
    beginnings = _beginnings(view.rows())
    if len(beginnings) > _MOST_TABLES:
        raise too_large(f"The file holds more than {_MOST_TABLES} tables with different headers")
    if len(beginnings) < 2:
        return read(view)
    sources: list[Source] = []
    passed: dict[int, Refusal] = {}
    for (first, header), (stop, _) in pairwise([(0, beginnings[0][1]), *beginnings[1:], (_END, _END)]):
        # A table with no title of its own shares the lines above the first.
        shared = beginnings[0][1] if first == header else 0
        try:
            sources += read(replace(view, rows=partial(_rows, view, shared, first, stop)))
        except Refusal as error:
            if not isinstance(error, NoTableError) and error.code is not ErrorCode.ONE_READING_A_DAY:
                raise
            passed[header] = error
    if not sources:
        raise next(iter(passed.values()))
    if passed:
        lines = listed(np.array(list(passed)))
        findings.note(WarningCode.ROWS_NOT_READ, f"A table with no daily temperatures was passed over: line {lines}.")
    return [
        replace(source, readings=[_unbeaten(own, source, sources) for own in source.readings]) for source in sources
    ]


def _beginnings(rows: Rows) -> list[tuple[int, int]]:
    """For each header that differs from the one before, the line of its title or else its own, and its own."""
    beginnings: list[tuple[int, int]] = []
    above: list[tuple[int, list[str]]] = []
    names = None
    for line, cells in rows:
        if not holds_data(cells):
            above += [(line, cells)] * (any(map(str.strip, cells)) and len(above) < _MOST_LINES_ABOVE)
        elif above:
            header = next((row for row in above if _dates(row[1], cells)), None)
            if header and header[1] != names:
                names = header[1]
                beginnings.append((above[0][0], header[0]))
            above = []
    return beginnings


def _dates(names: list[str], cells: list[str]) -> bool:
    pairs = zip(names[:40], cells, strict=False)
    return any(may_be_a_date(cell) and bare_key(name) in vocabulary.DATE for name, cell in pairs)


def _rows(view: View, shared: int, first: int, stop: int) -> Rows:
    own = takewhile(lambda row: row[0] < stop, dropwhile(lambda row: row[0] < first, view.rows()))
    return chain(takewhile(lambda row: row[0] < shared, view.rows()), own)


def _unbeaten(own: Readings, source: Source, sources: list[Source]) -> Readings:
    for other in (each for rival in sources if rival.member == source.member for each in rival.readings):
        if other.element == own.element and _rank(other) < _rank(own):
            own = own.where(~np.isin(own.dates, other.dates))
    return own


def _rank(readings: Readings) -> tuple[bool, bool]:
    """The station's own days come first, even if they are made of hours."""
    return bool(len(readings.utc_dates)), readings.from_hours
