"""What a client sends for a quote."""

from datetime import date
from enum import StrEnum, auto
from typing import Annotated, Any, Self

from pydantic import AfterValidator, ConfigDict, Field, field_validator

from degreedesk.quant.engines.engine import Precision
from degreedesk.quant.engines.history.burn import HISTORY_YEARS, LEAST_YEARS
from degreedesk.schemas import examples
from degreedesk.schemas.base import Day, Id, Schema
from degreedesk.schemas.contracts.contract import Contract, Money, Quantile, Strike
from degreedesk.schemas.contracts.index import Revision
from degreedesk.schemas.pricing.forecasts import ForecastIn

MOST_RUNGS = 500
MOST_LEGS = 50
LONGEST_HORIZON_DAYS = 3653
LEAST_WEIGHT = 1e-6


class Acceptable(StrEnum):
    """The refusals that `accept` can override."""

    ADJUSTED_DAYS_CHANGED = auto()
    BOOK_FORECAST_DIFFERS = auto()
    DAILY_MEAN_MISMATCH = auto()
    FITTED_AFTER_VALUATION_DATE = auto()
    FITTED_DAYS_CHANGED = auto()
    IMPLAUSIBLE_BASE = auto()
    IMPLAUSIBLE_FORECAST = auto()
    IMPLAUSIBLE_STATE = auto()
    PERIOD_BEFORE_MOVE = auto()
    PRESET_DAILY_MEAN = auto()
    STALE_DATA = auto()
    STATION_MISMATCH = auto()


Seed = Annotated[int, Field(ge=0, le=2**64 - 1)]
RiskLevel = Annotated[float, Field(ge=0.5, le=0.9999)]
Accept = Annotated[list[Acceptable], Field(max_length=50)]


class QuoteMethod(StrEnum):
    AUTO = "auto"
    FFT = "fft"
    CONTROL_VARIATE = "control_variate"
    MONTE_CARLO = "monte_carlo"
    SINGLE_CONTROL = "single_control"
    BURN = "burn"
    INDEX_FIT = "index_fit"


ON_HISTORY = (QuoteMethod.BURN, QuoteMethod.INDEX_FIT)


# Generated clients know it by this name.
class Law(StrEnum):
    GAMMA = "gamma"
    NORMAL = "normal"


class Capital(StrEnum):
    STANDALONE = "standalone"
    MARGINAL = "marginal"


class StateIn(Schema):
    """What is left out takes its seasonal value."""

    temperature: float | None = Field(default=None, ge=-90, le=60)
    """The contract's `element` on the valuation date, in Celsius whatever the contract's unit."""
    variance: float | None = Field(default=None, ge=0, le=1000)
    """The variance v on that date, in squared degrees Celsius a day."""


class HistoryIn(Schema):
    years: int = Field(default=HISTORY_YEARS, ge=LEAST_YEARS, le=200)
    """How many of the latest past years to read."""
    detrend: bool = True
    """Whether the index fits, and the method `burn`, use the years moved along their trend to the contract's year."""
    distribution: Law | None = None
    """The distribution that the method `index_fit` prices on. By default `gamma` for degree days, counts and spells,
    and otherwise `normal`."""


class PremiumIn(Schema):
    discount_rate: float = Field(default=0.0, ge=-0.2, le=0.99)
    """A year, compounded continuously on actual days over 365: 0.03 is 3%."""
    trade_date: Day | None = None
    """When the premium is paid, and so the day to discount to. By default the `valuation_date` or, if none is given,
    today. It is never before the valuation date."""
    payment_date: Day | None = None
    """When the payoff is paid. By default the period's last day."""
    std_share: float | None = Field(default=None, ge=0, le=5)
    """A risk load of this share of the payoff's standard deviation: 0.2 is 20%."""
    cost_of_capital: float | None = Field(default=None, ge=0, le=1)
    """In place of `std_share`: a risk load of this share of the capital, which is CVaR less the expected payoff."""
    capital: Capital = Capital.STANDALONE
    """Whose CVaR `cost_of_capital` is charged on: the contract's own, or the `marginal` one against `book_id`."""
    expense_ratio: float = Field(default=0.0, ge=0, le=0.9)
    """Expenses as a share of the total premium."""
    fixed_expenses: float = Field(default=0.0, ge=0, le=1e15)
    """Expenses in money."""


class LadderIn(Schema):
    """Every strike is priced with every limit, 500 pairs at most. What is left out is the contract's own."""

    strikes: Annotated[list[Strike], Field(min_length=1, max_length=MOST_RUNGS)] | None = None
    """In index points. Not for a collar or strangle."""
    strike_quantiles: Annotated[list[Quantile], Field(min_length=1, max_length=MOST_RUNGS)] | None = None
    """In place of `strikes`, as probabilities."""
    limits: Annotated[list[Money | None], Field(min_length=1, max_length=MOST_RUNGS)] | None = None
    """In money; null is no limit."""


def _not_negligible(weight: float) -> float:
    if 0 < abs(weight) < LEAST_WEIGHT:
        raise ValueError(f"A weight must be 0, or at least {LEAST_WEIGHT:f} in size")
    return weight


class LegTerms(Schema):
    """One station of a basket."""

    parameter_set_id: Id | None = None
    """Its model. Only the methods `burn` and `index_fit` can do without one."""
    weight: Annotated[float, Field(ge=-1000, le=1000), AfterValidator(_not_negligible)]
    """What its index is multiplied by. Weights need not add up to 1, and may be negative."""
    station_id: Id | None = None
    """By default the parameter set's."""


class LegIn(LegTerms):
    revision: Revision | None = None
    """The revision of the station's data to read. By default the latest."""
    forecast: ForecastIn | None = None
    """A weather forecast for this station. By default its latest, as for one station."""


class MarketIn(Schema):
    """A model, and what is known of the weather."""

    parameter_set_id: Id | None = None
    """The model to price on. Only the methods `burn` and `index_fit` can do without one."""
    station_id: Id | None = None
    """The station that gives the state, the observed days and the history. By default the parameter set's."""
    revision: Revision | None = None
    """The revision of the station's data to read. By default the latest."""
    valuation_date: Day | None = None
    """The day to price as of; no later observation is read. By default the station's last, or the eve of a newer
    forecast. The price is then taken for today's, and refused if over 3 past days of the period are unreported."""
    state: StateIn | None = None
    """The weather on the valuation date. By default it is filtered from the station, or else is the seasonal mean."""
    forecast: ForecastIn | None = None
    """A weather forecast to price on, in place of the station's latest."""
    use_forecast: bool = True
    """With no `forecast` named: use the station's latest one that was issued by the day after the valuation date, and
    reaches the period."""
    accept: Accept = Field(default=[])
    """The codes of refusals to override knowingly. Each stays as a warning."""


class PricingIn(MarketIn):
    """What a quote and a sensitivity study share."""

    contract: Contract
    """The contract to price."""
    tolerance: float | None = Field(default=None, ge=1e-6, le=0.5)
    """The wanted standard error, relative to the price; 0.005 by default. A near-worthless cover has a floor."""
    paths: int | None = Field(default=None, ge=100, le=Precision.max_paths)
    """In place of `tolerance`: the number of paths to simulate."""
    seed: Seed = 0
    """The same seed gives the same figures."""
    risk_level: RiskLevel = 0.99
    """The probability at which VaR and CVaR are taken."""

    @property
    def forecast_id(self) -> str | None:
        return self.forecast.id if self.forecast else None

    @property
    def on_model(self) -> bool:
        return True

    @property
    def basket_legs(self) -> list[LegIn]:
        return []

    @property
    def legs(self) -> list[Self]:
        """The same request on each station of its basket alone."""
        own = [{name: getattr(leg, name) for name in STATION_FIELDS} | {"basket": None} for leg in self.basket_legs]
        return [self.model_copy(update=fields) for fields in own] or [self]


# A basket has these for each leg.
STATION_FIELDS = ("parameter_set_id", "station_id", "revision", "forecast")


class QuoteIn(PricingIn):
    model_config = ConfigDict(json_schema_extra={"examples": [examples.QUOTE]})

    method: QuoteMethod = QuoteMethod.AUTO
    """`auto` takes `fft` where that is exact and otherwise `control_variate`; `monte_carlo` is plain paths, and
    `single_control` adds the paper's one control. `burn` prices on the station's past years and `index_fit` on a
    distribution fitted to them."""
    history: HistoryIn | None = None
    """How the station's past years are read."""
    premium: PremiumIn | None = None
    """Discounting, risk load and expenses. By default there are none."""
    ladder: LadderIn | None = None
    """Other strikes and limits to price from the same transform or paths."""
    basket: Annotated[list[LegIn], Field(min_length=1, max_length=MOST_LEGS)] | None = None
    """In place of `parameter_set_id`: the index is the weighted sum of these stations' indices. Each is read to its own
    last day, and the latest of those is the default valuation date."""
    book_id: Id | None = None
    """A book to measure the contract's `marginal` risk against. It is valued on the same date, unless it has been."""
    valuation_id: Id | None = None
    """With `book_id`: the valuation of the book to use. By default its latest on that date, if nothing has changed."""

    @property
    def on_model(self) -> bool:
        return self.method not in ON_HISTORY

    @property
    def basket_legs(self) -> list[LegIn]:
        return self.basket or []


class HoldsRequest(Schema):
    """What is stored with a `request` in it."""

    @field_validator("request", mode="before", check_fields=False)
    @classmethod
    def _as_it_was_taken(cls, request: Any) -> Any:
        """One that was stored before version 1.2 had only the forecast that it named, and met no objection."""
        if isinstance(request, dict) and "accept" not in request:
            return request | {"use_forecast": False, "accept": list(Acceptable)}
        return request


class DatedRequest(HoldsRequest):
    """All that decides a result, and so the payload of its job. `today` is the day against which data is stale."""

    request: PricingIn
    today: date

    def with_terms(self, **terms: Any) -> Self:
        return self.model_copy(update={"request": self.request.model_copy(update=terms)})
