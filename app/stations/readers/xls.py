"""Loads the sheets of a workbook in Excel's format before 2007."""

import io
from functools import partial

import olefile
import xlrd

from app.stations.readers.limits import MAX_FILES, Budget, too_large
from app.stations.readers.sheet import Cells, Sheet

MARK = olefile.MAGIC


def load_sheets(data: bytes, budget: Budget) -> list[Sheet]:
    book = xlrd.open_workbook(file_contents=_stream(data), on_demand=True, ragged_rows=True, logfile=io.StringIO())
    if book.nsheets > MAX_FILES:
        raise too_large(f"The workbook holds more than {MAX_FILES} sheets")
    sheets = []
    for at in range(book.nsheets):
        sheet = book.sheet_by_index(at)
        budget.cells.spend(sheet.nrows * sheet.ncols)
        sheets.append(Sheet(sheet.name, not sheet.visibility, partial(_cells, sheet, book.datemode)))
    return sheets


def _stream(data: bytes) -> bytes:
    """The workbook inside its container. xlrd would follow a damaged chain of sectors for ever."""
    # olefile trusts this count of the table's sectors, each of which maps 64 KiB or more.
    if int.from_bytes(data[44:48], "little") > len(data) // 2**16 + 109:
        raise ValueError("its header is damaged")
    with olefile.OleFileIO(io.BytesIO(data), raise_defects=olefile.DEFECT_INCORRECT) as container:
        names = [name for name in ("Workbook", "Book") if container.exists(name)]
        stream = container.openstream(names[0]).read() if names else b""
    if not stream or stream.startswith(MARK):
        raise ValueError("it holds no sheets that can be opened")
    return stream


def _cells(sheet: xlrd.sheet.Sheet, date_mode: int) -> Cells:
    return [[_value(cell, date_mode) for cell in row] + [""] * (sheet.ncols - len(row)) for row in sheet.get_rows()]


def _value(cell: xlrd.sheet.Cell, date_mode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE or cell.value < 0:
        return cell.value
    moment = xlrd.xldate_as_datetime(cell.value, date_mode)
    return moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()
