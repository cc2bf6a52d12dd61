"""Reads the sheets of an xlsx workbook as rows of text."""

import io
import re
from collections.abc import Iterator
from datetime import date, time
from functools import partial

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.errors import InvalidError
from app.stations.findings import listed, quoted
from app.stations.readers.limits import MAX_UNPACKED_BYTES, Budget, too_large
from app.stations.readers.text import Rows, View

_TAG = re.compile(rb"<(?:\w{1,20}:)?(row|c)((?:\s[^<>]*)?)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})0*(\d{1,12})""")
_SHARED_STRING = re.compile(rb"<(?:\w{1,20}:)?si[\s>]")


def sheets(data: bytes, parts: list[bytes], wanted: str | None, budget: Budget) -> Iterator[tuple[str, View]]:
    _check_size(parts, budget)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        if wanted is None:
            names = [tab.name for tab in tabs if tab.visible == SheetVisibleEnum.Visible]
        else:
            names = [tab.name for tab in tabs if tab.name.casefold() == wanted.casefold()]
        loaded = [(name, _cells(book.get_sheet_by_name(name))) for name in names[: budget.files.left + 1]]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library is no Exception.
        detail = f"The workbook cannot be read: {quoted(str(error))}. Save it again, as xlsx or CSV."
        raise InvalidError("unreadable_file", detail) from None
    if not loaded:
        detail = f"Set `sheet` to one of the workbook's sheets: {listed([quoted(tab.name) for tab in tabs])}."
        raise InvalidError("unknown_sheet", detail, "sheet")
    for name, cells in loaded:
        budget.rows.spend(len(cells))
        yield name, View(partial(_rows, cells))


def _cells(sheet: CalamineSheet) -> list[list[object]]:
    return sheet.to_python(skip_empty_area=False)  # type: ignore[return-value]


def _rows(cells: list[list[object]]) -> Rows:
    for number, row in enumerate(cells, 1):
        yield number, [_text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _check_size(parts: list[bytes], budget: Budget) -> None:
    """The library holds a sheet as a full rectangle and copies shared text into each cell, however small the file."""
    longest = max(max(map(len, _SHARED_STRING.split(part)[1:]), default=0) for part in parts)
    if longest * sum(part.count(b'"s"') + part.count(b"'s'") for part in parts) > 4 * MAX_UNPACKED_BYTES:
        raise too_large("The workbook holds too much text")
    for part in parts:
        row = column = height = width = 0
        for tag in _TAG.finditer(part):
            letters, digits = found.groups() if (found := _REFERENCE.search(tag[2])) else (b"", b"")
            if tag[1] == b"row":
                row, column = int(digits or row + 1), 0
                continue
            column = _column_number(letters) or column + 1
            if not tag[2].endswith(b"/"):
                height, width = max(height, int(digits or row)), max(width, column)
        budget.cells.spend(height * width)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
