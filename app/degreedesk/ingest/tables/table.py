"""A header, and the columns beneath it."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

import numpy as np
from propcache import cached_property

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import listed, quoted
from degreedesk.ingest.formats.text import View
from degreedesk.ingest.tables.column import Collector, Column
from degreedesk.ingest.words.numbers import is_error
from degreedesk.ingest.words.spelling import bare_key, key
from degreedesk.quant.numerics.arrays import Ints, Mask

_BATCH_ROWS = 128
_FORMS: tuple[Callable[[str], str], ...] = (str.strip, key, bare_key)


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
        """The columns that a client means by a number or a name: the whole, or one of the header's rows'."""
        for form, names in product(_FORMS, (self.names, *self.rows)):
            if form(wanted) and (found := [at for at, name in enumerate(names) if form(name) == form(wanted)]):
                return found
        return [int(wanted) - 1] if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names) else []

    def heading(self, column: int) -> str:
        """All that the header's rows say of a column."""
        return " ".join(row[column] for row in self.rows if column < len(row)) or self.names[column]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row) and row[column].strip()]

    def describe(self, columns: Iterable[int] | None = None) -> str:
        columns = range(len(self.names)) if columns is None else columns
        return listed([f"{at + 1} {quoted(self.names[at])}" for at in columns], 40)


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

    def refusal(self, row: int, cause: str) -> Refusal:
        return Refusal(ErrorCode.UNREADABLE_ROW, f"Line {self.lines[row]}: {cause}")


def read_table(view: View, header: Header, wanted: set[int]) -> Table:
    """Keeps only the `wanted` columns."""
    collectors = {at: Collector() for at in wanted}
    lines, widths, rows = array("i"), array("i"), view.rows()
    # A batch at a time, so that a row costs no call of a function of ours.
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers, cells = [row[0] for row in batch], [row[1] for row in batch]
        counts = [len(header.names)] * len(batch)
        if numbers[0] <= header.line or not _are_regular(cells, header):
            kept = list(_data_rows(batch, header))
            numbers, counts, cells = [row[0] for row in kept], [row[1] for row in kept], [row[2] for row in kept]
        lines.fromlist(numbers)
        widths.fromlist(counts)
        for at, collector in collectors.items():
            collector.add([row[at] for row in cells])
    columns = {at: collectors.pop(at).column() for at in wanted}
    return Table(header, columns, np.asarray(lines), np.asarray(widths))


def _are_regular(rows: list[list[str]], header: Header) -> bool:
    """If so, `_data_rows` would give each as it is."""
    if set(map(len, rows)) != {len(header.names)} or any(row in rows for row in header.rows):
        return False
    firsts = [row[0] for row in rows]
    return all(map(str.strip, firsts)) and "#" not in "".join(firsts)


def _data_rows(rows: list[tuple[int, list[str]]], header: Header) -> Iterator[tuple[int, int, list[str]]]:
    """Each with its line and its width, which leaves out empty cells beyond the header's."""
    width = len(header.names)
    for line, cells in rows:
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
