"""Reads the temperatures of a table, and makes daily readings of them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import HOUR
from degreedesk.ingest.dates.clock import Clock
from degreedesk.ingest.dates.stamps import on_their_days
from degreedesk.ingest.findings import Findings, listed, quoted
from degreedesk.ingest.hours import days as hourly
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.hours.seams import Ends
from degreedesk.ingest.readings import Basis, NoTableError, Readings, Source
from degreedesk.ingest.record import ELEMENTS, TAVG, TMAX, TMIN
from degreedesk.ingest.tables.cells import best_clue, read_numbers, usable
from degreedesk.ingest.tables.evidence import vouched_for
from degreedesk.ingest.tables.general import Reader
from degreedesk.ingest.tables.header import Found
from degreedesk.ingest.tables.layout import Layout, lay_out
from degreedesk.ingest.tables.rows import DatedRows, dated_rows
from degreedesk.ingest.tables.table import read_table
from degreedesk.ingest.words import vocabulary
from degreedesk.ingest.words.forecast_signs import forecast_flags, refuse_forecast_table
from degreedesk.ingest.words.numbers import is_error
from degreedesk.ingest.words.spelling import bare_key
from degreedesk.quant.numerics.arrays import Mask
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.warnings import WarningCode


def read_values(found: Found, options: UploadOptions, findings: Findings) -> Source:
    layout = lay_out(found.header, found.reader, options, findings)
    refuse_forecast_table(found.header, layout.dates)
    flags = {at: [*own, *forecast_flags(found.header, at)] for at, own in layout.flags.items()}
    layout = replace(layout, flags=flags)
    by_day = partial(hourly.by_full_day, min_hours=options.min_hours)
    return daily_values(read_rows(found, layout, options, findings), layout, found.reader, by_day, options, findings)


def read_rows(found: Found, layout: Layout, options: UploadOptions, findings: Findings) -> DatedRows:
    return dated_rows(read_table(found.view, found.header, layout.columns), layout, found, options, findings)


def daily_values(
    rows: DatedRows,
    layout: Layout,
    reader: Reader,
    by_day: hourly.ByDay,
    options: UploadOptions,
    findings: Findings,
    of_forecast: bool = False,
) -> Source:
    measures = [reader.revise(measure, findings) for measure in _measures(rows, layout, reader, options, findings)]
    clock, station, at_midnight = Clock.of(rows, layout, reader, of_forecast), rows.station, (rows.minutes <= 0).all()
    del rows  # so that each measure's dates are freed when it is replaced
    if options.utc_offset is not None and not clock.has_times:
        findings.note(WarningCode.OPTION_NOT_USED, "`utc_offset` moved no value: the rows have no time of day.")
    timed = _through_the_day(measures)
    measures = _without_spot_readings([measure for measure in measures if measure not in timed], reader, findings)
    readings = on_their_days(measures, clock, options.stamp, findings)
    given = {daily.element for daily in readings if len(daily.values)}

    def to_days(hours: list[Measure], findings: Findings) -> list[Readings]:
        return hourly.daily(hours, given, clock, by_day, options, findings)

    ends = Ends.of(timed, to_days) if timed else None
    readings += to_days(timed, findings) if timed else []
    if clock.zone and clock.is_foreign:
        on_its_clock = clock.zone.makes_days and at_midnight
        readings = [replace(it, utc_dates=it.dates) if it.from_hours or on_its_clock else it for it in readings]
    by_element = {daily.element: daily for daily in readings}
    readings = vouched_for([by_element[at] for at in sorted(by_element)], findings)
    return Source(reader.format, readings, station, ends=ends)


def _through_the_day(measures: list[Measure]) -> list[Measure]:
    timed = [measure for measure in measures if hourly.is_hourly(measure)]
    if temperature := next((measure for measure in timed if measure.readings.element == TAVG), None):
        timed += [each for each in measures if each not in timed and hourly.is_of_periods(each, temperature)]
    return timed


def _measures(
    rows: DatedRows, layout: Layout, reader: Reader, options: UploadOptions, findings: Findings
) -> Iterator[Measure]:
    for element, name, at, own in _places(rows, layout):
        table, dates, minutes = rows.table, rows.dates, rows.minutes
        if own is not None:
            table, dates, minutes = table.where(own), dates[own], minutes[own]
        values, failed, scales = read_numbers(table, at, name, reader, options.missing_value)
        for flag in layout.flags[at]:
            failed |= flag.rows(table)
        message = f"Cells of {quoted(name)} hold a spreadsheet's error, such as #N/A, and were read as missing."
        missing = np.isnan(values)
        findings.on(
            dates[missing][table.columns[at].where(missing).map(is_error, bool)], WarningCode.ERROR_CELLS, message
        )
        if layout.doubted is not None:
            named = table.columns[layout.doubted].map(partial(_names, element), bool)
            findings.doubt(dates[named], element, WarningCode.DOUBTED_IN_FILE, "The file marks values as doubted")
        clue = best_clue(table, at, name, reader, scales, layout.unit)
        keep = usable(dates, values, failed, options.tenths or bool(clue and clue.scale.tenths), findings)
        basis = Basis.OPTION if options.element_columns[element] else reader.basis(name)
        readings = Readings(element, dates, values, clue, name[:100], basis)
        if layout.utc_day is not None:
            readings = replace(
                readings, utc_dates=dates[table.columns[layout.utc_day].map(partial(_names, element), bool)]
            )
        places = np.arange(len(dates), dtype=np.int32)
        yield Measure(readings, minutes, places, table, at, vocabulary.stamp_in_name(name)).where(keep)


def _names(element: int, cell: str) -> bool:
    return ELEMENTS[element] in cell


def _places(rows: DatedRows, layout: Layout) -> list[tuple[int, str, int, Mask | None]]:
    """Each element with its name, its column and, in long form, its rows."""
    table = rows.table
    if not layout.long_form:
        names = table.header.names
        return [(element, names[at] or str(at + 1), at, None) for element, at in layout.elements.items()]
    labels, values = table.columns[layout.long_form[0]].stripped(), layout.long_form[1]
    meanings = {code: found for code, text in enumerate(labels.texts) if (found := vocabulary.meaning(text))}
    # Beside daily elements, a bare "temperature" is a reading at some hour.
    meanings = {code: found for code, found in meanings.items() if found.explicit} or meanings
    if not meanings or len({found.element for found in meanings.values()}) < len(meanings):
        raise NoTableError(
            ErrorCode.NO_TEMPERATURE_COLUMN,
            f"The table's elements are {listed([quoted(text) for text in labels.texts], 40)}. It needs tmax and tmin, "
            "or tavg, under one name each: rename those, or remove the others.",
        )
    return [(found.element, labels.texts[code], values, labels.codes == code) for code, found in meanings.items()]


def _without_spot_readings(daily: list[Measure], reader: Reader, findings: Findings) -> list[Measure]:
    if not (spot := next((measure for measure in daily if _is_spot_reading(measure, reader)), None)):
        return daily
    others = [measure for measure in daily if measure is not spot]
    cause = f"The column {quoted(spot.readings.column)} holds one reading a day, at some hour, which is no daily mean"
    remedy = "If it does hold daily means, name it in `tavg_column`."
    if not {TMAX, TMIN} <= {measure.readings.element for measure in others if len(measure.rows)}:
        detail = f"{cause}. Upload the maxima and minima, or every hour. {remedy}"
        raise Refusal(ErrorCode.ONE_READING_A_DAY, detail, "tavg_column")
    findings.note(WarningCode.COLUMNS_NOT_READ, f"{cause}, so it was not read. {remedy}")
    return others


def _is_spot_reading(measure: Measure, reader: Reader) -> bool:
    """A temperature that is not called a mean, and is named as a reading or stamped as no day is."""
    readings = measure.readings
    if readings.element != TAVG or readings.basis is Basis.OPTION or not len(readings.values):
        return False
    if (found := vocabulary.meaning(readings.column)) and found.says_element:
        return False
    if (found and found.is_instant) or bare_key(readings.column) == "tobs":
        return True
    minutes = measure.minutes
    # A day's own stamp is at midnight, in some zone or other, or just before.
    of_a_day = (
        ((minutes <= 3 * HOUR) | (minutes > 21 * HOUR)) & ((minutes + 5) % HOUR <= 10) & (not reader.has_instants)
    )
    return bool(np.mean((minutes >= 0) & ~of_a_day) > 0.2)
