"""An upload's report, as the API shows it. A field with a default is absent from the reports of older revisions."""

from datetime import date
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from degreedesk.quant.observations.series import DailyMean
from degreedesk.quant.products.resolution import Resolution
from degreedesk.schemas.base import NoticeOut, Schema
from degreedesk.schemas.stations.upload_options import TemperatureUnit


def _printable(text: str) -> str:
    # Postgres cannot search JSON that holds a NUL.
    return "".join(character for character in text if character.isprintable())


Printable = Annotated[str, BeforeValidator(_printable)]

UnitSource = Literal["format", "header", "query", "inferred"]


class ColumnOut(Schema):
    """How one element was read."""

    element: Literal["tmax", "tmin", "tavg"]
    """What the column became."""
    column: Printable
    """Its name, or its number if it has none."""
    reason: str = Field(examples=["Its name says so."])
    """Why it was taken for that element."""
    unit: TemperatureUnit
    """The unit that it was read in."""
    tenths: bool
    """Whether it was read as tenths of `unit`."""
    unit_reason: str = Field(examples=["Given by the column's name."])
    """Why it was read in that unit."""


class SampleDay(Schema):
    """A day of the upload as it was read."""

    date: date
    """The day."""
    tmax: float | None
    """The maximum, in Celsius."""
    tmin: float | None
    """The minimum, in Celsius."""
    tavg: float | None
    """The reported mean, in Celsius."""


class SourceOut(Schema):
    """A file or sheet that was read."""

    name: Printable | None
    """Its name, if the upload gave one."""
    format: str
    """The format recognised from its content."""
    columns: dict[str, Printable]
    """The column that each of tmax, tmin and tavg came from."""
    elements: list[ColumnOut] = Field(default=[])
    """For each of those that has values, its unit and the reasons."""


class DoubtedDays(Schema):
    """Consecutive days that each have a doubted value."""

    start: date
    """The first."""
    end: date
    """The last."""


class UploadReport(Schema):
    format: str = Field(examples=["dwd"])
    """The provider's format; `table` for any other table, `json`, or `mixed` for files of several formats."""
    unit: TemperatureUnit
    """The unit that the values were read in. They are stored in Celsius."""
    tenths: bool
    """Whether the values were read as tenths of `unit`."""
    unit_source: UnitSource
    """What gave the unit: the provider's `format`, the file's `header`, the `query`, or it was `inferred`."""
    source_station: Printable | None
    """The station as the file names it."""
    sources: list[SourceOut]
    """The files and sheets that were read."""
    sample: list[SampleDay] = Field(default=[])
    """The upload's first three days, its coldest, its warmest and its last, to set beside the file."""
    daily_mean: DailyMean
    """The station's default rule with this upload in it, by which the days are counted."""
    resolution: Resolution | None = None
    """The step in which the station's latest days were read, as their values show; null without a daily mean."""
    first_date: date | None
    """The first day in this upload with a daily mean, doubted or not."""
    last_date: date | None
    """The last such day."""
    days: int
    """The number of such days. A maximum uploaded now and a minimum stored before make one."""
    missing_days: int
    """The other days from `first_date` to `last_date`."""
    added: int
    """Values that the station did not have. A day has up to three."""
    corrected: int
    """Stored values that were replaced by different ones."""
    doubted: list[DoubtedDays] = Field(default=[])
    """The upload's days that are doubted, and stored ones that it puts in doubt. The warnings say why."""
    confirmed: int = 0
    """Stored values that it vouched for, or freed from doubt."""
    revision: int
    """The station's revision now: the same as before after a dry run, or an upload that changed nothing."""
    dry_run: bool
    """Whether this was only a report, with nothing stored."""
    warnings: list[NoticeOut]
    """What was assumed, left out or doubted, with the dates."""
