"""Reads the sheets of an xlsx or xls workbook as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, time
from functools import partial

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.errors import InvalidError, ServiceError
from app.stations.findings import listed, quoted
from app.stations.readers.archives import File
from app.stations.readers.limits import MAX_UNPACKED_BYTES, Budget, too_large
from app.stations.readers.text import Rows, View

_XLS_MARK = b"\xd0\xcf\x11\xe0"
_TAG = re.compile(rb"<(?:\w{1,20}:)?(row|c)((?:\s[^<>]*)?)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})0*(\d{1,12})""")
_SHARED_STRING = re.compile(rb"<(?:\w{1,20}:)?si[\s>]")
_ERROR_TYPE = re.compile(rb""" t=["']e["']""")

_Cells = list[list[object]]


@dataclass(frozen=True)
class _Sheet:
    name: str
    visible: bool
    load: Callable[[], _Cells]


def is_workbook(file: File) -> bool:
    return file.workbook_parts is not None or file.data.startswith(_XLS_MARK)


def sheets(file: File, wanted: str | None, budget: Budget) -> Iterator[tuple[str, View]]:
    try:
        parts = file.workbook_parts
        tabs = _xls_sheets(file.data, budget) if parts is None else _xlsx_sheets(file.data, parts, budget)
        chosen = [tab for tab in tabs if (tab.name.casefold() == wanted.casefold() if wanted else tab.visible)]
        loaded = [(tab.name, tab.load()) for tab in chosen[: budget.files.left + 1]]
    except (KeyboardInterrupt, SystemExit, ServiceError):
        raise
    except BaseException as error:  # A panic in the library is no Exception.
        detail = f"The workbook cannot be read: {quoted(str(error))}. Save it again, as xlsx or CSV, with no password."
        raise InvalidError("unreadable_file", detail) from None
    if not loaded:
        detail = f"Set `sheet` to one of the workbook's sheets: {listed([quoted(tab.name) for tab in tabs])}."
        raise InvalidError("unknown_sheet", detail, "sheet")
    for name, cells in loaded:
        budget.rows.spend(len(cells))
        yield name, View(partial(_rows, cells))


def _xlsx_sheets(data: bytes, parts: list[bytes], budget: Budget) -> list[_Sheet]:
    _check_size(parts, budget)
    if any(map(_ERROR_TYPE.search, parts)):
        data = _with_errors_as_text(data, parts)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> _Cells:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)  # type: ignore[return-value]

    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    return [_Sheet(tab.name, tab.visible == SheetVisibleEnum.Visible, partial(load, tab.name)) for tab in tabs]


def _with_errors_as_text(data: bytes, parts: list[bytes]) -> bytes:
    """The library gives an error cell as an empty one."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as original, zipfile.ZipFile(copy, "w") as archive:
        names = [name for name in original.namelist() if not name.endswith("/")]
        for name, part in zip(names, parts, strict=True):
            archive.writestr(name, _ERROR_TYPE.sub(b' t="str"', part))
    return copy.getvalue()


def _xls_sheets(data: bytes, budget: Budget) -> list[_Sheet]:
    """By another library, which loads one sheet at a time and tells error cells from empty ones."""
    book = xlrd.open_workbook(file_contents=data, on_demand=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype != xlrd.XL_CELL_DATE or cell.value < 0:
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()

    def cells(sheet: xlrd.sheet.Sheet) -> _Cells:
        return [[*map(value, row), *[""] * (sheet.ncols - len(row))] for row in sheet.get_rows()]

    def loaded(at: int) -> _Sheet:
        sheet = book.sheet_by_index(at)
        budget.cells.spend(sheet.nrows * sheet.ncols)
        return _Sheet(sheet.name, not sheet.visibility, partial(cells, sheet))

    return [loaded(at) for at in range(book.nsheets)]


def _rows(cells: _Cells) -> Rows:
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
