"""A forecast as a request names it, and as an answer shows its use."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from degreedesk.quant.models.forecast_skill import LEAD_GROUPS, LEAST_VERIFIED_DAYS, VERIFIED_DAYS
from degreedesk.schemas.base import Answer, Id, Schema

BiasSource = Literal["request", "learnt", "unknown"]
_Bias = Annotated[float, Field(ge=-20, le=20)]
_Spread = Annotated[float, Field(ge=0, le=100)]
_BY_LEAD = Field(min_length=1, max_length=100)


class VerificationTerms(Schema):
    """How the station's earlier forecasts did at a group of leads. The day of issue is lead 1."""

    first_lead: int = Field(ge=1, le=LEAD_GROUPS[-1][0])
    """The group: lead 1, lead 2, or leads 3 to 5, which serve all later ones."""
    days: int = Field(ge=LEAST_VERIFIED_DAYS, le=VERIFIED_DAYS)
    """How many of the station's last 30 days up to the valuation date were both forecast and observed."""
    bias: float = Field(ge=-200, le=200)
    """The mean of forecast less observed, in Celsius."""
    standard_error: float = Field(ge=0, le=200)
    """Of `bias`, in Celsius."""
    error_sd: float = Field(ge=0, le=200)
    """The standard deviation of a day's error about it, in Celsius."""


class ForecastIn(Schema):
    """Temperatures are in Celsius, whatever the contract's unit. A list goes by lead, and its last value serves on."""

    id: Id
    """A forecast of the station, issued no later than the day after the valuation date."""
    bias: _Bias | Annotated[list[_Bias], _BY_LEAD] | None = None
    """How much too warm the forecast is known to be. By default it is learnt from the station's earlier forecasts."""
    error_sd: _Spread | Annotated[list[_Spread], _BY_LEAD] | None = None
    """The standard deviation of a day's whole error, once the bias is taken off. By default it grows with the lead
    as is usual, and as the earlier forecasts show."""
    record: list[VerificationTerms] | None = Field(default=None, max_length=len(LEAD_GROUPS))
    """What the earlier forecasts showed. A stored request holds it, so that no later upload or deletion moves its
    replay. Leave it out to have it learnt."""


class BlendOut(Answer):
    """One of the forecast's days after the last that was read from the station, in Celsius."""

    date: date
    """The day."""
    lead: int
    """Counted from the day of issue, which is 1."""
    forecast: float
    """As it was issued; for an ensemble, the mean of its members."""
    bias: float
    """What was taken off it."""
    weight: float
    """The share of the way from `model` to the corrected forecast that the day was moved."""
    model: float
    """The middle of the day's distribution without the forecast."""
    model_std: float
    """Its standard deviation."""
    blended: float
    """The middle of the day's distribution with the forecast."""
    blended_std: float
    """Its standard deviation."""


class ForecastUsedOut(Answer):
    id: str
    """The forecast's id."""
    issued: date
    """Its day of issue."""
    members: int
    """More than 1 for an ensemble."""
    bias_source: BiasSource
    """Where the bias came from; `unknown` where too few days were verified at any of the leads that were used."""
    days: list[BlendOut]
    """Each day's blend."""


class WithoutForecastOut(Answer):
    """The same contract, with the same strikes in points, on the model alone."""

    expected_payoff: float
    """In money."""
    standard_error: float
    """Its numerical error, in money. It is simulated to three times the `tolerance`, or on a ninth of the `paths`."""
    index_mean: float
    """The expected index, in points."""
    index_std: float
    """Its standard deviation, in points."""
