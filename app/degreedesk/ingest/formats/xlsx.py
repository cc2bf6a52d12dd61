"""Loads the sheets of an xlsx workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache, partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from degreedesk.ingest.formats.sheet import Cells, Sheet
from degreedesk.ingest.limits import MAX_UNPACKED_BYTES, Budget, too_large

_TAG = re.compile(rb"<(?:\w{1,20}:)?(row|c)((?:\s[^<>]*)?)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})0*(\d{1,12})""")
# A cell with content, as spreadsheets write it.
_PLAIN_ROW = re.compile(rb'<(?:\w{1,20}:)?c r="[A-Z]{1,3}(\d{1,7})"[^<>/]*>')
_PLAIN_COLUMN = re.compile(rb'<(?:\w{1,20}:)?c r="([A-Z]{1,3})\d{1,7}"[^<>/]*>')
_GLANCE_BYTES = 2**20
_SHARED_STRING = re.compile(rb"<(?:\w{1,20}:)?si[\s>]")
_FROM_1904 = re.compile(rb"""workbookPr\s[^<>]{0,1000}\bdate1904=["'](?:1|true)""")
_ERROR_TYPE = re.compile(rb""" t=["']e["']""")


def load_sheets(data: bytes, parts: list[bytes], budget: Budget) -> list[Sheet]:
    """Empties `parts`, to make room for the cells."""
    _check_size(parts, budget)
    if any(map(_ERROR_TYPE.search, parts)):
        data = _with_errors_as_text(data, parts)
    # The library applies this to cells that are formatted as dates, and does not tell it.
    from_1904 = any(_FROM_1904.search(part, 0, _GLANCE_BYTES) for part in parts)
    parts.clear()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> Cells:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)  # type: ignore[return-value]

    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    return [
        Sheet(tab.name, tab.visible == SheetVisibleEnum.Visible, partial(load, tab.name), from_1904) for tab in tabs
    ]


def _with_errors_as_text(data: bytes, parts: list[bytes]) -> bytes:
    """The library gives an error cell as an empty one."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as original, zipfile.ZipFile(copy, "w") as archive:
        names = [name for name in original.namelist() if not name.endswith("/")]
        for name, part in zip(names, parts, strict=True):
            archive.writestr(name, _ERROR_TYPE.sub(b' t="str"', part), zipfile.ZIP_DEFLATED, 1)
    return copy.getvalue()


def _check_size(parts: list[bytes], budget: Budget) -> None:
    """The library holds a sheet as a full rectangle and copies shared text into each cell, however small the file."""
    texts = [part for part in parts if b"<si" in part or b":si" in part]
    longest = max((max(map(len, _SHARED_STRING.split(part)[1:]), default=0) for part in texts), default=0)
    if longest and longest * sum(part.count(b'"s"') + part.count(b"'s'") for part in parts) > 4 * MAX_UNPACKED_BYTES:
        raise too_large("The workbook holds too much text")
    # The size that a sheet declares may be false, so only its cells count: first at a glance, then one by one.
    least = 0
    for part in parts:
        for cells in _growing_bounds(part):
            budget.cells.check(least + cells)
        least += cells
    for part in parts:
        budget.cells.spend(_rectangle(part, budget.cells.left))


def _growing_bounds(part: bytes) -> Iterator[int]:
    """Counts of cells that the sheet is sure to reach: those written, and its last rows by the columns seen so far."""
    yield (written := part.count(b"</c>"))
    height = max(map(int, _PLAIN_ROW.findall(part[-_GLANCE_BYTES:])), default=0)
    columns: set[bytes] = set()
    for start in range(0, len(part) if height else 0, _GLANCE_BYTES):
        columns.update(_PLAIN_COLUMN.findall(part, start, start + _GLANCE_BYTES))
        yield max(written, height * max(map(_column_number, columns), default=0))


def _rectangle(part: bytes, most: int) -> int:
    """The cells up to the last row and column that hold any, counted only until they are more than `most`."""
    row = column = height = width = 0
    for tag in _TAG.finditer(part):
        letters, digits = found.groups() if (found := _REFERENCE.search(tag[2])) else (b"", b"")
        if tag[1] == b"row":
            if height * width > most:
                break
            row, column = int(digits or row + 1), 0
            continue
        column = _column_number(letters) or column + 1
        if not tag[2].endswith(b"/"):
            height, width = max(height, int(digits or row)), max(width, column)
    return height * width


@lru_cache(2**15)
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
