"""Reads observations sent as JSON."""

import json
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, ValidationError

from app.errors import InvalidError
from app.schemas import Day, Schema, first_fault
from app.stations.findings import Findings, quoted
from app.stations.options import UploadOptions
from app.stations.readers.cells import usable
from app.stations.readers.readings import Readings, Source
from app.stations.readers.unit_clues import UnitClue, Weight
from app.stations.record import ELEMENTS
from app.stations.units import Scale, TemperatureUnit

Reading = Annotated[float, Field(strict=True, ge=-1e6, le=1e6)]


class ObservationIn(Schema):
    date: Day
    """The day."""
    tmax: Reading | None = None
    """The day's maximum, in `unit` (Celsius by default)."""
    tmin: Reading | None = None
    """The day's minimum, in `unit`."""
    tavg: Reading | None = None
    """The day's mean as its provider reports it, in `unit`."""


class ObservationsIn(Schema):
    model_config = ConfigDict(json_schema_extra={"examples": [{"observations": [{"date": "2026-12-01", "tavg": 6.1}]}]})

    observations: list[ObservationIn] = Field(min_length=1, max_length=200_000, fail_fast=True)
    """Days in any order. A value that is absent or null leaves the stored one as it is."""


_FIELDS = (*ObservationsIn.model_fields, *ObservationIn.model_fields)
_MOST_CONTAINERS = 1_200_000


def read_json(text: str, options: UploadOptions, findings: Findings) -> Source:
    # Each would take a hundred times its bytes, and no file that can be read has a fifth as many.
    if text.count("{") + text.count("[") > _MOST_CONTAINERS:
        raise _refusal("body", f"It has more than {_MOST_CONTAINERS:,} objects and lists")
    try:
        days = ObservationsIn.model_validate(json.loads(text, object_pairs_hook=_members)).observations
    except ValidationError as error:
        path, _, complaint = first_fault(error)
        raise _refusal(ascii(path)[1:-1][:200] or "body", complaint) from None
    except (ValueError, RecursionError) as error:
        raise InvalidError("invalid_json", f"The upload is not valid JSON. {error}.") from None
    dates = np.array([day.date for day in days], "datetime64[D]")
    scale = Scale(options.unit or TemperatureUnit.C, bool(options.tenths))
    clue = UnitClue(scale, Weight.STATEMENT, "`unit`") if options.unit else UnitClue.of_format(scale)
    readings = []
    for element, name in enumerate(ELEMENTS):
        values = np.array([getattr(day, name) for day in days], float)
        keep = usable(dates, values, np.zeros(len(days), bool), scale.tenths, findings)
        readings.append(Readings(element, dates[keep], values[keep], clue))
    return Source("json", readings)


def _refusal(field: str, complaint: str) -> InvalidError:
    form = '{"observations": [{"date", "tmax", "tmin", "tavg"}]}'
    detail = f"{field}: {complaint}. JSON must have the form {form}; send other data as CSV."
    return InvalidError("invalid_request", detail, field)


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise ValueError(f"The field {quoted(name)} is given twice in one object")
        members[name] = value
    if len(members) <= len(_FIELDS):
        return members
    # Only the first unknown field is named, but a fault would be written out for each.
    return dict(pairs[: len(_FIELDS) + 1]) | {name: members[name] for name in _FIELDS if name in members}
