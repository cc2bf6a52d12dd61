"""Weighs what the client, the file and the values say of the unit."""

from dataclasses import dataclass, replace

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, describe_dates
from degreedesk.ingest.readings import Readings
from degreedesk.ingest.record import EMPTY, Record
from degreedesk.ingest.units import plausibility
from degreedesk.ingest.units.scales import CELSIUS, FAHRENHEIT, USUAL_SCALES, Scale
from degreedesk.ingest.words.unit_clues import TITLE, UnitClue, Weight
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.schemas.stations.upload_options import TemperatureUnit, UploadOptions
from degreedesk.schemas.stations.upload_report import UnitSource
from degreedesk.warnings import WarningCode


@dataclass(frozen=True)
class UnitChoice:
    scale: Scale
    # None if the values alone chose it.
    clue: UnitClue | None

    @property
    def source(self) -> UnitSource:
        return self.clue.source if self.clue else "inferred"

    @property
    def reason(self) -> str:
        if self.clue is None:
            return "By far the likeliest for these values."
        if self.clue.weight is Weight.STATEMENT:
            return f"Given by {self.clue.origin}."
        return f"Suggested by {self.clue.origin}, and the values fit it."


def clue_for(readings: Readings, beside: list[Readings], options: UploadOptions, findings: Findings) -> UnitClue | None:
    """The client's word beats a hint, and loses to a statement. One column's unit is its neighbours' too."""
    clue = readings.clue
    others = {other.clue for other in beside if other.clue and other.clue.weight > (clue.weight if clue else 0)}
    if len({other.scale for other in others}) == 1 and (clue is None or clue.origin == TITLE):
        clue = replace(max(others, key=lambda other: other.weight), origin="the column beside it")
    has_decimals = not (readings.from_hours or plausibility.is_whole(readings.values))
    if clue and clue.weight is Weight.STATEMENT:
        _check_statement(clue, has_decimals, options)
        return clue if options.tenths is None else replace(clue, scale=replace(clue.scale, tenths=options.tenths))
    if clue and (options.tenths is not None or has_decimals):
        clue = replace(clue, scale=replace(clue.scale, tenths=bool(options.tenths)))
    unit = options.unit or (TemperatureUnit.C if options.tenths and not (clue and clue.source == "header") else None)
    # That the title's tenths are meant is still to be weighed.
    if unit is None or (clue and clue.scale == Scale(unit, True) and options.tenths is None):
        return clue
    if clue and clue.weight is Weight.HINT and clue.source == "header" and clue.scale.unit != unit:
        findings.note(
            WarningCode.UNIT_DOUBTFUL, f"`unit` {unit} was followed, though {clue.origin} suggests {clue.scale}."
        )
    return UnitClue(Scale(unit, bool(options.tenths)), Weight.STATEMENT, "the request", "query")


def _check_statement(clue: UnitClue, has_decimals: bool, options: UploadOptions) -> None:
    if options.unit and options.unit != clue.scale.unit:
        detail = f"`unit` is {options.unit}, but {clue.origin} says {clue.scale}. Leave `unit` out, or mend the file."
        raise Refusal(ErrorCode.UNIT_CONTRADICTION, detail, "unit")
    if clue.scale.tenths and options.tenths is None and has_decimals:
        raise Refusal(
            ErrorCode.UNIT_CONTRADICTION,
            f"The values have decimals, but {clue.origin} says {clue.scale}. If they have been turned into degrees, "
            "set `tenths=false`; if not, `tenths=true`.",
            "tenths",
        )


def choose_unit(
    raw: Record, clue: UnitClue | None, plausible: list[Scale], usual: TemperatureUnit | None, findings: Findings
) -> UnitChoice:
    """`plausible` are the units in which the values are the station's weather, and it was sent in `usual` so far."""
    if clue and clue.weight is Weight.STATEMENT:
        if plausible and plausibility.is_absurd(raw, clue.scale):
            raise contradiction(raw, clue.scale, plausible)
        return UnitChoice(clue.scale, clue)
    if clue and clue.weight is Weight.DEFAULT:
        return _by_default(clue, raw, plausible, usual)
    if clue and _holds_up(clue, raw, plausible, findings):
        return UnitChoice(clue.scale, clue)
    return UnitChoice(_infer(raw, plausible), None)


def _by_default(default: UnitClue, raw: Record, plausible: list[Scale], usual: TemperatureUnit | None) -> UnitChoice:
    """Only the station's usual unit takes the default's place."""
    if plausible == [FAHRENHEIT] and usual == FAHRENHEIT.unit:
        return UnitChoice(FAHRENHEIT, None)
    if plausible and plausibility.is_absurd(raw, default.scale):
        raise contradiction(raw, default.scale, plausible)
    if FAHRENHEIT in plausible:
        raise unknown_unit(raw, [default.scale, FAHRENHEIT])
    return UnitChoice(default.scale, default)


def _holds_up(hint: UnitClue, raw: Record, plausible: list[Scale], findings: Findings) -> bool:
    """False where the values are to decide. Where they only favour another unit, two readings remain."""
    scale, fits = hint.scale, plausibility.is_weather(raw, hint.scale)
    if plausibility.is_absurd(raw, scale) or (not fits and hint.source == "inferred"):
        return False
    if hint.weight is Weight.MENTION:
        # It may confirm the values, and never decide for them.
        if len(plausible) != 1 or plausible == [scale]:
            return plausible == [scale]
    elif scale in plausible or not plausible or (fits and scale not in USUAL_SCALES):
        return True
    elif (scale, plausible) != (FAHRENHEIT, [CELSIUS]):
        if raw.present.any(axis=0).sum() < plausibility.FEW_DAYS and not scale.tenths:
            return True
    elif fits and plausibility.in_winter(raw).mean() > 0.9 and plausibility.is_continental(raw, scale):
        message = f"The values were read as {scale}, as {hint.origin} suggests. That makes a bitter cold"
        findings.note(WarningCode.UNIT_DOUBTFUL, f"{message}, and they would fit Celsius too: set `unit` to be sure.")
        return True
    raise Refusal(
        ErrorCode.UNIT_REQUIRED,
        f"{_extent(raw.values)}, which fits {' or '.join(map(str, plausible))} better than the {scale} that "
        f"{hint.origin} suggests. Set `unit` to C, F or K, and `tenths` to true or false.",
        "unit",
    )


def _infer(raw: Record, plausible: list[Scale]) -> Scale:
    if len(plausible) == 1:
        return plausible[0]
    if not plausible:
        # The unit may change part way, and then one end alone has a single plausible reading.
        days = raw.dates[raw.present.any(axis=0)]
        for share in (2, 4):
            count = len(days) // share
            for first, last in ((days[0], days[count]), (days[-1 - count], days[-1])):
                if len(scales := plausibility.plausible_scales(raw.between(first.item(), last.item()), EMPTY)) == 1:
                    return scales[0]
    raise unknown_unit(raw, plausible)


def _extent(values: Floats) -> str:
    return f"The values run from {np.nanmin(values):g} to {np.nanmax(values):g}"


def unknown_unit(raw: Record, plausible: list[Scale]) -> Refusal:
    readings = "could be " + " or ".join(map(str, plausible)) if plausible else "fit no one unit throughout"
    return Refusal(
        ErrorCode.UNIT_REQUIRED,
        f"The upload does not give its unit. {_extent(raw.values)}, and {readings}. Set `unit` to C, F or K, with "
        "`tenths=true` if they are in tenths.",
        "unit",
    )


def contradiction(raw: Record, stated: Scale, plausible: list[Scale]) -> Refusal:
    impossible = (raw.present & ~plausibility.possible(stated.to_celsius(raw.values))).any(axis=0)
    when = f" ({describe_dates(raw.dates[impossible])})" if impossible.any() else ""
    fits = f" They would be as {' or '.join(map(str, plausible))}." if plausible else ""
    return Refusal(
        ErrorCode.UNIT_CONTRADICTION,
        f"{_extent(raw.values)}, which as {stated} is not possible{when}.{fits} Set `unit` and `tenths` to match, or "
        "correct the header. If the unit changes part way, upload the parts apart; name a code for missing days in "
        "`missing_value`.",
        "unit",
    )
