"""Stations, their revisions and their observations, as the API shows them."""

from datetime import date, datetime
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.resolution import Resolution
from degreedesk.schemas.base import CreatedBy, Day, Format, Schema, Text
from degreedesk.schemas.contracts.index import LOWER_CASE
from degreedesk.schemas.stations.upload_options import TemperatureUnit
from degreedesk.schemas.stations.upload_report import UploadReport


def _not_before_start(end: date, info: ValidationInfo) -> date:
    if end < (info.data.get("start") or end):
        raise ValueError("The period ends before it starts")
    return end


End = Annotated[Day, AfterValidator(_not_before_start)]
RevisionNumber = Annotated[int, Field(ge=0, le=2**31 - 1)]


class Action(StrEnum):
    """What made a revision."""

    UPLOAD = "upload"
    REMOVAL = "removal"
    RESTORE = "restore"
    CONFIRMATION = "confirmation"
    UNDO = "undo"


class DataStatus(StrEnum):
    """How one revision stands to the station's latest."""

    CURRENT = "current"
    OLDER = "older"
    UNDONE = "undone"


class StationIn(Schema):
    name: Text = Field(examples=["Berlin Tempelhof"])
    """What people call the station. It need not be unique."""


class ExtentOut(Schema):
    first_date: date
    """The first day with a usable value."""
    last_date: date
    """The last such day."""
    days: int
    """The number of such days."""


class ExtremesOut(Schema):
    tmax: ExtentOut | None = None
    """Of the daily maxima; null if there is none."""
    tmin: ExtentOut | None = None
    """Of the daily minima; null if there is none."""


class StationOut(Schema):
    id: str
    """The station's id."""
    name: str
    """What people call the station."""
    created_at: datetime
    """When the station was created."""
    created_by: CreatedBy = None
    revision: int
    """The latest revision of its observations; 0 before the first upload."""
    daily_mean: DailyMean | None
    """The rule used unless a request names one: `midpoint` if tmax and tmin cover ten years, or half as many days as
    tavg does, and otherwise `reported`."""
    first_date: date | None
    """The first day with a usable daily mean."""
    last_date: date | None
    """The last day with a usable daily mean."""
    days: int
    """The number of days with a usable daily mean."""
    doubted_days: int
    """The number of days with a doubted value, which is a gap until it is confirmed or corrected."""
    extremes: ExtremesOut
    """How far its maxima and its minima reach. It may have one of them, and no daily mean."""


class NewStationOut(StationOut):
    report: UploadReport
    """How its files were read."""


class RevisionOut(Schema):
    revision: int
    """Its number, from 1."""
    created_at: datetime
    """When it was made."""
    created_by: CreatedBy = None
    action: Action
    """What made it."""
    target: int | None
    """The revision that a `restore` brought back, or that an `undo` took out."""
    undone: bool = False
    """Whether a later restore or undo has taken this change back."""
    added: int
    """Values that the revision before did not have."""
    corrected: int
    """Values that differ from the revision before."""
    removed: int
    """Values that only the revision before has."""
    doubted: int
    """Values that it put in doubt."""
    confirmed: int
    """Values that it left as they were, and vouched for or freed from doubt."""
    report: UploadReport | None
    """The report, if an upload made it."""


class RestoreIn(Schema):
    revision: RevisionNumber = Field(examples=[1])
    """The revision whose values become the station's again; 0 for none at all."""


class Period(Schema):
    start: Day = Field(examples=["2024-07-10"])
    """The first day."""
    end: End = Field(examples=["2024-07-12"])
    """The last day."""


class RevisionQuery(Schema):
    revision: RevisionNumber | None = None
    """Read the values as this revision left them. By default the latest."""
    daily_mean: DailyMean | None = None
    """The rule for the daily mean. By default the station's."""


class RecordQuery(RevisionQuery):
    element: Annotated[Element, LOWER_CASE] = Element.MEAN
    """The daily value to read: the `mean`, the maximum `tmax` or the minimum `tmin`."""


class DaysQuery(RevisionQuery):
    start: Day | None = None
    """The first day. By default the station's first."""
    end: End | None = None
    """The last day. By default the station's last."""
    unit: TemperatureUnit = TemperatureUnit.C
    """The unit to give temperatures in."""


class SeriesQuery(DaysQuery, RecordQuery):
    pass


class ObservationsQuery(DaysQuery):
    doubted: bool = False
    """Only the days with a doubted value."""
    format: Format = None
    limit: int = Field(default=50_000, ge=1, le=50_000)
    """The most days on a page of JSON."""
    cursor: Day | None = None
    """`next_cursor` of the page before."""


class RecordOut(Schema):
    revision: int
    """The revision that was read."""
    daily_mean: DailyMean | None
    """The rule that gave the daily means; null where maxima or minima were read."""


class ElementOut(RecordOut):
    element: Element = Element.MEAN
    """The daily value that was read."""


class ObservationOut(Schema):
    date: date
    """The day."""
    tmax: float | None
    """The maximum, in `unit`."""
    tmin: float | None
    """The minimum, in `unit`."""
    tavg: float | None
    """The mean as the provider reported it, in `unit`."""
    mean: float | None
    """The daily mean under the rule `daily_mean`, in `unit`; null if the day is unusable."""
    doubted: list[Literal["tmax", "tmin", "tavg"]]
    """Which of its values are doubted. No index or calibration reads those until they are confirmed or corrected."""


class ObservationsOut(RecordOut):
    unit: TemperatureUnit
    """The unit of the temperatures."""
    items: list[ObservationOut]
    """The days that have any value, oldest first."""
    next_cursor: str | None
    """Send as `cursor` for the next page; null on the last."""


class SeriesOut(ElementOut):
    unit: TemperatureUnit
    """The unit of `values`."""
    start: date | None
    """The day of the first value; null if there is none."""
    values: list[float | None]
    """The `element` on consecutive days, 29 February included. A gap is null."""


class YearCoverage(Schema):
    year: int
    """The calendar year."""
    days: int
    """Days with a usable `element`."""
    missing_days: int
    """The year's other days."""
    tmax_days: int
    """Days with a maximum."""
    tmin_days: int
    """Days with a minimum."""
    tavg_days: int
    """Days with a reported mean."""
    utc_days: int
    """Days that run from midnight UTC, or on another clock than the station's."""


class EraOut(Schema):
    start: date
    """Its first day."""
    end: date
    """Its last day."""
    resolution: Resolution
    """The step in which its days were read."""


class CoverageOut(ElementOut):
    resolutions: list[EraOut]
    """The step in which the station was read, as its values show, from the first day to the last."""
    years: list[YearCoverage]
    """Every year from the first observation to the last."""
