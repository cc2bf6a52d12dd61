"""A year, a month, a date or a station that is written once for many rows, as merged cells leave it."""

from dataclasses import replace

import numpy as np

from degreedesk.ingest.dates.cells import DAY
from degreedesk.ingest.dates.date_column import ParsedDates
from degreedesk.ingest.tables.column import Column
from degreedesk.ingest.tables.layout import Layout
from degreedesk.ingest.tables.table import Table
from degreedesk.quant.numerics.arrays import Mask


def filled_down(table: Table, layout: Layout) -> tuple[Table, Mask]:
    """With the rows whose date was filled in. The last part of a stamp is always a row's own."""
    has_time = layout.time is not None and not _blank(table.columns[layout.time]).all()
    *parts, last = [*layout.dates[:-1], *layout.stamp_columns[: 1 + has_time]]
    columns, filled = dict(table.columns), np.zeros(len(table.lines), bool)
    for at in (at for at in (*parts, layout.station, layout.station_name) if at is not None):
        blank = _blank(column := columns[at])
        # A blank here and there is a slip, and one in the first row has nothing above it.
        if blank.any() and not blank[0] and blank.mean() >= 0.5:
            wanted = blank & ~_blank(columns[last])
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
            columns[at] = Column(column.texts, np.where(wanted, column.codes[above], column.codes))
            filled |= wanted & (at in parts)
    return replace(table, columns=columns), filled


def check_order(table: Table, filled: Mask, stamps: ParsedDates) -> None:
    """Where a month's name was forgotten, its days would fall back into the month before."""
    if not filled[1:].any():
        return
    steps = np.sign(np.diff(stamps.days * DAY + stamps.minutes.clip(min=0)))[filled[1:]]
    if (backwards := steps == (1 if np.median(steps) < 0 else -1)).any():
        row = int(np.flatnonzero(filled[1:])[np.argmax(backwards)]) + 1
        raise table.refusal(row, "a part of the date is blank, and the one above does not fit. Fill it in.")


def _blank(column: Column) -> Mask:
    return (column.texts.starts == column.texts.stops)[column.codes]
