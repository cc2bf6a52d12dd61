"""Stations and their revisions, as the API shows them."""

from datetime import date, datetime

from pydantic import Field

from app.schemas import Schema, Text
from app.stations.record import DailyMean


class StationIn(Schema):
    name: Text = Field(examples=["Berlin Tempelhof"])
    """What people call the station. It need not be unique."""


class StationOut(Schema):
    id: str
    """The station's id."""
    name: str
    """What people call the station."""
    created_at: datetime
    """When the station was created."""
    revision: int
    """The latest revision of its observations; 0 before the first upload."""
    daily_mean: DailyMean | None
    """The rule used unless a request names one: `midpoint` if a day has both tmax and tmin, otherwise `reported`."""
    first_date: date | None
    """The first day with a usable daily mean."""
    last_date: date | None
    """The last day with a usable daily mean."""
    days: int
    """The number of days with a usable daily mean."""
