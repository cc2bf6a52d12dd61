"""The days around a valuation date, as asked for and as answered."""

from datetime import date
from typing import Annotated

from pydantic import ConfigDict, Field

from degreedesk.quant.observations.series import Element
from degreedesk.quant.products.index import Unit
from degreedesk.schemas.base import Answer, Id, NoticeOut
from degreedesk.schemas.contracts.index import UPPER_CASE
from degreedesk.schemas.pricing.forecasts import ForecastUsedOut
from degreedesk.schemas.pricing.requests import MarketIn

MOST_DAYS = 92


class OutlookIn(MarketIn):
    model_config = ConfigDict(json_schema_extra={"examples": [{"parameter_set_id": "par_demo"}]})

    parameter_set_id: Id
    """The model. Its `element` is the one that is shown."""
    days: int = Field(default=28, ge=1, le=MOST_DAYS)
    """How many days after the valuation date to give."""
    past_days: int = Field(default=14, ge=0, le=MOST_DAYS)
    """How many days up to it."""
    unit: Annotated[Unit, UPPER_CASE] = Unit.C
    """The unit to give `observed` and `days` in."""


class ObservedDayOut(Answer):
    date: date
    """The day."""
    temperature: float | None
    """As the station read it; null on a day that is missing, doubted or not yet reported."""


class ComingDayOut(Answer):
    date: date
    """The day."""
    mean: float
    """Its expected temperature."""
    quantiles: dict[str, float]
    """By probability: "0.05", "0.25", "0.5", "0.75" and "0.95"."""
    forecast: float | None
    """As it was issued, with no bias taken off; null where the forecast has no such day, or there is none."""
    mean_without_forecast: float
    """On the model alone."""


class OutlookOut(Answer):
    """The temperatures that a quote with the same fields would be priced on."""

    station_id: str | None
    """The station that was read, if any."""
    revision: int | None
    """The revision of its data."""
    valuation_date: date
    """The day that it is as of."""
    element: Element
    """The daily value that is shown."""
    unit: Unit
    """Of `observed` and `days`."""
    observed: list[ObservedDayOut]
    """Up to the valuation date, oldest first; empty with no station."""
    days: list[ComingDayOut]
    """After it, oldest first."""
    forecast: ForecastUsedOut | None
    """The forecast that `days` are conditional on, in Celsius; null where none was used."""
    warnings: list[NoticeOut]
    """What to know before relying on them."""
