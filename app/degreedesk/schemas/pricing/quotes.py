"""A stored quote."""

from datetime import date, datetime
from typing import Literal

from pydantic import Field

from degreedesk.quant.calibration.options import Model
from degreedesk.quant.engines.engine import MethodUsed
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.quant.products.index import IndexType, Unit
from degreedesk.quant.products.resolution import Resolution
from degreedesk.quant.products.structures import Direction, Structure
from degreedesk.schemas.base import Answer, CreatedBy, NoticeOut
from degreedesk.schemas.contracts.contract import Contract
from degreedesk.schemas.contracts.index import DayOut, Fill
from degreedesk.schemas.pricing.dependence import DependenceOut
from degreedesk.schemas.pricing.forecasts import ForecastUsedOut, WithoutForecastOut
from degreedesk.schemas.pricing.history import HistoryOut
from degreedesk.schemas.pricing.requests import QuoteIn


class StateOut(Answer):
    source: Literal["station", "request", "seasonal_mean"]
    """Where the state came from."""
    temperature: float
    """The contract's `element`, in Celsius."""
    variance: float
    """The variance v, in squared degrees Celsius a day."""
    fast: float
    """The fast part of the departure from the seasonal mean, in Celsius."""
    slow: float
    """Its slow part, in Celsius; zero but for `two_factor`."""


class HistogramOut(Answer):
    edges: list[float]
    """The edges of equal bins, in index points or in money."""
    probabilities: list[float]
    """The chance of each bin. They sum to 1: the outer two also hold the far tails."""


class IndexOut(Answer):
    mean: float
    """The expected index, in points."""
    std: float
    """Its standard deviation, in points."""
    quantiles: dict[str, float]
    """In points, by probability from "0.01" to "0.99"."""
    distribution: HistogramOut
    """The whole distribution, as a histogram."""
    resolution: Resolution | None = None
    """The step in which the days to come are read: the contract's, or else the station's on the valuation date."""
    observed_days: int
    """How many of the period's days are known on the valuation date; in a basket, at all of its stations."""
    unreported_days: int = 0
    """How many more, up to the valuation date, a station has not sent yet. They are modelled."""
    accrued: float
    """What the known days have brought, each station's own, in points; 0 where there are none. For `AVERAGE` it is
    their sum over all the period's days."""
    daily: list[DayOut]
    """The past days as they fell and, where a model priced the quote, the expectation of each day to come."""


class SoFarOut(Answer):
    """The index on the period's known days. In a basket each station counts to its own last day."""

    value: float
    """In points. For `AVERAGE` it is the average of those days."""
    days: int
    """How many they are; in a basket, at all of its stations."""


class RiskOut(Answer):
    """What the seller stands to pay, undiscounted."""

    std: float
    """The payoff's standard deviation, in money."""
    probability_of_payout: float
    """The chance that the buyer is paid anything."""
    probability_of_limit: float
    """The chance that the buyer is paid the limit."""
    level: float
    """The probability at which `var` and `cvar` are taken."""
    var: float
    """Value at risk: the payoff's quantile at `level`, in money."""
    cvar: float
    """The payoff's mean over the worst 1 - `level` of outcomes, in money."""
    var_standard_error: float | None = None
    """Of the same kind as the price's, in money; null where there are too few paths to reach `level`."""
    cvar_standard_error: float | None = None
    """The same for `cvar`."""


class PremiumOut(Answer):
    """The first four lines add up to `total`."""

    expected_payoff: float
    """Undiscounted, in money."""
    discount: float
    """What discounting adds, in money: negative when the rate and the payoff are positive."""
    risk_load: float
    """In money."""
    expenses: float
    """In money."""
    total: float
    """The premium that the buyer pays on the trade date, in money."""
    discount_factor: float
    """From the payment date back to the trade date."""
    rate_on_line: float | None
    """`total` over the limit; null with no limit."""
    expected_loss_ratio: float | None
    """`expected_payoff` over `total`; null unless `total` is positive."""
    standard_error: float | None = None
    """Of `total`, from those of the price and the risk load, in money; null where the load's is."""


class RangeOut(Answer):
    """An 80% range for the expected payoff, over the uncertainty in what the calibration fitted."""

    low: float
    """The true expected payoff is below this one time in ten; in money."""
    high: float
    """And above this one time in ten."""


class MarginalOut(Answer):
    """What selling one such contract adds to a book's risk, at the quote's `risk_level`. A hedge adds less than its
    price, and may take risk away."""

    var: float
    """The change in the book's value at risk, in money."""
    cvar: float
    """The change in its CVaR, in money."""
    var_standard_error: float
    """The numerical error of that change."""
    cvar_standard_error: float
    """The same for `cvar`."""
    book_var: float
    """The book's value at risk without the contract, in money."""
    book_cvar: float
    """Its CVaR without the contract, in money."""
    valuation_id: str | None
    """The book's valuation, whose scenarios were used; null for a price that found none stored."""


class LegOut(Answer):
    """One station of a basket. Its index is in its own points, before the weight."""

    parameter_set_id: str | None
    """Its parameter set, if one was named."""
    station_id: str
    """The station that was read."""
    revision: int
    """The revision of its data."""
    weight: float
    """As given."""
    accrued: float
    """Its index on the observed days; 0 where there are none."""
    unreported_days: int = 0
    """How many of the period's days up to the valuation date it has not sent yet."""
    index_mean: float | None = None
    """Its expected index; null where no model was used, or the weight is 0. A spell's or extreme's is rough."""
    variance_share: float | None = None
    """Its covariance with the basket over the basket's variance, to about 0.01. The shares add up to 1."""
    state: StateOut | None = None
    """Its weather on the valuation date; null where no model was used."""
    forecast: ForecastUsedOut | None = None
    """The forecast that it is conditional on, if any."""


class Priced(Answer):
    expected_payoff: float
    """The mean payment to the buyer, undiscounted, in money."""
    standard_error: float
    """The numerical error of `expected_payoff`, in money; zero for `fft`. For `burn` and `index_fit` it is the
    error of having so few years, in their mean and in their trend."""
    strike: float | None
    """In index points; null for a collar or strangle."""
    lower_strike: float | None
    """Of a collar or strangle, in index points."""
    upper_strike: float | None
    """Of a collar or strangle, in index points."""


class RungOut(Priced):
    strike_quantile: float | None
    """The probability that set the strike, if one did."""
    limit: float | None
    """In money."""
    estimation_range: RangeOut | None = None
    """As the quote's."""
    risk: RiskOut
    """The seller's risk on this rung."""
    premium: PremiumOut
    """Its premium, on the quote's loadings."""
    marginal: MarginalOut | None = None
    """As the quote's."""


class PriceOut(Priced):
    """The figures and warnings that a stored quote would have."""

    estimation_range: RangeOut | None
    """How sure the price is; null unless a calibrated model gave it."""
    method: MethodUsed
    """The method that gave the price."""
    paths: int
    """The number of paths simulated; zero where there were none."""
    currency: str | None
    """The contract's label for its money."""
    valuation_date: date
    """The day that it was priced as of."""
    so_far: SoFarOut | None
    """The index so far; null until a day of the period is known."""
    forecast_ids: list[str]
    """The forecasts that the figures are conditional on."""
    warnings: list[NoticeOut]
    """What to know before relying on the price."""
    risk: RiskOut
    """The seller's risk."""
    premium: PremiumOut
    """The premium, line by line."""
    ladder: list[RungOut] | None
    """By strike, then by limit; null unless asked for."""
    marginal: MarginalOut | None = None
    """What it would add to the risk of `book_id`; null without one."""


class Provenance(Answer):
    """What a result was computed from."""

    id: str
    """Its id."""
    created_at: datetime
    """When it was stored, in UTC."""
    parameter_set_id: str | None
    """The parameter set, if one was named; null for a basket."""
    model: Model | None
    """That set's model."""
    station_id: str | None
    """The station that was read, if any."""
    revision: int | None
    """The revision of its data."""
    valuation_date: date
    """The day that it was priced as of."""
    created_by: CreatedBy = None


class QuoteHead(Priced, Provenance):
    status: Literal["forward", "running", "settled"]
    """`forward` before the period, `settled` once all of its days are known, and `running` between."""
    method: MethodUsed
    """The method that gave the price."""
    currency: str | None
    """The contract's label for its money."""
    replay_of: str | None
    """The quote that this one replays, if any."""


class QuoteOut(QuoteHead):
    """A price with its risk, its premium and all that is needed to reproduce it. It never changes."""

    estimation_range: RangeOut | None = None
    """How sure the price is; null unless a calibrated model gave it."""
    paths: int
    """The number of paths simulated; zero where there were none."""
    seed: int
    """Their seed."""
    variance_reduction: float | None
    """How many plain paths one of these is worth; null where the price was not sampled."""
    warnings: list[NoticeOut]
    """What to know before relying on the price."""
    risk: RiskOut
    """The seller's risk."""
    premium: PremiumOut
    """The premium, line by line."""
    contract: Contract
    """The contract as priced: defaults and preset filled in, strikes in points."""
    state: StateOut | None
    """The weather on the valuation date; null where no model was used."""
    forecast: ForecastUsedOut | None = None
    """The forecast that the figures are conditional on; null where none was used."""
    without_forecast: WithoutForecastOut | None = None
    """The price without it."""
    forecast_ids: list[str] = Field(default=[])
    """That forecast, or those of a basket's stations."""
    index: IndexOut
    """The distribution of the index."""
    so_far: SoFarOut | None = None
    """The index so far; null until a day of the period is known."""
    history: HistoryOut | None
    """The same contract on the station's past years; null with no station."""
    ladder: list[RungOut] | None
    """By strike, then by limit; null unless asked for."""
    basket: list[LegOut] | None = None
    """In the request's order; null on one station."""
    dependence: DependenceOut | None = None
    """Between the basket's stations; null unless a model priced two or more."""
    marginal: MarginalOut | None = None
    """What it would add to the risk of `book_id`; null without one."""
    request: QuoteIn
    """The request, with its revision and its forecast, or none, pinned. Sent again, it gives the same figures."""


class QuoteSummary(QuoteHead):
    """A quote's main terms and figures: one item of the list, and one row of its CSV."""

    station_name: str | None
    """The station's name."""
    index_type: IndexType
    """The index."""
    base: float | None
    """Its base or threshold, in `unit`."""
    unit: Unit
    """The scale of its temperatures and points."""
    start: date
    """The period's first day."""
    end: date
    """The period's last day."""
    payoff_type: Structure
    """The structure."""
    tick: float | None
    """Money a point; null for a binary."""
    limit: float | None
    """In money."""
    index_mean: float
    """The expected index, in points."""
    probability_of_payout: float
    """The chance that the buyer is paid anything."""
    risk_level: float
    """The probability at which `var` and `cvar` are taken."""
    var: float
    """The seller's value at risk, in money."""
    cvar: float
    """The seller's mean payment beyond it, in money."""
    premium_total: float
    """In money."""
    warning_codes: list[str]
    """The codes of the quote's warnings."""
    element: Element = Element.MEAN
    """The daily value that the index reads."""
    inclusive: bool = False
    """Whether a day that equals the threshold counts."""
    forecast_id: str | None = None
    """The forecast that the figures are conditional on, if any."""
    basket: str | None = None
    """A basket's weights and stations, such as `0.5 stn_a, 0.5 stn_b`."""
    book_id: str | None = None
    """The book that its marginal risk is against, if any."""
    marginal_cvar: float | None = None
    """What it adds to that book's CVaR, in money."""
    direction: Direction | None = None
    """Whether a binary pays at or `above` its strike, or at or `below` it."""
    daily_mean: DailyMean | None = None
    """The rule for the daily mean."""
    resolution: Resolution | None = None
    """The step in which the contract has the station read, if it names one."""
    rounding: float | None = None
    """The step to which each day is rounded, if any."""
    fill: Fill | None = None
    """What stands in for a missing day, if anything."""
    basket_parameter_set_ids: list[str] = Field(default=[])
    """The parameter sets of a basket's stations."""
