"""Reads the sheets of an xlsx or xls workbook as rows of text."""

from collections.abc import Iterator
from datetime import date, time
from functools import partial

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import listed, quoted
from degreedesk.ingest.formats import xls, xlsx
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.formats.sheet import Cells
from degreedesk.ingest.formats.text import Rows, View
from degreedesk.ingest.limits import Budget


def is_workbook(file: File) -> bool:
    return file.workbook_parts is not None or file.data.startswith(xls.MARK)


def sheets(file: File, wanted: str | None, budget: Budget) -> Iterator[tuple[str, View]]:
    try:
        parts = file.workbook_parts
        tabs = xls.load_sheets(file.data, budget) if parts is None else xlsx.load_sheets(file.data, parts, budget)
        chosen = [tab for tab in tabs if (tab.name.casefold() == wanted.casefold() if wanted else tab.visible)]
        loaded = [(tab, tab.load()) for tab in chosen[: budget.files.left + 1]]
    except (KeyboardInterrupt, SystemExit, Refusal):
        raise
    except BaseException as error:  # A panic in the library is no Exception.
        detail = f"The workbook cannot be read: {quoted(str(error))}. Save it again, as xlsx or CSV, with no password."
        raise Refusal(ErrorCode.UNREADABLE_FILE, detail) from None
    if not loaded:
        detail = f"Set `sheet` to one of the workbook's sheets: {listed([quoted(tab.name) for tab in tabs])}."
        raise Refusal(ErrorCode.UNKNOWN_SHEET, detail, "sheet")
    for tab, cells in loaded:
        budget.rows.spend(len(cells))
        yield tab.name, View(partial(_rows, cells), from_1904=tab.from_1904)


def _rows(cells: Cells) -> Rows:
    for number, row in enumerate(cells, 1):
        yield number, [_text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
