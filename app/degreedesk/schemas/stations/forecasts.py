"""A forecast as clients read it."""

import datetime as dt

from degreedesk.schemas.base import Answer, CreatedBy, NoticeOut
from degreedesk.schemas.stations.upload_options import TemperatureUnit


class StationForecastDay(Answer):
    """In Celsius, and averaged over an ensemble's members."""

    date: dt.date
    """The day."""
    mean: float | None
    """The midpoint of `tmax` and `tmin` where there are both, and otherwise the forecast's own mean."""
    tmax: float | None
    """The day's maximum."""
    tmin: float | None
    """The day's minimum."""
    spread: float | None
    """The standard deviation of the members' means; null unless it is an ensemble."""


class StationForecastSummary(Answer):
    id: str | None
    """The forecast's id, for a quote's `forecast`; null in a dry run."""
    station_id: str
    """The station that it is for."""
    issued: dt.date
    """The day on which it was made."""
    first_date: dt.date
    """Its first whole day."""
    last_date: dt.date
    """Its last whole day."""
    members: int
    """The number of an ensemble's members, and otherwise 1."""
    format: str
    """The kind of file that was read, such as `table`, `json`, `open_meteo`, `nws`, `met_norway` or `dwd_mosmix`."""
    source: str | None
    """Who made it, if the upload or its file said so."""
    unit: TemperatureUnit
    """The unit that the file was read in."""
    created_at: dt.datetime | None
    """When it was uploaded; null in a dry run."""
    created_by: CreatedBy
    warnings: list[NoticeOut]
    """What to know of how it was read."""


class StationForecastOut(StationForecastSummary):
    days: list[StationForecastDay]
    """Each day that has a value."""
