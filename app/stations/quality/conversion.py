"""Settles the unit of what was read, and makes one record in Celsius of it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from app.errors import InvalidError
from app.quant.arrays import Floats
from app.stations.findings import Findings, describe_dates
from app.stations.options import UploadOptions
from app.stations.quality import scale_changes
from app.stations.quality.plausibility import is_absurd, is_whole, plausible_scales, possible
from app.stations.quality.seasons import Seasons, day_of_year
from app.stations.readers.readings import Readings, Source
from app.stations.record import ELEMENTS, EMPTY, SAME, Mask, Record
from app.stations.units import CELSIUS, COLDEST, FAHRENHEIT, HOTTEST, Scale, TemperatureUnit

UnitSource = Literal["format", "header", "query", "inferred"]
_MANY_DAYS = 5


@dataclass(frozen=True)
class Converted:
    record: Record
    # Of the unit that most values are in.
    scale: Scale
    unit_source: UnitSource


def to_celsius(sources: list[Source], held: Record, options: UploadOptions, findings: Findings) -> Converted:
    groups: dict[Scale | None, list[Readings]] = {}
    origins: dict[Scale | None, UnitSource] = {}
    for source in sources:
        written = {readings.scale for readings in source.readings} - {None}
        for readings in source.readings:
            if len(readings.values):
                # A header that gives one column's unit gives its neighbours' too.
                stated = readings.scale or (next(iter(written)) if len(written) == 1 else None)
                scale = _with_options(stated, readings, options)
                groups.setdefault(scale, []).append(readings)
                origins[scale] = "query" if not stated else "format" if source.scale_from_format else "header"
    parts = []
    for scale, group in groups.items():
        raw = _gather(group, findings)
        if raw.present.any():
            record, settled = _convert(raw, scale, held, options, findings)
            if any(readings.from_hours for readings in group):
                record = _without_tainted_days(record, raw, group)
            parts.append(Converted(record, settled, origins[scale] if scale else "inferred"))
    if not any(part.record.present.any() for part in parts):
        reasons = " ".join(notice.message for notice in findings.notices())
        raise InvalidError("no_values", f"The upload holds no usable temperature. {reasons or 'Every cell is empty.'}")
    main = max(parts, key=lambda part: part.record.present.sum())
    if len(parts) == 1:
        return main
    readings_in_celsius = [
        Readings(element, part.record.dates[present], part.record.values[element, present], CELSIUS)
        for part in parts
        for element, present in enumerate(part.record.present)
    ]
    return replace(main, record=_gather(readings_in_celsius, findings))


def _with_options(stated: Scale | None, readings: Readings, options: UploadOptions) -> Scale | None:
    if stated and options.unit and options.unit != stated.unit:
        detail = f"`unit` is {options.unit}, but the file's format or header says {stated}. Leave `unit` out."
        raise InvalidError("unit_contradiction", detail, "unit")
    if stated and stated.tenths and options.tenths is None and not (readings.from_hours or is_whole(readings.values)):
        raise InvalidError(
            "unit_contradiction",
            f"The file's format or header says {stated}, but its values have decimals. If they have been turned into "
            "degrees, set `tenths=false`; if not, `tenths=true`.",
            "tenths",
        )
    unit = options.unit or (stated.unit if stated else TemperatureUnit.C if options.tenths else None)
    tenths = bool(stated and stated.tenths) if options.tenths is None else options.tenths
    return Scale(unit, tenths) if unit else None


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
        raise InvalidError(
            "conflicting_values",
            f"Most days have several different values ({describe_dates(record.dates[conflicted])}). If the upload "
            "holds several stations, set `station_column` or `sheet`; if it is hourly, set `time_column`.",
        )
    message = "Two different values are given for one day, and neither was taken."
    findings.on(record.dates[conflicted], "conflicting_values", message)
    message = "The same value is given more than once, and was taken once."
    findings.on(record.dates[(counts > 1).any(axis=0) & ~conflicted], "repeated_rows", message)
    record.values[conflicts] = np.nan
    return record


def _convert(
    raw: Record, stated: Scale | None, held: Record, options: UploadOptions, findings: Findings
) -> tuple[Record, Scale]:
    plausible = [scale for scale in plausible_scales(raw, held) if not (scale.tenths and options.tenths is False)]
    if stated and plausible and is_absurd(raw, stated):
        raise _contradiction(raw, stated, plausible)
    scale = stated or _infer(raw, plausible)
    odd = _off_scale(raw, scale, held, findings) if options.check_scale else np.zeros_like(raw.present)
    kept = Record(raw.start, np.where(odd, np.nan, raw.values))
    if stated is None:
        # A guess made on values in two units stands only if what is left gives the same one.
        if (odd.any() or not plausible) and plausible_scales(kept, held) != [scale]:
            raise _unknown_unit(raw, [])
        findings.note(
            "unit_inferred",
            f"Neither the file nor `unit` gives a unit. The values were read as {scale}, by far the likeliest. "
            "If that is wrong, upload again with `unit`.",
        )
    elif is_absurd(kept, stated):
        raise _contradiction(kept, stated, plausible)
    elif stated == FAHRENHEIT and plausible == [CELSIUS] and len(raw) > 300:
        message = "In Fahrenheit these values make a polar climate with no summer. Check that they are not Celsius."
        findings.note("unit_doubtful", message)
    celsius = scale.to_celsius(kept.values)
    for element, impossible in enumerate(kept.present & ~possible(celsius)):
        message = (
            f"Values of {ELEMENTS[element]} outside {COLDEST:g} to {HOTTEST:g} C are impossible, and were left out."
        )
        findings.on(raw.dates[impossible], "impossible_values", message)
    return Record(raw.start, np.where(possible(celsius), celsius, np.nan)), scale


def _infer(raw: Record, plausible: list[Scale]) -> Scale:
    if len(plausible) == 1:
        return plausible[0]
    if not plausible:
        # The unit may change part way, and then one end alone has a single plausible reading.
        days = raw.dates[raw.present.any(axis=0)]
        for share in (2, 4):
            count = len(days) // share
            for first, last in ((days[0], days[count]), (days[-1 - count], days[-1])):
                if len(scales := plausible_scales(raw.between(first.item(), last.item()), EMPTY)) == 1:
                    return scales[0]
    raise _unknown_unit(raw, plausible)


def _off_scale(raw: Record, scale: Scale, held: Record, findings: Findings) -> Mask:
    """Which values seem to be in another unit. If they are most, the upload is refused."""
    odd, causes = np.zeros_like(raw.present), []
    for element, name in enumerate(ELEMENTS):
        at, known = np.flatnonzero(raw.present[element]), held.present[element]
        if not len(at):
            continue
        days, values, stretches = day_of_year(raw.dates[at]), raw.values[element, at], []
        if known.sum() >= _MANY_DAYS:
            seasons = Seasons.of(day_of_year(held.dates[known]), held.values[element, known])
            stretches = scale_changes.against(seasons, days, values, scale)
        beside = "the station's stored values" if stretches else "the rest of the upload"
        for stretch in stretches or scale_changes.within_itself(days, values, scale):
            new = at[stretch.within & ~odd[element, at]]
            odd[element, new] = True
            if len(new):
                causes.append((raw.dates[new], f"Beside {beside}, {name} looks like {stretch.scale}, not {scale}"))
    remedy = "Upload those days apart with their `unit` or `tenths`, or set `check_scale=false` if they are right."
    if odd.sum() > raw.present.sum() * 2 / 3:
        dates, cause = causes[0]
        raise InvalidError("scale_change", f"{cause}, on {describe_dates(dates)}. {remedy}", "unit")
    for dates, cause in causes:
        findings.on(dates, "scale_change", f"{cause}, and was left out. {remedy}")
    return odd


def _without_tainted_days(record: Record, raw: Record, group: list[Readings]) -> Record:
    """An impossible hour shows in the day's extreme, and is in its mean too."""
    hourly_days = np.concatenate([readings.dates for readings in group if readings.from_hours])
    tainted = (raw.present & ~record.present).any(axis=0) & np.isin(raw.dates, hourly_days)
    return Record(record.start, np.where(tainted, np.nan, record.values))


def _extent(values: Floats) -> str:
    return f"The values run from {np.nanmin(values):g} to {np.nanmax(values):g}"


def _unknown_unit(raw: Record, plausible: list[Scale]) -> InvalidError:
    readings = "could be " + " or ".join(map(str, plausible)) if plausible else "fit no one unit throughout"
    return InvalidError(
        "unit_required",
        f"The file does not give its unit. {_extent(raw.values)}, and {readings}. Set `unit` to C, F or K, with "
        "`tenths=true` if they are in tenths.",
        "unit",
    )


def _contradiction(raw: Record, stated: Scale, plausible: list[Scale]) -> InvalidError:
    impossible = (raw.present & ~possible(stated.to_celsius(raw.values))).any(axis=0)
    when = f" ({describe_dates(raw.dates[impossible])})" if impossible.any() else ""
    fits = f" They would be as {' or '.join(map(str, plausible))}." if plausible else ""
    return InvalidError(
        "unit_contradiction",
        f"{_extent(raw.values)}, which as {stated} is not possible{when}.{fits} Set `unit` and `tenths` to match, or "
        "correct the header. If the unit changes part way, upload the parts apart; name a code for missing days in "
        "`missing_value`.",
        "unit",
    )
