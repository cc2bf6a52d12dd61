"""The US National Weather Service's gridpoint data, and its hourly forecast, as GeoJSON or JSON-LD."""

from datetime import datetime, timedelta
from typing import Annotated, Any

from pydantic import AliasChoices, BaseModel, BeforeValidator, Field, TypeAdapter

from degreedesk.ingest.findings import Findings
from degreedesk.ingest.forecasts.limits import MAX_STEPS
from degreedesk.ingest.forecasts.readers import provider
from degreedesk.ingest.forecasts.readers.steps import LONGEST_STEP_HOURS
from degreedesk.ingest.formats.json_body import Reading
from degreedesk.ingest.readings import Source
from degreedesk.ingest.words.forecast_signs import Provider
from degreedesk.schemas.stations.upload_options import UploadOptions

_HOUR = timedelta(hours=1)
# A start, how long the value lasts, and the value.
_Span = tuple[datetime, timedelta, float | None]


class _Value(BaseModel):
    valid: Annotated[
        tuple[provider.Moment, timedelta | provider.Moment],
        BeforeValidator(lambda interval: str(interval).split("/", 2)),
    ] = Field(alias="validTime")
    value: Reading | None


class _Layer(BaseModel):
    uom: str
    values: provider.Steps[_Value]


class _Quantity(BaseModel):
    unit: str = Field(alias="unitCode")
    value: Reading | None


class _Period(BaseModel):
    start: provider.Moment = Field(alias="startTime")
    end: provider.Moment = Field(alias="endTime")
    temperature: Reading | _Quantity | None
    unit: str | None = Field(None, alias="temperatureUnit")


class _Properties(BaseModel):
    updated: provider.Moment | None = Field(None, validation_alias=AliasChoices("updateTime", "updated"))
    # `maxTemperature` and `minTemperature` are of the daytime and the night, and not of the calendar day.
    temperature: _Layer | None = None
    periods: provider.Steps[_Period] = []


class _Feature(BaseModel):
    # JSON-LD has it as text.
    geometry: provider.Geometry | str | None = None
    properties: _Properties


_FORM = TypeAdapter(_Feature)


def read_nws(document: Any, options: UploadOptions, findings: Findings) -> list[Source]:
    is_bare = isinstance(document, dict) and "properties" not in document
    feature = provider.validated(Provider.NWS, _FORM, {"properties": document} if is_bare else document)
    properties = feature.properties
    spans, unit = _of_layer(properties.temperature) if properties.temperature else _of_periods(properties.periods)
    hours = [max(length // _HOUR, 1) for _, length, _ in spans]
    if sum(hours) > MAX_STEPS:
        raise provider.unreadable(Provider.NWS, f"its values last for more than {MAX_STEPS:,} hours")
    moments = [start + hour * _HOUR for (start, _, _), count in zip(spans, hours, strict=True) for hour in range(count)]
    values = [value for (_, _, value), count in zip(spans, hours, strict=True) for _ in range(count)]
    longitude = feature.geometry.longitude if isinstance(feature.geometry, provider.Geometry) else None
    days = provider.Timeline(moments, longitude, options, findings).days(values, provider.scale_of(Provider.NWS, unit))
    return [Source("nws", days, issued=properties.updated, provider=Provider.NWS)]


def _of_layer(layer: _Layer) -> tuple[list[_Span], str]:
    spans: list[_Span] = []
    for each in layer.values:
        start, end = each.valid
        spans.append((start, end - start if isinstance(end, datetime) else end, each.value))
    return spans, layer.uom


def _of_periods(periods: list[_Period]) -> tuple[list[_Span], str]:
    spans: list[_Span] = []
    units = set()
    for period in periods:
        given = period.temperature
        value, unit = (given.value, given.unit) if isinstance(given, _Quantity) else (given, f"°{period.unit}")
        if value is not None:
            spans.append((period.start, period.end - period.start, value))
            units.add(unit)
    if not spans or any(length > LONGEST_STEP_HOURS * _HOUR for _, length, _ in spans):
        cause = "it has no temperature by the hour. Send that of /gridpoints/{office}/{x},{y} or its /forecast/hourly"
        raise provider.unreadable(Provider.NWS, cause)
    if len(units) > 1:
        raise provider.unreadable(Provider.NWS, "its periods are in different units")
    return spans, units.pop()
