"""Settles the unit of what was read, and makes one record in Celsius of it."""

from dataclasses import dataclass

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, describe_dates
from degreedesk.ingest.quality.placeholders import without_placeholders
from degreedesk.ingest.quality.refusals import refuse_folded_values, refuse_identical_extremes, refuse_swapped_dates
from degreedesk.ingest.quality.seasons import Seasons, day_of_year, days_in_season
from degreedesk.ingest.readings import Readings, Source
from degreedesk.ingest.record import ELEMENTS, EMPTY, SAME, TAVG, TMAX, TMIN, Record
from degreedesk.ingest.units import scale_changes
from degreedesk.ingest.units.choice import UnitChoice, choose_unit, clue_for, contradiction, unknown_unit
from degreedesk.ingest.units.plausibility import is_absurd, plausible_scales, possible, scales_beside_default
from degreedesk.ingest.units.scales import CELSIUS, COLDEST, FAHRENHEIT, HOTTEST, Scale
from degreedesk.ingest.words.unit_clues import UnitClue, Weight
from degreedesk.quant.numerics.arrays import Mask
from degreedesk.schemas.stations.upload_options import TemperatureUnit, UploadOptions
from degreedesk.schemas.stations.upload_report import UnitSource
from degreedesk.warnings import WarningCode

_MANY_DAYS, _SEASON_DAYS = 5, 60


@dataclass(frozen=True)
class Converted:
    record: Record
    # Of the unit that most values are in.
    scale: Scale
    unit_source: UnitSource
    units: dict[Readings, UnitChoice]


def to_celsius(
    sources: list[Source],
    held: Record,
    options: UploadOptions,
    findings: Findings,
    usual: TemperatureUnit | None = None,
) -> Converted:
    """`usual` is the unit of the station's latest uploads, if they agree."""
    clues = {
        readings: clue_for(readings, source.readings, options, findings)
        for source in sources
        for readings in source.readings
        if len(readings.values)
    }
    parts = []
    units: dict[Readings, UnitChoice] = {}
    for clue in dict.fromkeys(clues.values()):
        group = [readings for readings in clues if clues[readings] == clue]
        raw = _gather(group, findings)
        if raw.present.any():
            record, choice = _convert(raw, clue, held.observed, usual, options, findings)
            if any(readings.from_hours for readings in group):
                record = _without_tainted_days(record, raw, group)
            parts.append((record, choice))
            units |= {readings: UnitChoice(choice.scale, choice.clue and clues[readings]) for readings in group}
    record = _joined([record for record, _ in parts], findings)
    if options.check_values and record.present.any():
        # A program may well send a mean as both extremes, and JSON has no columns to mix up.
        if any(source.format != "json" for source in sources):
            refuse_identical_extremes(record)
        refuse_swapped_dates(record)
        refuse_folded_values(record)
        record = without_placeholders(record, held, findings)
    if not record.present.any():
        raise findings.no_values()
    main = max(parts, key=lambda part: part[0].present.sum())[1]
    return Converted(record, main.scale, main.source, units)


def _joined(records: list[Record], findings: Findings) -> Record:
    if len(filled := [record for record in records if record.present.any()]) < 2:
        return filled[0] if filled else EMPTY
    group = [
        Readings(element, record.dates[present], record.values[element, present], None)
        for record in filled
        for element, present in enumerate(record.present)
    ]
    return _gather(group, findings)


def _gather(group: list[Readings], findings: Findings) -> Record:
    """A value given twice is kept once. Of two different ones, neither is."""
    dates = np.concatenate([readings.dates for readings in group])
    record = Record.blank(dates.min().item(), dates.max().item())
    elements = np.concatenate([np.full(len(readings.dates), readings.element) for readings in group])
    values = np.concatenate([readings.values for readings in group])
    places = elements, (dates - dates.min()).astype(np.int64)
    lowest, counts = record.values.copy(), np.zeros(record.values.shape, np.int64)
    np.fmax.at(record.values, places, values)
    np.fmin.at(lowest, places, values)
    np.add.at(counts, places, 1)
    conflicts = record.values - lowest > SAME
    conflicted = conflicts.any(axis=0)
    if conflicted.sum() >= max(_MANY_DAYS, counts.any(axis=0).sum() / 2):
        raise Refusal(
            ErrorCode.CONFLICTING_VALUES,
            f"Most days have several different values ({describe_dates(record.dates[conflicted])}). If the upload "
            "holds several stations, set `station_column` or `sheet`; if it is hourly, set `time_column`.",
        )
    message = "Two different values are given for one day, and neither was taken."
    findings.on(record.dates[conflicted], WarningCode.CONFLICTING_VALUES, message)
    message = "The same value is given more than once, and was taken once."
    findings.on(record.dates[(counts > 1).any(axis=0) & ~conflicted], WarningCode.REPEATED_ROWS, message)
    record.values[conflicts] = np.nan
    return record


def _convert(
    raw: Record,
    clue: UnitClue | None,
    held: Record,
    usual: TemperatureUnit | None,
    options: UploadOptions,
    findings: Findings,
) -> tuple[Record, UnitChoice]:
    if clue and clue.weight is Weight.DEFAULT:
        plausible = scales_beside_default(raw, held, usual)
    else:
        plausible = plausible_scales(raw, held, usual)
    plausible = [scale for scale in plausible if not (scale.tenths and options.tenths is False)]
    choice = choose_unit(raw, clue, plausible, usual, findings)
    scale = choice.scale
    if options.unit and options.unit != scale.unit:
        raise contradiction(raw, Scale(options.unit), plausible)
    odd = _off_scale(raw, scale, held, findings) if options.check_scale else np.zeros_like(raw.present)
    kept = Record(raw.start, np.where(odd, np.nan, raw.values))
    if choice.clue is None:
        # A guess made on values in two units stands only if what is left gives the same one.
        if (odd.any() or not plausible) and plausible_scales(kept, held, usual) != [scale]:
            raise unknown_unit(raw, [])
    elif is_absurd(kept, scale):
        raise contradiction(kept, scale, plausible)
    elif scale == FAHRENHEIT and plausible == [CELSIUS] and len(raw) > 300:
        _check_polar(choice, options, findings)
    if choice.source == "inferred":
        findings.note(
            WarningCode.UNIT_INFERRED,
            f"Neither the file nor `unit` states a unit. The values were read as {scale}, by far the likeliest. "
            "If that is wrong, upload again with `unit`.",
        )
    celsius = scale.to_celsius(kept.values)
    for element, impossible in enumerate(kept.present & ~possible(celsius)):
        message = (
            f"Values of {ELEMENTS[element]} outside {COLDEST:g} to {HOTTEST:g} C are impossible, and were left out."
        )
        findings.on(raw.dates[impossible], WarningCode.IMPOSSIBLE_VALUES, message)
    return Record(raw.start, np.where(possible(celsius), celsius, np.nan)), choice


def _check_polar(choice: UnitChoice, options: UploadOptions, findings: Findings) -> None:
    cause = "In Fahrenheit these values make a polar climate with no summer"
    if choice.source == "query" and options.check_scale:
        detail = f"{cause}. Set `unit=C` or, if the station is such a place, `check_scale=false`."
        raise Refusal(ErrorCode.UNIT_CONTRADICTION, detail, "unit")
    if choice.source == "header":
        findings.note(WarningCode.UNIT_DOUBTFUL, f"{cause}. Check that they are not Celsius.")


def _off_scale(raw: Record, scale: Scale, held: Record, findings: Findings) -> Mask:
    """Which values seem to be in another unit. If they are most, the upload is refused."""
    odd, causes = np.zeros_like(raw.present), []
    for element, name in enumerate(ELEMENTS):
        at, known = np.flatnonzero(raw.present[element]), held.present[element]
        if not len(at):
            continue
        days, values, stretches = day_of_year(raw.dates[at]), raw.values[element, at], []
        known_days = day_of_year(held.dates[known])
        if len(known_days) >= _MANY_DAYS:
            seasons = Seasons.of(known_days, held.values[element, known])
            stretches = scale_changes.against(seasons, days, values, scale)
        beside = "the station's stored values" if stretches else "the rest of the upload"
        # An upload's first days may be a cold snap, so they are the measure only where the station has none.
        if not stretches and days_in_season(known_days)[days].min() < _SEASON_DAYS:
            stretches = scale_changes.within_itself(days, values, scale)
        for stretch in stretches + scale_changes.among_decimals(days, values, scale):
            new = at[stretch.within & ~odd[element, at]]
            odd[element, new] = True
            if len(new):
                causes.append((raw.dates[new], f"Beside {beside}, {name} looks like {stretch.scale}, not {scale}"))
    # A unit is both extremes'. In a day or two, one alone that is far out is a record or a spike.
    if raw.filled_days.sum() < _MANY_DAYS and not (odd[TMAX] & odd[TMIN]).any() and raw.present[:TAVG].all():
        return np.zeros_like(odd)
    remedy = "Upload those days apart with their `unit` or `tenths`, or set `check_scale=false` if they are right."
    if odd.sum() > raw.present.sum() * 2 / 3:
        dates, cause = causes[0]
        raise Refusal(ErrorCode.SCALE_CHANGE, f"{cause}, on {describe_dates(dates)}. {remedy}", "unit")
    for dates, cause in causes:
        findings.on(dates, WarningCode.SCALE_CHANGE, f"{cause}, and was left out. {remedy}")
    return odd


def _without_tainted_days(record: Record, raw: Record, group: list[Readings]) -> Record:
    """An impossible hour shows in the day's extreme, and is in its mean too."""
    hourly_days = np.concatenate([readings.dates for readings in group if readings.from_hours])
    tainted = (raw.present & ~record.present).any(axis=0) & np.isin(raw.dates, hourly_days)
    return Record(record.start, np.where(tainted, np.nan, record.values))
