"""A search for a station's breaks, and what it found."""

from datetime import date
from typing import Annotated

from pydantic import Field

from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.schemas.base import Day, Id, NoticeOut, Schema
from degreedesk.schemas.contracts.index import LOWER_CASE, Revision

MOST_NEIGHBOURS, MOST_YEARS = 8, 100


class BreaksQuery(Schema):
    neighbour: list[Id] = Field(
        min_length=1, max_length=MOST_NEIGHBOURS, examples=[["stn_demo_north", "stn_demo_south"]]
    )
    """The id of a nearby station, read at its latest revision. Repeat it for each: three or more are best."""
    start: Day | None = None
    """The first day to search. By default the station's first, or 100 years before `end`, which is the limit."""
    end: Day | None = None
    """The last day to search. By default the station's last."""
    element: Annotated[Element, LOWER_CASE] = Element.MEAN
    """The daily value to search: `mean`, `tmax` or `tmin`. A move shifts each by another amount, so give the one that
    you will calibrate on."""
    daily_mean: DailyMean | None = None
    """The rule for the station's daily mean; by default its own. Give the one that you will calibrate on."""
    revision: Revision | None = None
    """The revision of the station's data to read. By default the latest."""


class SizeOut(Schema):
    size: float
    """The station's level after less its level before, in Celsius."""
    standard_error: float
    """Of that size, with the persistence of the noise allowed for."""


class BreakOut(SizeOut):
    """A calibration takes it as one of its `adjustments`."""

    date: date
    """The first day of the month from which the station most likely reads at the new level."""


class NeighbourOut(Schema):
    station_id: str
    """The neighbour."""
    revision: int
    """The revision of its data that was read."""
    daily_mean: DailyMean | None
    """Its rule for the daily mean: the station's, unless another gives twice the days. Null for `tmax` and `tmin`."""
    start: date
    """The first day that was compared."""
    end: date
    """The last."""
    overlap_days: int
    """How many days were compared."""
    copied_months: int
    """The months that were left out, as a copy of the station or of another neighbour."""
    correlation: float
    """Of its daily anomalies with the station's."""
    sizes: list[SizeOut | None]
    """Each of `breaks` against this neighbour alone; null where it does not span the date."""
    own_breaks: list[date]
    """Steps that were found to be this neighbour's own."""


class BreaksOut(Schema):
    """Steps in a station's level that its neighbours do not share."""

    breaks: list[BreakOut]
    """Those of 0.25 C or more, oldest first."""
    detectable_size: float
    """In Celsius: a step this large would most likely have been found, in the middle of the longest stretch without
    one. Near a stretch's ends it takes more."""
    station_id: str
    """The station that was searched."""
    revision: int
    """The revision of its data."""
    element: Element = Element.MEAN
    """The daily value that was searched. The breaks suit a calibration of this element alone."""
    daily_mean: DailyMean | None
    """The rule for its daily mean; null for `tmax` and `tmin`."""
    start: date
    """The start of the period that was searched, in which it has a neighbour."""
    end: date
    """That period's end."""
    neighbours: list[NeighbourOut]
    """In the order in which they were named."""
    warnings: list[NoticeOut]
    """What to know before relying on the breaks, or on there being none."""
