"""Loads the sheets of an xlsx workbook."""

import io
import re
import zipfile
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.stations.readers.limits import MAX_UNPACKED_BYTES, Budget, too_large
from app.stations.readers.sheet import Cells, Sheet

_TAG = re.compile(rb"<(?:\w{1,20}:)?(row|c)((?:\s[^<>]*)?)>")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})0*(\d{1,12})""")
_SHARED_STRING = re.compile(rb"<(?:\w{1,20}:)?si[\s>]")
_ERROR_TYPE = re.compile(rb""" t=["']e["']""")


def load_sheets(data: bytes, parts: list[bytes], budget: Budget) -> list[Sheet]:
    _check_size(parts, budget)
    if any(map(_ERROR_TYPE.search, parts)):
        data = _with_errors_as_text(data, parts)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> Cells:
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)  # type: ignore[return-value]

    tabs = [tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    return [Sheet(tab.name, tab.visible == SheetVisibleEnum.Visible, partial(load, tab.name)) for tab in tabs]


def _with_errors_as_text(data: bytes, parts: list[bytes]) -> bytes:
    """The library gives an error cell as an empty one."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as original, zipfile.ZipFile(copy, "w") as archive:
        names = [name for name in original.namelist() if not name.endswith("/")]
        for name, part in zip(names, parts, strict=True):
            archive.writestr(name, _ERROR_TYPE.sub(b' t="str"', part))
    return copy.getvalue()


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
