"""A header, and the columns beneath it."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from app.errors import InvalidError
from app.stations.findings import listed, quoted
from app.stations.readers.numbers import is_error
from app.stations.readers.spelling import bare_key, key
from app.stations.readers.text import View
from app.stations.record import Ints, Mask

_LONGEST_CELL = 200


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
    """Keeps only the `wanted` columns. A row's width leaves out empty cells beyond the header's."""
    width = len(header.names)
    columns: list[tuple[int, dict[str, int], array[int]]] = [(at, {}, array("i")) for at in wanted]
    lines, widths = array("i"), array("i")
    for line, cells in view.rows():
        if line <= header.line or not any(map(str.strip, cells)) or cells in header.rows:
            continue
        if cells[0].startswith("#") and not (is_error(cells[0]) and len(cells) == width):
            continue
        while len(cells) > width and not cells[-1].strip():
            cells.pop()
        lines.append(line)
        widths.append(len(cells))
        cells += [""] * (width - len(cells))
        for at, texts, codes in columns:
            codes.append(texts.setdefault(cells[at][:_LONGEST_CELL], len(texts)))
    read = {at: Column(list(texts), np.asarray(codes)) for at, texts, codes in columns}
    return Table(header, read, np.asarray(lines), np.asarray(widths))
