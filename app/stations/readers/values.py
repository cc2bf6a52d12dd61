"""Reads the temperatures of a table."""

from dataclasses import dataclass, replace

import numpy as np

from app.errors import InvalidError
from app.quant.arrays import Dates, Floats
from app.stations.findings import Findings, listed, quoted
from app.stations.options import UploadOptions
from app.stations.readers import hourly, vocabulary
from app.stations.readers.header import Found
from app.stations.readers.layout import Layout, lay_out
from app.stations.readers.numbers import clean, parse_number, sentinels
from app.stations.readers.readings import NoTableError, Readings, Source
from app.stations.readers.rows import DatedRows, dated_rows, minutes_of
from app.stations.readers.table import Table, read_table
from app.stations.record import ELEMENTS, TAVG, TMAX, TMIN, Ints, Mask
from app.stations.units import Scale, TemperatureUnit


@dataclass(frozen=True)
class _Measure:
    """Where an element's values are: in which column and, in long form, which rows."""

    element: int
    name: str
    column: int
    rows: Mask


def read_values(found: Found, options: UploadOptions, findings: Findings) -> Source:
    header, reader = found.header, found.reader
    layout = lay_out(header, reader, options, findings)
    rows = dated_rows(read_table(found.view, header, layout.columns), layout, found.view.by_spaces, options, findings)
    minutes = minutes_of(rows, layout)
    source = Source(reader.format, [], station=rows.station)
    timed: dict[int, tuple[Readings, Ints]] = {}
    for measure in _measures(rows, layout):
        table, dates = rows.table.where(measure.rows), rows.dates[measure.rows]
        values, written = _numbers(table, measure, reader.doubt_marks, options.missing_value)
        written = written or _unit_column(table, layout) or vocabulary.header_scale(measure.name)
        scale = written or reader.format_scale(header, measure.column)
        source.scale_from_format = bool(scale) and not written
        scale = scale or reader.written_scale(header, measure.column)
        failed = table.columns[measure.column].map(lambda text: _is_doubted(text, reader.doubt_marks), bool)
        if flag := layout.flags.get(measure.column):
            failed |= table.columns[flag.column].map(flag.failed, bool)
        keep = usable(dates, values, failed, options.tenths or bool(scale and scale.tenths), findings)
        readings, times = Readings(measure.element, dates[keep], values[keep], scale), minutes[measure.rows][keep]
        source.columns[ELEMENTS[measure.element]] = measure.name[:100]
        if not hourly.is_hourly(readings.dates, times):
            source.readings.append(readings)
        elif (times < 0).any():
            raise table.where(keep).refusal(int(np.argmax(times < 0)), "the time of day cannot be read. Write HH:MM.")
        else:
            timed[measure.element] = readings, times
    if TAVG in timed:
        given = {readings.element for readings in source.readings if len(readings.dates)}
        elements = [element for element in (TMAX, TMIN, TAVG) if element not in given]
        source.readings += hourly.daily(*timed[TAVG], elements, options.min_hours, findings)
        source.columns |= {ELEMENTS[element]: source.columns["tavg"] for element in elements}
    else:
        for element, (readings, times) in timed.items():
            source.readings += hourly.daily(readings, times, [element], options.min_hours, findings)
    return source


def usable(dates: Dates, values: Floats, failed: Mask, tenths: bool, findings: Findings) -> Mask:
    """Which values are there, are no code for a missing one, and passed their provider's check."""
    coded = sentinels(values, tenths)
    for code in np.unique(values[coded]):
        findings.on(dates[values == code], "sentinel_values", f"The code {code:g} was read as a missing value.")
    present = ~np.isnan(values) & ~coded
    findings.on(dates[present & failed], "provider_flags", "Values that the provider flags as unsound were left out.")
    return present & ~failed


def _measures(rows: DatedRows, layout: Layout) -> list[_Measure]:
    table = rows.table
    if not layout.long_form:
        every, names = np.ones(len(rows.dates), bool), table.header.names
        return [_Measure(element, names[at] or str(at + 1), at, every) for element, at in layout.elements.items()]
    labels, values = table.columns[layout.long_form[0]], layout.long_form[1]
    meanings = {code: found for code, text in enumerate(labels.texts) if (found := vocabulary.meaning(text))}
    # Beside daily elements, a bare "temperature" is a reading at some hour.
    meanings = {code: found for code, found in meanings.items() if found.explicit} or meanings
    if not meanings or len({found.element for found in meanings.values()}) < len(meanings):
        raise NoTableError(
            "no_temperature_column",
            f"The table's elements are {listed([quoted(text) for text in labels.texts], 40)}. It needs tmax and tmin, "
            "or tavg, under one name each: rename those, or remove the others.",
        )
    return [
        _Measure(found.element, labels.texts[code], values, labels.codes == code) for code, found in meanings.items()
    ]


def _is_doubted(text: str, marks: tuple[str, ...]) -> bool:
    return text.strip().endswith(marks)


def _numbers(
    table: Table, measure: _Measure, marks: tuple[str, ...], missing: list[str]
) -> tuple[Floats, Scale | None]:
    """The column's values, and the unit if its cells carry one."""
    column, absent = table.columns[measure.column], {clean(text).casefold() for text in missing}
    values, letters = [], set()
    for code, text in enumerate(column.texts):
        parsed = (np.nan, None) if clean(text).casefold() in absent else parse_number(text.rstrip("".join(marks) + " "))
        if parsed is None:
            raise table.refusal(
                int(np.argmax(column.codes == code)),
                f"{quoted(text)} in the column {quoted(measure.name)} is not a number. Correct it, or name it in "
                "`missing_value` if it means that there is none.",
            )
        values.append(parsed[0])
        letters |= {parsed[1]} - {None}
    numbers = np.array(values)
    numbers[np.isin(numbers, [found[0] for text in missing if (found := parse_number(text))])] = np.nan
    scales = {Scale(TemperatureUnit(letter)) for letter in letters if letter}
    if scales and (headed := vocabulary.header_scale(measure.name)):
        scales.add(replace(headed, tenths=False))
    return numbers[column.codes], _only(scales, measure.name)


def _unit_column(table: Table, layout: Layout) -> Scale | None:
    if layout.unit is None:
        return None
    scales = {scale for text in table.columns[layout.unit].texts if (scale := vocabulary.header_scale(f"({text})"))}
    return _only(scales, table.header.names[layout.unit])


def _only(scales: set[Scale], column: str) -> Scale | None:
    if len(scales) > 1:
        names = " and ".join(sorted(map(str, scales)))
        raise InvalidError("mixed_units", f"The column {quoted(column)} has both {names}. Upload each unit apart.")
    return next(iter(scales), None)
