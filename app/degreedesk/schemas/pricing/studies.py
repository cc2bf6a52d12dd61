"""A sensitivity study, as asked for and as stored."""

from enum import StrEnum
from typing import Annotated, TypeVar

from pydantic import ConfigDict, Field

from degreedesk.quant.engines.engine import Method
from degreedesk.schemas import examples
from degreedesk.schemas.base import NoticeOut, Schema
from degreedesk.schemas.contracts.contract import Contract, Quantile
from degreedesk.schemas.pricing.forecasts import ForecastUsedOut, WithoutForecastOut
from degreedesk.schemas.pricing.quotes import Priced, Provenance, RiskOut, StateOut
from degreedesk.schemas.pricing.requests import LONGEST_HORIZON_DAYS, HoldsRequest, PricingIn

Value = TypeVar("Value")
Values = Annotated[list[Value], Field(max_length=12)]
Multiple = Annotated[float, Field(ge=0, le=1000)]


class Factor(StrEnum):
    KAPPA = "kappa"
    ETA2 = "eta2"
    K = "K"
    LEAD_DAYS = "lead_days"
    STRIKE_QUANTILE = "strike_quantile"
    GAUSSIAN = "gaussian"
    SHIFT = "shift"
    TREND = "trend"
    VOLATILITY = "volatility"


class Variations(Schema):
    """Each value is one scenario, in which nothing else changes."""

    kappa: Values[Multiple] = Field(default=[], examples=[[2, 5, 10]])
    """Multiples of kappa, the rate at which an anomaly decays."""
    eta2: Values[Multiple] = Field(default=[])
    """Multiples of eta2, the squared volatility of the variance."""
    K: Values[Multiple] = Field(default=[])
    """Multiples of K, the rate at which the variance reverts."""
    lead_days: Values[Annotated[int, Field(ge=1, le=LONGEST_HORIZON_DAYS)]] = Field(default=[])
    """Days from the valuation date to the period's first day. The whole state stays that of the base."""
    strike_quantile: Values[Quantile] = Field(default=[])
    """Moneyness: strikes at these quantiles of the base's index. Not for a collar or strangle."""
    gaussian: bool = False
    """Whether to price with eta2 = 0 and no day shape too: Gaussian shocks of the same mean variance."""
    shift: Values[Annotated[float, Field(ge=-20, le=20)]] = Field(default=[])
    """Degrees, in the contract's unit, added to every day that is not yet known, and so to a forecast's too."""
    trend: Values[Annotated[float, Field(ge=-5, le=5)]] = Field(default=[])
    """Degrees a decade, in the contract's unit, added to the trend. It turns about the middle of the fitted window, or
    about `origin` in a set given by hand."""
    volatility: Values[Annotated[float, Field(ge=0.1, le=10)]] = Field(default=[])
    """Scales on the standard deviation of the weather, fast and slow."""


class StudyIn(PricingIn):
    model_config = ConfigDict(json_schema_extra={"examples": [examples.QUOTE]})

    method: Method = Method.AUTO
    """As for a quote. Every scenario uses the same seed."""
    vary: Variations | None = None
    """The scenarios to price. By default the paper's study and two stresses each of shift, trend and volatility."""


class OutcomeOut(Priced):
    method: Method
    """The method that gave the price."""
    paths: int
    """The number of paths simulated; zero where there were none."""
    index_mean: float
    """The expected index, in points."""
    index_std: float
    """Its standard deviation, in points."""
    risk: RiskOut
    """The seller's risk."""


class ScenarioOut(OutcomeOut):
    factor: Factor
    """What was changed, named as in `vary`."""
    value: float | None
    """Its value there; null for `gaussian`."""
    change: float
    """The expected payoff less the base's, in money."""
    relative_change: float | None
    """`change` over the size of the base's expected payoff; null where that is next to nothing."""


class StudySummary(Provenance, HoldsRequest):
    contract: Contract
    """The contract as priced: defaults and preset filled in, strikes in points."""
    base: OutcomeOut
    """The price with nothing changed, which is that of the same quote."""
    request: StudyIn
    """The request, with its revision and forecast pinned. Sent again, it gives the same figures."""


class StudyOut(StudySummary):
    """One contract priced under changed assumptions, with its strike held fixed. It never changes."""

    seed: int
    """The seed that all scenarios share."""
    warnings: list[NoticeOut]
    """What to know before relying on the figures."""
    scenarios: list[ScenarioOut]
    """In the order of `vary`."""
    unreported_days: int = 0
    """How many of the period's days up to the valuation date the station has not sent yet. They are modelled."""
    state: StateOut
    """The weather on the valuation date."""
    forecast: ForecastUsedOut | None = None
    """The forecast that the figures are conditional on; null where none was used."""
    without_forecast: WithoutForecastOut | None = None
    """The price without it."""
