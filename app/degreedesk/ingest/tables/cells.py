"""Reads a column's cells as temperatures, and finds what the file says of their unit."""

from array import array
from dataclasses import replace

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.table import Table
from degreedesk.ingest.units.scales import Scale
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.numbers import clean, parse_number, sentinels
from degreedesk.ingest.words.unit_clues import UnitClue, Weight, legend_clue, title_clue
from degreedesk.quant.numerics.arrays import Dates, Floats, Mask
from degreedesk.schemas.stations.upload_options import TemperatureUnit
from degreedesk.warnings import WarningCode


def read_numbers(
    table: Table, at: int, name: str, reader: Reader, missing: list[str]
) -> tuple[Floats, Mask, set[Scale]]:
    """The column's values, which of them are marked as failed, and the units that its cells carry."""
    column, absent = table.columns[at], {clean(text).casefold() for text in missing}
    values, failed, scales = array("d"), array("b"), set()
    for code, text in enumerate(column.texts):
        number, marked = reader.unmarked(text)
        parsed = (np.nan, None) if absent and clean(text).casefold() in absent else parse_number(number)
        if parsed is None:
            raise table.refusal(
                int(np.argmax(column.codes == code)),
                f"{quoted(text)} in the column {quoted(name)} is not a number. Correct it, or name it in "
                "`missing_value` if it means that there is none.",
            )
        values.append(parsed[0])
        failed.append(marked)
        if parsed[1]:
            scales.add(Scale(TemperatureUnit(parsed[1])))
    numbers = np.asarray(values)
    numbers[np.isin(numbers, [found[0] for text in missing if (found := parse_number(text))])] = np.nan
    return numbers[column.codes], np.array(failed, bool)[column.codes], scales


def usable(dates: Dates, values: Floats, failed: Mask, tenths: bool, findings: Findings) -> Mask:
    """Which values are there, are no code for a missing one, and passed their provider's check."""
    coded = sentinels(values, tenths)
    for code in np.unique(values[coded]):
        findings.on(
            dates[values == code], WarningCode.SENTINEL_VALUES, f"The code {code:g} was read as a missing value."
        )
    present = ~np.isnan(values) & ~coded
    message = "Values that the provider flags as unsound, or as filled in from a forecast, were left out."
    findings.on(dates[present & failed], WarningCode.PROVIDER_FLAGS, message)
    return present & ~failed


def best_clue(
    table: Table, at: int, name: str, reader: Reader, in_cells: set[Scale], unit_column: int | None
) -> UnitClue | None:
    """The weightiest, and of those the nearest to the values."""
    header, named = table.header, vocabulary.name_clue(name)
    if in_cells and named and named.weight is Weight.STATEMENT:
        in_cells = in_cells | {replace(named.scale, tenths=False)}
    clues = [_only(in_cells, name, "the cells")]
    if unit_column is not None:
        listed = {
            clue.scale for text in table.columns[unit_column].texts if (clue := vocabulary.name_clue(f"({text})"))
        }
        clues.append(_only(listed, header.names[unit_column], "the column of units"))
    legend, by_format = legend_clue(name, header.preamble), reader.unit_clue(header, at, table.columns[at].texts)
    # A format knows of tenths that its legend may not spell out.
    if legend and by_format and legend.scale.unit == by_format.scale.unit:
        legend = None
    clues += [named, legend, by_format, title_clue(header.preamble)]
    return max(filter(None, clues), key=lambda clue: clue.weight, default=None)


def _only(scales: set[Scale], column: str, origin: str) -> UnitClue | None:
    if len(scales) > 1:
        names = " and ".join(sorted(map(str, scales)))
        raise Refusal(ErrorCode.MIXED_UNITS, f"The column {quoted(column)} has both {names}. Upload each unit apart.")
    return UnitClue(scales.pop(), Weight.STATEMENT, origin) if scales else None
