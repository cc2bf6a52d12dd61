"""Open-Meteo's forecasts and ensembles: their JSON, and the lines above their CSV."""

import re
from collections import defaultdict
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np
from pydantic import BaseModel, Field, TypeAdapter

from degreedesk.ingest.findings import Findings, listed, quoted
from degreedesk.ingest.forecasts.limits import check_members
from degreedesk.ingest.forecasts.readers.provider import Steps, Time, Timeline, present, scale_of, unreadable, validated
from degreedesk.ingest.forecasts.readers.steps import check_clock
from degreedesk.ingest.formats.json_body import Reading
from degreedesk.ingest.readings import Readings, Source, choose_station
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.units.scales import Scale
from degreedesk.ingest.words.forecast_signs import Provider
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.warnings import WarningCode

_PROVIDER = Provider.OPEN_METEO
# The last part names the model where several were asked for.
_NAME = re.compile(
    r"temperature_2m(?:_(max|min|mean))?(?:_member(\d{1,4}))?(?:_(?!.*(?:previous|spread|anomaly))(\w+))?"
)
_ELEMENTS = {"max": TMAX, "min": TMIN, "mean": TAVG, None: TAVG}
# A member, an element, its values and their unit.
_Column = tuple[int, int, list[float | None], Scale]


class _Place(BaseModel):
    longitude: float | None = Field(None, ge=-360, le=360)
    utc_offset_seconds: int = Field(0, ge=-12 * 3600, le=14 * 3600)
    hourly: dict[str, Any] = {}
    hourly_units: dict[str, Any] = {}
    minutely_15: dict[str, Any] = {}
    minutely_15_units: dict[str, Any] = {}
    daily: dict[str, Any] = {}
    daily_units: dict[str, Any] = {}


_FORM = TypeAdapter(_Place)
_TIMES: TypeAdapter[list[datetime]] = TypeAdapter(Steps[Time])
_VALUES: TypeAdapter[list[float | None]] = TypeAdapter(Steps[Reading | None])


def read_open_meteo(document: Any, options: UploadOptions, findings: Findings) -> list[Source]:
    station = None
    if isinstance(document, list):
        station = choose_station({str(number): "" for number in range(len(document))}, options.source_station)
        document = document[int(station)]
    place = validated(_PROVIDER, _FORM, document)
    members: dict[int, dict[int, Readings]] = defaultdict(dict)
    moments, columns = _block(place, "hourly")
    if not columns:
        moments, columns = _block(place, "minutely_15")
    timeline = Timeline(moments, place.longitude, options, findings)
    for member, element, values, scale in columns:
        if element == TAVG:
            members[member] = {days.element: days for days in timeline.days(values, scale)}
    file_offset = place.utc_offset_seconds / 3600
    moves_days = options.utc_offset not in (None, file_offset)
    if not (members and moves_days):
        midnights, columns = _block(place, "daily")
        # As Unix times they may be an hour off after a change of the clocks.
        dates = np.array([(midnight + timedelta(hours=12)).date() for midnight in midnights], "M8[D]")
        for member, element, values, scale in columns:
            if len((days := present(element, dates, values, scale, findings)[0]).dates):
                members[member][element] = days
        check_clock(file_offset, place.longitude, findings)
        if moves_days:
            findings.note(WarningCode.OPTION_NOT_USED, "`utc_offset` was not used: the file has only daily values.")
    if not members:
        raise unreadable(_PROVIDER, "it has no hourly `temperature_2m` and no daily maximum, minimum or mean of it")
    return [
        Source("open_meteo", list(days.values()), station, member=str(member), provider=_PROVIDER)
        for member, days in members.items()
    ]


def _block(place: _Place, name: str) -> tuple[list[datetime], list[_Column]]:
    block, units = getattr(place, name), getattr(place, f"{name}_units")
    found = [match for key in block if (match := _NAME.fullmatch(key))]
    found = [match for match in found if not match[3]] or found
    if not found:
        return [], []
    if len(models := sorted({match[3] or "" for match in found})) > 1:
        raise unreadable(_PROVIDER, f"it holds several models: {listed(list(map(quoted, models)))}. Ask for one")
    check_members(len({match[2] for match in found}))
    zone = timezone(timedelta(seconds=place.utc_offset_seconds))
    times = validated(_PROVIDER, _TIMES, block.get("time"), f"{name}.time.")
    columns = []
    for match in found:
        values = validated(_PROVIDER, _VALUES, block[match[0]], f"{name}.{match[0][:100]}.")
        if len(values) != len(times):
            raise unreadable(_PROVIDER, f"{quoted(match[0])} has {len(values)} values for {len(times)} times")
        # A member that the model lacks has nulls, and the unit "undefined".
        if any(value is not None for value in values):
            scale = scale_of(_PROVIDER, str(units.get(match[0], "")))
            columns.append((int(match[2] or 0), _ELEMENTS[match[1]], values, scale))
    return [time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone) for time in times], columns
