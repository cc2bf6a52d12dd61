"""Reads a forecast sent in the service's own JSON."""

from collections import defaultdict
from dataclasses import replace

from pydantic import ConfigDict, Field, StrictInt

from degreedesk.ingest.findings import Findings
from degreedesk.ingest.forecasts.limits import MAX_LEAD_DAYS, MAX_MEMBERS, check_members
from degreedesk.ingest.formats.json_body import ObservationIn, read_body, source_of
from degreedesk.ingest.readings import Source
from degreedesk.schemas.base import Day, Schema, Text
from degreedesk.schemas.stations.upload_options import UploadOptions


class ForecastDayIn(ObservationIn):
    member: StrictInt | Text | None = None
    """The ensemble's member, by any number or name."""


class ForecastDaysIn(Schema):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"issued": "2026-12-01", "days": [{"date": "2026-12-02", "tavg": 6.1}]}]}
    )

    issued: Day | None = None
    """The day on which the forecast was made, unless the query gives it."""
    days: list[ForecastDayIn] = Field(min_length=1, max_length=MAX_MEMBERS * MAX_LEAD_DAYS, fail_fast=True)
    """Days in any order."""


_FIELDS = (*ForecastDaysIn.model_fields, *ForecastDayIn.model_fields)
_FORM = '{"issued", "days": [{"date", "tmax", "tmin", "tavg", "member"}]} or be a known provider\'s'


def read_days(text: str, options: UploadOptions, findings: Findings) -> list[Source]:
    body, members = read_body(text, ForecastDaysIn, _FIELDS, _FORM), defaultdict(list)
    for day in body.days:
        members["" if day.member is None else str(day.member)].append(day)
    check_members(len(members))
    return [
        replace(source_of(days, options, findings), member=member, issued=body.issued)
        for member, days in members.items()
    ]
