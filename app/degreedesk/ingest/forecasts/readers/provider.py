"""What the readers of providers' files share."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, TypeAdapter, ValidationError

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import DAY, HOUR
from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.forecasts.limits import MAX_STEPS
from degreedesk.ingest.forecasts.readers.steps import check_clock, whole_days
from degreedesk.ingest.formats.json_body import fault_in
from degreedesk.ingest.hours.periods import Instants, Periods
from degreedesk.ingest.readings import Readings
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.ingest.tables.cells import usable
from degreedesk.ingest.units.scales import Scale
from degreedesk.ingest.words.forecast_signs import Provider
from degreedesk.ingest.words.unit_clues import UnitClue, stated_scale
from degreedesk.quant.numerics.arrays import Dates, Mask
from degreedesk.schemas.base import FIRST_DAY, LAST_DAY
from degreedesk.schemas.stations.upload_options import UploadOptions

Item = TypeVar("Item")


def _in_range(moment: datetime) -> datetime:
    if not FIRST_DAY <= moment.date() <= LAST_DAY:
        raise ValueError(f"The time must be from {FIRST_DAY} to {LAST_DAY}")
    return moment


Time = Annotated[datetime, AfterValidator(_in_range)]
Moment = Annotated[AwareDatetime, AfterValidator(_in_range)]
Steps = Annotated[list[Item], Field(max_length=MAX_STEPS, fail_fast=True)]


class Geometry(BaseModel):
    """GeoJSON's point or polygon."""

    coordinates: Any = None

    @property
    def longitude(self) -> float | None:
        first = self.coordinates
        while isinstance(first, list) and first:
            first = first[0]
        return first if isinstance(first, int | float) and abs(first) <= 360 else None


def unreadable(provider: Provider, cause: str) -> Refusal:
    return Refusal(ErrorCode.UNREADABLE_FILE, f"The file looks like a forecast by {provider}, but {cause}.")


def validated(provider: Provider, form: TypeAdapter[Item], document: Any, within: str = "") -> Item:
    """`within` is the path to `document`, if it is a part of the file."""
    try:
        return form.validate_python(document)
    except ValidationError as error:
        field, complaint = fault_in(error)
        raise unreadable(provider, f"{within}{field} is not as in its format: {complaint}") from None


def scale_of(provider: Provider, unit: str) -> Scale:
    if (scale := stated_scale(unit)) is None:
        raise unreadable(provider, f"its unit {quoted(unit)} is not known")
    return scale


def present(
    element: int, dates: Dates, values: Sequence[float | None], scale: Scale, findings: Findings
) -> tuple[Readings, Mask]:
    """The values that are there, and which those are."""
    numbers = np.array(values, float)
    keep = usable(dates, numbers, np.zeros(len(dates), bool), False, findings)
    return Readings(element, dates[keep], numbers[keep], UnitClue.of_format(scale)), keep


class Timeline:
    """A file's moments on the clock that makes its days: the client's `utc_offset`, or else that of its stamps."""

    def __init__(
        self, moments: Sequence[datetime], longitude: float | None, options: UploadOptions, findings: Findings
    ) -> None:
        self._findings = findings
        hours = [zone_hours(moment) if options.utc_offset is None else options.utc_offset for moment in moments]
        minutes = np.array([moment.timestamp() / 60 for moment in moments]) + HOUR * np.array(hours)
        days, self._minutes = np.divmod(minutes.round().astype(np.int64), DAY)
        self._dates = days.view("M8[D]")
        if hours and (longitude is not None or options.utc_offset is None):
            check_clock(hours[0], longitude, findings)

    def days(
        self, values: Sequence[float | None], scale: Scale, extremes: Mapping[int, Periods] | None = None
    ) -> list[Readings]:
        """The maxima, minima and means of the whole days, from a temperature for each moment."""
        steps, keep = present(TAVG, self._dates, values, scale, self._findings)
        return whole_days(steps, self._minutes[keep], [TMAX, TMIN, TAVG], self._findings, extremes)

    def periods(self, values: Sequence[float | None], scale: Scale, hours: int) -> Periods:
        """Extremes of so many hours from each moment or, if that is negative, up to it."""
        given, keep = present(TAVG, self._dates, values, scale, self._findings)
        moments, extremes = Instants.of(given.dates, self._minutes[keep], given.values)
        return Periods(moments + min(hours, 0) * HOUR, abs(hours) * HOUR, extremes)


def zone_hours(moment: datetime) -> float:
    offset = moment.utcoffset()
    return offset.total_seconds() / 3600 if offset else 0.0
