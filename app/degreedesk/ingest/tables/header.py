"""Finds a table's header among title lines, and with it the separator."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, zip_longest

from degreedesk.errors import ErrorCode
from degreedesk.ingest.dates.cells import names_a_month, parse_stamp
from degreedesk.ingest.findings import quoted
from degreedesk.ingest.formats.text import View
from degreedesk.ingest.providers import reader_for
from degreedesk.ingest.providers.noaa import ghcn
from degreedesk.ingest.readings import NoTableError
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Header
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.numbers import is_blank, is_number
from degreedesk.ingest.words.spelling import bare_key
from degreedesk.schemas.stations.upload_options import UploadOptions

SEARCHED_LINES = 400
_MOST_COLUMNS = 1000
_MOST_HEADER_ROWS = 6
_MOST_BLOCKS = 25
SAMPLE_ROWS = 20
# A row beneath these says how they are written, and is no part of their name.
_OWN_NAMES = {
    *(*vocabulary.DATE, *vocabulary.YEAR, *vocabulary.MONTH, *vocabulary.DAY_OF_YEAR),
    *(*vocabulary.TIME, *vocabulary.STATION),
} - {"m"}

_Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Found:
    view: View
    header: Header
    reader: Reader


def find_header(views: Iterable[View], options: UploadOptions) -> Found:
    """The first of the headers that make most sense."""
    best, best_score, first_line = None, (0.0, 0.0), ""
    for view in views:
        rows = [row for row in islice(view.rows(), SEARCHED_LINES) if any(map(str.strip, row[1]))]
        first_line = first_line or (",".join(rows[0][1]) if rows else "")
        for header in _headers([row for row in rows if len(row[1]) <= _MOST_COLUMNS]):
            if view.by_spaces and not _is_spaced(header):
                continue
            reader = reader_for(header)
            if (score := _score(header, reader, options)) > best_score:
                best, best_score = Found(view, header, reader), score
    if best:
        return best
    if not first_line:
        raise NoTableError(
            ErrorCode.EMPTY_UPLOAD, "The file is empty. Send a table with a date and temperatures in each row."
        )
    raise NoTableError(
        ErrorCode.UNRECOGNISED_FILE,
        f"No table of dates and temperatures was found in the first {SEARCHED_LINES} lines; the file begins "
        f"{quoted(first_line)}. It needs a header such as date,tmax,tmin, and in each row as many cells as the header, "
        "separated by commas, semicolons, tabs, bars or spaces.",
    )


def holds_dated_rows(view: View) -> bool:
    """Whether any row has a date or a year beside a number, and few words: prose has none such."""
    for _, cells in islice(view.rows(), SEARCHED_LINES):
        filled = [cell for cell in cells[:40] if cell.strip()]
        figures = [cell for cell in filled if is_number(cell) or parse_stamp(cell)]
        dated = any(parse_stamp(cell) or re.fullmatch(r"(1[789]|2[01])\d\d", cell.strip()) for cell in figures)
        if dated and len(figures) >= 2 and len(figures) > len(filled) / (1.5 if view.by_spaces else 4):
            return True
    return False


def _score(header: Header, reader: Reader, options: UploadOptions) -> tuple[float, float]:
    """First what is needed for reading, then how much else is understood."""
    dates = header.named(options.date_column) if options.date_column else reader.dates(header)
    candidates = reader.candidates(header)
    named = sum(bool(header.named(name)) for name in options.element_columns if name)
    measured = len(candidates) + named + (reader.long_form(header) is not None)
    needed = (bool(dates) or reader.is_monthly(header)) + 1.5 * bool(measured)
    units = sum(vocabulary.name_clue(header.names[columns[0]]) is not None for columns in candidates.values())
    rivals = any(len(columns) > 1 for columns in candidates.values())
    understood = measured + 10 * (not reader.is_general) + units / 10 - 0.6 * rivals
    # Among headers that cannot be read, the one that a refusal should show: the table's own, with all its rows.
    aligned = sum(len(row) == len(header.names) for row in header.sample) / SAMPLE_ROWS
    whole = bool(header.rows) if measured else len(header.rows) + 10 * (_names_the_date(header.rows) + aligned)
    return needed, needed and understood + whole / 100


def _headers(rows: list[_Row]) -> Iterator[Header]:
    if rows and (names := ghcn.long_form_names(rows[0][1])):
        yield Header(names, [], [cells for _, cells in rows[:SAMPLE_ROWS]], 0)
        return
    is_data = [holds_data(cells) for _, cells in rows] + [True]
    starts = [at for at in range(len(is_data)) if is_data[at] and not (at and is_data[at - 1])]
    for start in starts[:_MOST_BLOCKS] + starts[_MOST_BLOCKS:][-1:]:
        sample = [cells for _, cells in rows[start : start + SAMPLE_ROWS]]
        for top in range(start - 1, max(start - 1 - _MOST_HEADER_ROWS, -1), -1):
            if len(rows[top][1]) < 2 or (top and not is_data[top - 1] and _goes_on(rows[top][1], rows[top - 1][1])):
                continue
            preamble = [" ".join(cells).strip()[:500] for _, cells in rows[:top]]
            stack = [cells for _, cells in rows[top:start] if len(cells) > 1 and not _is_rule(cells)]
            above = _spread(rows[top - 1][1]) if top else []
            if stack and not _begins_with_a_title(stack):
                yield Header(_stacked(stack), preamble, sample, rows[start - 1][0], stack, above)
            # With no figure below, the rows are data that cannot be read.
            if len(stack) > 1 and not sample and not _names_the_date(stack[1:]):
                yield Header(_stacked(stack[:1]), preamble, sample, rows[top][0], stack[:1], above)
        if sample and len(sample[0]) > 1:
            # No names at all: options can still give the columns by number.
            preamble = [" ".join(cells).strip()[:500] for _, cells in rows[:start]]
            if start == 0 or not any(len(cells) == len(sample[0]) for _, cells in rows[:start]):
                yield Header([""] * len(sample[0]), preamble, sample, rows[start][0] - 1)


def holds_data(cells: list[str]) -> bool:
    return len(cells) > 1 and any(_is_figure(cell) for cell in cells[:40] if len(cell) <= 80)


@lru_cache(maxsize=4096)
def _is_figure(cell: str) -> bool:
    return bool(re.search(r"\d", cell) and (is_number(cell) or parse_stamp(cell) or names_a_month(cell)))


def _goes_on(row: list[str], above: list[str]) -> bool:
    """Whether a row belongs to the names above it, as one of units or statistics does: `Avg` alone is no name."""
    if len(row) != len(above) or _names_the_date([row]) or sum(bool(cell.strip()) for cell in above) < 2:
        return False
    named = any(bare_key(cell) in _OWN_NAMES for cell in row)
    temperature = any(found.says_temperature for found in map(vocabulary.meaning, row) if found)
    return not named and (_names_the_date([above]) or not temperature)


def _begins_with_a_title(stack: list[list[str]]) -> bool:
    """A title with a separator in it passes for an upper row of names, but over a row that is whole without it."""
    names = [cell.strip() for cell in stack[-1] if cell.strip()]
    is_whole = _names_the_date(stack[-1:]) and len(set(names)) == len(names)
    return len(stack) > 1 and is_whole and bool(stack[0][0].strip()) and not _names_the_date(stack[:1])


def _names_the_date(rows: Sequence[list[str]]) -> bool:
    return any(bare_key(cell) in vocabulary.DATE for row in rows for cell in row)


def _is_spaced(header: Header) -> bool:
    """Whether spaces alone part the cells, and do not just follow a separator."""
    separated = sum(name.endswith((",", ";")) for name in header.names) > len(header.names) / 2
    separated |= any(name.startswith((",", ";")) for name in header.names)
    return not separated and any(len(row) == len(header.names) for row in header.sample)


def _is_rule(cells: list[str]) -> bool:
    return not "".join(cells).strip("-=_:+ ")


def _spread(cells: list[str]) -> list[str]:
    labels = [""]
    for cell in cells:
        labels.append(cell.strip() or labels[-1])
    return labels[1:]


def _stacked(stack: list[list[str]]) -> list[str]:
    """Joins names to the units or sub-headings beneath them. A merged cell's name stands only in its first column."""
    columns = list(zip_longest(*stack, fillvalue=""))
    tops = [column[0].strip().lstrip("#").strip() for column in columns]
    names = []
    for top, above, column in zip(tops, _spread(tops), columns, strict=True):
        rest = " ".join(cell.strip() for cell in column[1:] if not is_blank(cell))
        names.append(top if bare_key(top) in _OWN_NAMES or not rest else f"{above} {rest}".strip())
    return names
