"""What a client can say about an upload, of observations or of a forecast."""

import codecs
import re
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StringConstraints

from degreedesk.schemas.base import Day, Schema, Text

DateOrder = Literal["dmy", "mdy", "ymd", "yd"]
Stamp = Literal["as_written", "midnight_start", "midnight_end", "morning_start", "morning_end"]
# Python's other codecs, such as `idna`, are no files' encodings.
_CODECS = re.compile(r"utf-(8|16|32).*|ascii|cp\d+|iso8859-\d+|(mac-|koi8-|gb|big5|euc_|shift_jis).*")


def _codec(name: str) -> str:
    try:
        if _CODECS.fullmatch(codec := codecs.lookup(name).name):
            return codec
    except LookupError:
        pass
    raise ValueError("Name an encoding such as utf-8, utf-16-le, cp1252, cp1254 or big5")


class TemperatureUnit(StrEnum):
    """Degrees Celsius, degrees Fahrenheit or kelvin."""

    C = "C"
    F = "F"
    K = "K"


class FileOptions(Schema):
    """How to read a file, whether it holds observations or a forecast."""

    unit: TemperatureUnit | None = None
    """The unit of the temperatures. By default the one that the format or header states, or else the one that the
    values, the file's hints and the station's season and earlier uploads agree on. It overrides a title or a suffix
    such as `_F`, and is refused if it contradicts the format or a unit spelt out for the column."""
    tenths: bool | None = None
    """Whether the values are in tenths of `unit`. By default as the format or header states."""
    source_station: Text | None = None
    """The id or name of the station to take, from a file that holds several."""
    dry_run: bool = False
    """Give the report and store nothing."""
    date_order: DateOrder | None = None
    """The order of day, month and year in dates such as 01/02/2024, or `yd` for a year and a day of the year as
    YYDDD. Needed only if the dates do not show it."""
    stamp: Stamp | None = None
    """What a row's date and time mark. `midnight_start` and `midnight_end`: the nearest midnight, as the day's start or
    its end. `morning_start` and `morning_end`: the start or end of a day from one morning reading to the next.
    `as_written`: some time in the day itself. Needed only if the file leaves it open."""
    utc_offset: float | None = Field(default=None, ge=-12, le=14)
    """The station's hours from UTC in standard time: -6 for Chicago. Times of day are moved to that clock, from UTC
    unless the file says that they are on another. Observed hours in UTC need it, and 0 keeps UTC days. It also says
    when the station's day has ended."""
    date_column: Text | None = None
    """The column of dates, by its name or its number from 1. By default recognised, as are all the others."""
    time_column: Text | None = None
    """The column with the time of day, in hourly data whose dates have none."""
    tmax_column: Text | None = None
    """The column of daily maxima."""
    tmin_column: Text | None = None
    """The column of daily minima."""
    tavg_column: Text | None = None
    """The column of daily means, or of hourly temperatures."""
    station_column: Text | None = None
    """The column that tells stations apart."""
    sheet: Text | None = None
    """The name of the one sheet to read from a workbook. By default every sheet that holds temperatures."""
    encoding: Annotated[Text, AfterValidator(_codec)] | None = None
    """The text's encoding, such as `cp1254` or `big5`. Needed only if the file's names come out garbled."""
    missing_value: list[Text] = Field(default=[], max_length=20)
    """A cell's text or number that means "no value", beyond the usual ones. Repeat it for several."""

    @property
    def element_columns(self) -> tuple[str | None, str | None, str | None]:
        return self.tmax_column, self.tmin_column, self.tavg_column


class UploadOptions(FileOptions):
    min_hours: int = Field(default=24, ge=1, le=24)
    """In hourly data, the hours that a day needs. A day that a clock change shortens needs at most 23."""
    check_scale: bool = True
    """Leave out stretches that seem to be in another unit than the rest, or than the station's stored values."""
    check_values: bool = True
    """Doubt spikes, lost signs and the like, leave out zeros that stand for missing values, and refuse values that show
    swapped dates. `false` vouches for every value that is sent, also for a stored one that is doubted."""
    if_different: Literal["warn", "refuse"] = "refuse"
    """What to do if the upload seems to be another station's: it replaces many stored values with quite different
    ones, goes on in another climate, or names another station. `refuse` answers 409, and `warn` stores it."""


class NewStationOptions(UploadOptions):
    name: Text = Field(examples=["Berlin Tempelhof"])
    """What people call the station. It need not be unique."""


class ForecastOptions(FileOptions):
    issued: Day | None = None
    """The day on which the forecast was made. Needed unless the file states it. Of a table's several, it picks one."""
    source: Annotated[Text, StringConstraints(strip_whitespace=True)] | None = None
    """Who made the forecast; by default the provider of a provider's file. The bias is learnt from forecasts of the
    same source alone, and having none is a source too."""
    issued_column: Text | None = None
    """The column of issue dates."""
    member_column: Text | None = None
    """The column that tells an ensemble's members apart."""
    check_values: bool = True
    """Refuse a forecast that is far from the station's own season, or has a step far from its neighbours, and leave
    out zeros that stand for missing values. With `false` it only gets a warning, and zeros are kept."""

    @property
    def for_readers(self) -> UploadOptions:
        """Without the checks for an instrument's faults, which would take a cold wave or a thaw out of a forecast."""
        shared = {name: getattr(self, name) for name in FileOptions.model_fields}
        return UploadOptions.model_construct(**shared, check_scale=False, check_values=False)
