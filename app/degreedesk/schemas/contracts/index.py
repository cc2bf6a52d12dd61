"""An index as clients write it, and its observed value."""

from datetime import date
from enum import StrEnum
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.index import IndexType, Unit
from degreedesk.quant.products.resolution import Resolution
from degreedesk.schemas.base import Answer, Day, NoticeOut, Schema


def _upper(value: Any) -> Any:
    return value.upper() if isinstance(value, str) else value


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _null_means(default: Any) -> BeforeValidator:
    return BeforeValidator(lambda value: default if value is None else value)


UPPER_CASE = BeforeValidator(_upper)
LOWER_CASE = BeforeValidator(_lower)
Temperature = Annotated[float, Field(ge=-150, le=150)]
Revision = Annotated[int, Field(ge=1, le=2**31 - 1)]
DaySource = Literal["observed", "filled", "unreported", "expected"]


class Fill(StrEnum):
    INTERPOLATE = "interpolate"
    CLIMATOLOGY = "climatology"


class Preset(StrEnum):
    US = "us"
    EUROPE = "europe"


class IndexTerms(Schema):
    """What a contract measures."""

    type: Annotated[IndexType, UPPER_CASE] = Field(examples=["HDD"])
    """`HDD` and `CDD` sum the degrees by which each day's `element` is below or above `base`. `CAT` sums those values
    and `AVERAGE` averages them. `DAYS_ABOVE` and `DAYS_BELOW` count the days past `threshold`, and `SPELL_ABOVE` and
    `SPELL_BELOW` are the longest run of such days inside the period. `MAXIMUM` and `MINIMUM` are the period's highest
    and lowest value."""
    start: Day = Field(examples=["2019-01-01"])
    """The period's first day."""
    end: Day = Field(examples=["2019-01-31"])
    """The last day, included. A period has at most 732 days, and ends within 3,653 of the valuation date."""
    base: Temperature | None = Field(default=None, examples=[18])
    """The base of `HDD` and `CDD`, in `unit`. A count or spell takes it in place of `threshold`."""
    threshold: Temperature | None = None
    """The temperature that a day must pass to be counted, in `unit`."""
    unit: Annotated[Unit, UPPER_CASE] | None = None
    """The scale of the temperatures and index points. By default the preset's, or else `C`."""
    element: Annotated[Element, LOWER_CASE, _null_means(Element.MEAN)] = Element.MEAN
    """The daily value that the index reads: the `mean`, the maximum `tmax` or the minimum `tmin`."""
    inclusive: Annotated[bool, _null_means(False)] = False
    """For a count or spell: whether a day that equals `threshold` counts."""
    daily_mean: DailyMean | None = None
    """For the element `mean`: `midpoint` is (tmax + tmin) / 2 and `reported` is tavg. By default a quote uses the rule
    that its parameter set was calibrated on, and otherwise the station's."""
    resolution: Annotated[Resolution, LOWER_CASE] | None = None
    """The step in which the station is read; by default what its values show. A Fahrenheit index settles on readings
    restored to that step, and a model's days are read on it. `exact` takes the values as they were written."""
    rounding: float | None = Field(default=None, ge=0.1, le=1)
    """Round each day's value half up to a multiple of this many degrees: 1 for whole degrees, 0.1 for tenths. By
    default nothing is rounded."""
    fill: Fill | None = None
    """What stands in for a missing or doubted day. `interpolate` draws a straight line across a gap of up to 7 days;
    `climatology` takes that date's mean over the 10 years before. By default such days are refused. Days after the
    station's last are never filled."""


class IndexQuery(IndexTerms):
    preset: Annotated[Preset, LOWER_CASE] | None = None
    """`us` is base 65 F and `europe` base 18 C."""
    revision: Revision | None = None
    """The revision of the station's data to read. By default the latest."""


class DayOut(Answer):
    date: date
    """The day."""
    temperature: float
    """The day's `element` before rounding, or its expectation, in the index's unit."""
    value: float
    """The day's points, or their expectation: what it adds to a sum or count, 1 if it counts towards a spell, or its
    rounded temperature for `MAXIMUM` and `MINIMUM`."""
    source: DaySource
    """Whether the day was observed, was made by the fill rule, is past but not yet reported, or is still to come."""


class SpanOut(Answer):
    start: date
    """The first day."""
    end: date
    """The last day, included."""


class IndexValueOut(Schema):
    """An index as it fell."""

    value: float
    """The index over the whole period, in points."""
    reached: list[SpanOut] | None = None
    """When a spell or extreme had that value: each of the longest spells, or each run of days on the extreme, oldest
    first. Empty if no day counted, and null for other indices."""
    station_id: str
    """The station that was read."""
    revision: int
    """The revision of its data."""
    terms: IndexTerms
    """The index, with its defaults filled in."""
    resolution: Resolution
    """The step in which the period's last day was read."""
    days: int
    """The number of days in the period."""
    daily: list[DayOut]
    """Each of those days."""
    warnings: list[NoticeOut]
    """Days that were filled, and terms that look like a slip."""
