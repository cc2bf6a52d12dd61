"""Reads observations sent as JSON."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import ConfigDict, Field, ValidationError

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.readings import Readings, Source
from degreedesk.ingest.record import ELEMENTS
from degreedesk.ingest.tables.cells import usable
from degreedesk.ingest.units.scales import Scale
from degreedesk.ingest.words.unit_clues import UnitClue, Weight
from degreedesk.schemas.base import Day, Schema, first_fault
from degreedesk.schemas.stations.upload_options import TemperatureUnit, UploadOptions

Reading = Annotated[float, Field(strict=True, ge=-1e6, le=1e6)]
Body = TypeVar("Body", bound=Schema)
_Pairs = list[tuple[str, Any]]


class ObservationIn(Schema):
    date: Day
    """The day."""
    tmax: Reading | None = None
    """The day's maximum, in `unit` (by default Celsius, or the station's usual unit)."""
    tmin: Reading | None = None
    """The day's minimum, in `unit`."""
    tavg: Reading | None = None
    """The day's mean as its provider reports it, in `unit`."""


class ObservationsIn(Schema):
    model_config = ConfigDict(json_schema_extra={"examples": [{"observations": [{"date": "2026-12-01", "tavg": 6.1}]}]})

    observations: list[ObservationIn] = Field(min_length=1, max_length=200_000, fail_fast=True)
    """Days in any order. A value that is absent or null leaves the stored one as it is."""


_FIELDS = (*ObservationsIn.model_fields, *ObservationIn.model_fields)
_FORM = '{"observations": [{"date", "tmax", "tmin", "tavg"}]}'
_MOST_CONTAINERS = 1_200_000


def read_json(text: str, options: UploadOptions, findings: Findings) -> Source:
    return source_of(read_body(text, ObservationsIn, _FIELDS, _FORM).observations, options, findings)


def read_body(text: str, schema: type[Body], fields: Sequence[str], form: str) -> Body:
    """`fields` are those of the schema at every depth, and `form` shows them in a refusal."""
    try:
        return schema.model_validate(parse_json(text, partial(_few_members, fields)))
    except ValidationError as error:
        field, complaint = fault_in(error)
        detail = f"{field}: {complaint}. JSON must have the form {form}; send other data as CSV."
        raise Refusal(ErrorCode.INVALID_REQUEST, detail, field) from None


def fault_in(error: ValidationError) -> tuple[str, str]:
    """The field, short and printable, and the complaint."""
    path, _, complaint = first_fault(error)
    return ascii(path)[1:-1][:200] or "body", complaint


def source_of(days: Sequence[ObservationIn], options: UploadOptions, findings: Findings) -> Source:
    dates = np.array([day.date for day in days], "datetime64[D]")
    scale = Scale(options.unit or TemperatureUnit.C, bool(options.tenths))
    clue = UnitClue(scale, Weight.STATEMENT, "`unit`") if options.unit else UnitClue.of_format(scale)
    if not (options.unit or options.tenths):
        clue = UnitClue(scale, Weight.DEFAULT, "JSON's default", "format")
    readings = []
    for element, name in enumerate(ELEMENTS):
        values = np.array([getattr(day, name) for day in days], float)
        keep = usable(dates, values, np.zeros(len(days), bool), scale.tenths, findings)
        readings.append(Readings(element, dates[keep], values[keep], clue))
    return Source("json", readings)


def _members(pairs: _Pairs) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise ValueError(f"The field {quoted(name)} is given twice in one object")
        members[name] = value
    return members


def _few_members(fields: Sequence[str], pairs: _Pairs) -> dict[str, Any]:
    members = _members(pairs)
    if len(members) <= len(fields):
        return members
    # Only the first unknown field is named, but a fault would be written out for each.
    return dict(pairs[: len(fields) + 1]) | {name: members[name] for name in fields if name in members}


def parse_json(text: str, as_object: Callable[[_Pairs], dict[str, Any]] = _members) -> Any:
    # Each would take a hundred times its bytes, and no file that can be read has a fifth as many.
    if text.count("{") + text.count("[") > _MOST_CONTAINERS:
        detail = f"The JSON has more than {_MOST_CONTAINERS:,} objects and lists. Send less, or send it as CSV."
        raise Refusal(ErrorCode.INVALID_REQUEST, detail, "body")
    try:
        return json.loads(text, object_pairs_hook=as_object)
    except (ValueError, RecursionError) as error:
        raise Refusal(ErrorCode.INVALID_JSON, f"The upload is not valid JSON. {error}.") from None
