"""MET Norway's Locationforecast 2.0, compact or complete."""

from typing import Any

from pydantic import AliasPath, BaseModel, Field, TypeAdapter

from degreedesk.ingest.findings import Findings
from degreedesk.ingest.forecasts.readers.provider import Geometry, Moment, Steps, Timeline, scale_of, validated
from degreedesk.ingest.formats.json_body import Reading
from degreedesk.ingest.readings import Source
from degreedesk.ingest.record import TMAX, TMIN
from degreedesk.ingest.words.forecast_signs import Provider
from degreedesk.schemas.stations.upload_options import UploadOptions

_HOURS, _NEXT_HOURS = 6, ("data", "next_6_hours", "details")


class _Step(BaseModel):
    time: Moment
    temperature: Reading | None = Field(
        None, validation_alias=AliasPath("data", "instant", "details", "air_temperature")
    )
    highest: Reading | None = Field(None, validation_alias=AliasPath(*_NEXT_HOURS, "air_temperature_max"))
    lowest: Reading | None = Field(None, validation_alias=AliasPath(*_NEXT_HOURS, "air_temperature_min"))


class _File(BaseModel):
    geometry: Geometry = Geometry()
    updated: Moment | None = Field(None, validation_alias=AliasPath("properties", "meta", "updated_at"))
    unit: str = Field(validation_alias=AliasPath("properties", "meta", "units", "air_temperature"))
    steps: Steps[_Step] = Field(validation_alias=AliasPath("properties", "timeseries"))


_FORM = TypeAdapter(_File)


def read_met_norway(document: Any, options: UploadOptions, findings: Findings) -> list[Source]:
    provider = Provider.MET_NORWAY
    file = validated(provider, _FORM, document)
    timeline = Timeline([step.time for step in file.steps], file.geometry.longitude, options, findings)
    scale = scale_of(provider, file.unit)
    extremes = {
        TMAX: timeline.periods([step.highest for step in file.steps], scale, _HOURS),
        TMIN: timeline.periods([step.lowest for step in file.steps], scale, _HOURS),
    }
    days = timeline.days([step.temperature for step in file.steps], scale, extremes)
    return [Source("met_norway", days, issued=file.updated, provider=provider)]
