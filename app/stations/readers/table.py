"""A header, and the columns beneath it."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice
from operator import itemgetter
from typing import Any

import numpy as np

from app.errors import InvalidError
from app.quant.arrays import Ints, Mask
from app.stations.findings import listed, quoted
from app.stations.readers.numbers import is_error
from app.stations.readers.spelling import bare_key, key
from app.stations.readers.text import View

_LONGEST_CELL = 200
_BATCH_ROWS = 128


@dataclass(frozen=True)
class Header:
    names: list[str]
    # The lines above the names, and the first rows beneath them.
    preamble: list[str]
    sample: list[list[str]]
    # The rows to read come after this line.
    line: int
    # The header's own rows, which files joined end to end repeat.
    rows: Sequence[list[str]] = ()
    # The label over each name, where the row above has any. A merged cell's stands over all its columns.
    above: list[str] = field(default_factory=list)

    @cached_property
    def keys(self) -> list[str]:
        return [bare_key(name) for name in self.names]

    def find(self, keys: Iterable[str]) -> int | None:
        """The column of the first of `keys` that is there."""
        return next((self.keys.index(wanted) for wanted in keys if wanted in self.keys), None)

    def named(self, wanted: str) -> list[int]:
        """The columns that a client means by a name or a number."""
        for form in (str.strip, key, bare_key):
            if form(wanted) and (found := [at for at, name in enumerate(self.names) if form(name) == form(wanted)]):
                return found
        return [int(wanted) - 1] if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names) else []

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row) and row[column].strip()]

    def describe(self, columns: Iterable[int] | None = None) -> str:
        columns = range(len(self.names)) if columns is None else columns
        return listed([f"{at + 1} {quoted(self.names[at])}" for at in columns], 40)


@dataclass(frozen=True)
class Column:
    """Each distinct text once, and which of them each row has: a column repeats few texts, and each is parsed once."""

    texts: list[str]
    codes: Ints

    def map(self, function: Callable[[str], Any], dtype: type) -> Any:
        return np.array([function(text) for text in self.texts], dtype)[self.codes]

    def at(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def where(self, keep: Mask) -> "Column":
        used, codes = np.unique(self.codes[keep], return_inverse=True)
        return Column([self.texts[code] for code in used], codes)


@dataclass(frozen=True)
class Table:
    header: Header
    columns: dict[int, Column]
    lines: Ints
    widths: Ints

    def where(self, keep: Mask) -> "Table":
        if keep.all():
            return self
        columns = {at: column.where(keep) for at, column in self.columns.items()}
        return Table(self.header, columns, self.lines[keep], self.widths[keep])

    def refusal(self, row: int, cause: str) -> InvalidError:
        return InvalidError("unreadable_row", f"Line {self.lines[row]}: {cause}")


def read_table(view: View, header: Header, wanted: set[int]) -> Table:
    """Keeps only the `wanted` columns."""
    # A text gets the next code when it is first looked up.
    columns = {at: (defaultdict[str, int](count().__next__), array("i")) for at in wanted}
    lines, widths, rows = array("i"), array("i"), _data_rows(view, header)
    # A batch at a time, so that the loop over cells is the interpreter's own.
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers, counts, cells = zip(*batch, strict=True)
        lines.extend(numbers)
        widths.extend(counts)
        for at, (texts, codes) in columns.items():
            codes.extend(map(texts.__getitem__, map(itemgetter(at), cells)))
    read = {
        at: Column([text[:_LONGEST_CELL] for text in texts], np.asarray(codes))
        for at, (texts, codes) in columns.items()
    }
    return Table(header, read, np.asarray(lines), np.asarray(widths))


def _data_rows(view: View, header: Header) -> Iterator[tuple[int, int, list[str]]]:
    """Each with its line and its width, which leaves out empty cells beyond the header's."""
    width = len(header.names)
    for line, cells in view.rows():
        if line <= header.line or not cells or cells in header.rows:
            continue
        if not cells[0].strip() and not any(map(str.strip, cells)):
            continue
        if cells[0].startswith("#") and not (is_error(cells[0]) and len(cells) == width):
            continue
        if len(cells) == width:
            yield line, width, cells
            continue
        while len(cells) > width and not cells[-1].strip():
            cells.pop()
        yield line, len(cells), cells + [""] * (width - len(cells))
