"""Loads the sheets of a workbook in Excel's format before 2007.

Calamine reads the format too, but sets aside every sheet's whole rectangle as it opens the file, and ends the process
if it cannot. xlrd keeps to Python, where a failure is an exception.
"""

import io
import struct
from functools import partial

import olefile
import xlrd
from xlrd import biffh

from degreedesk.ingest.formats.sheet import Cells, Sheet
from degreedesk.ingest.limits import MAX_FILES, Budget, too_large

MARK = olefile.MAGIC
# A record has a kind and a length. In a cell's, its row and column follow; in a run of numbers, each takes 6 bytes.
_RECORD = struct.Struct("<4H")
_BEGIN, _END, _RUN, _WORKSHEET = biffh.XL_BOF, biffh.XL_EOF, biffh.XL_MULRK, 0x10
_CELLS = {biffh.XL_NUMBER, biffh.XL_RK, biffh.XL_LABEL, biffh.XL_LABELSST, biffh.XL_BOOLERR, biffh.XL_FORMULA, _RUN}


def load_sheets(data: bytes, budget: Budget) -> list[Sheet]:
    stream = _stream(data)
    book = xlrd.open_workbook(file_contents=stream, on_demand=True, ragged_rows=True, logfile=io.StringIO())
    if book.nsheets > MAX_FILES:
        raise too_large(f"The workbook holds more than {MAX_FILES} sheets")
    _check_size(stream, budget)
    sheets = []
    for at in range(book.nsheets):
        sheet = book.sheet_by_index(at)
        budget.cells.spend(sheet.nrows * sheet.ncols)
        sheets.append(
            Sheet(sheet.name, not sheet.visibility, partial(_cells, sheet, book.datemode), bool(book.datemode))
        )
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


def _check_size(stream: bytes, budget: Budget) -> None:
    """xlrd tells a sheet's size only once it holds all the cells. Their places alone are quick to read."""
    at = before = height = width = 0
    in_sheet: list[bool] = []  # a chart is nested in its sheet, and has cells of its own
    unpack, last = _RECORD.unpack_from, len(stream) - _RECORD.size
    while at <= last:
        kind, length, row, column = unpack(stream, at)
        at += 4 + length
        if kind in _CELLS:
            column += length // 6 - 2 if kind == _RUN else 0
            if (row >= height or column >= width) and in_sheet == [True]:
                height, width = max(height, row + 1), max(width, column + 1)
                budget.cells.check(before + height * width)
        elif kind == _BEGIN:
            in_sheet.append(column == _WORKSHEET)
        elif not in_sheet:  # padding, or what an earlier save left behind
            return
        elif kind == _END and in_sheet.pop():
            before, height, width = before + height * width, 0, 0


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
