"""A valuation as it is asked for, and as it is stored."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import ConfigDict, Field

from degreedesk.schemas import examples
from degreedesk.schemas.base import Answer, CreatedBy, Day, NoticeOut, Schema
from degreedesk.schemas.pricing.dependence import DependenceOut
from degreedesk.schemas.pricing.forecasts import ForecastIn
from degreedesk.schemas.pricing.quotes import HistogramOut
from degreedesk.schemas.pricing.requests import Accept, HoldsRequest, QuoteIn, RiskLevel, Seed

MOST_POSITIONS, MOST_STATIONS, MOST_BOOK_LEGS = 10_000, 100, 20_000


class ValuationIn(Schema):
    model_config = ConfigDict(json_schema_extra={"examples": [{"valuation_date": str(examples.yesterday())}]})

    valuation_date: Day
    """The day to value as of; no later observation is read. Days that a station has not sent yet are modelled."""
    risk_level: RiskLevel = 0.99
    """The probability at which VaR and CVaR are taken."""
    seed: Seed = 0
    """Of the scenarios and of each mark. The same seed gives the same figures."""
    scenarios: int = Field(default=100_000, ge=1000, le=2_000_000)
    """How many joint courses of the weather to draw. At least ten must lie beyond `risk_level`."""
    forecasts: list[ForecastIn] = Field(default=[], max_length=MOST_STATIONS)
    """Weather forecasts, at most one a station. Each is used for every open position on its station."""
    use_forecast: bool = True
    """On the other stations: use the latest forecast that was issued by the day after the valuation date, and reaches
    the position's period."""
    accept: Accept = Field(default=[])
    """The codes of refusals to override knowingly, beside each position's own. Each stays as a warning."""


class HeldPosition(HoldsRequest):
    """A position as a valuation saw it."""

    position_id: str
    """The position's id."""
    number: int | None = None
    """Its number in the book; null if the valuation was asked for before version 1.2."""
    quantity: float
    """Contracts sold; negative for bought."""
    premium: float | None = None
    """For one contract, in money."""
    request: QuoteIn
    """Its terms, with the data revisions and forecasts pinned. As a quote, it gives `mark`."""


class BookMoment(HoldsRequest):
    """When and how a book is valued. `today` is the day against which data is stale.

    Its stations were at `revisions`, and the newest of their forecasts was stored at `forecasts_to`.
    """

    book_id: str
    book_revision: int
    currency: str | None = None
    request: ValuationIn
    today: date
    revisions: dict[str, int] = Field(default={})
    forecasts_to: datetime | None = None


class BookRequest(BookMoment):
    """All that decides a valuation, and so the payload of its job."""

    positions: list[HeldPosition]


class BookState(BookMoment):
    """The same with each position's id, number and terms as they are stored, which is quick for any book."""

    stored: list[tuple[str, int, dict[str, Any]]]

    @property
    def legs(self) -> list[dict[str, Any]]:
        return [leg for _, _, terms in self.stored for leg in terms.get("basket") or [terms]]


class ValuedPosition(HeldPosition):
    status: Literal["forward", "running", "settled"]
    """`forward` before its period, `settled` once all of that period's days are known, and `running` between."""
    unreported_days: int = 0
    """How many of the period's days up to the valuation date a station has not sent yet. They are modelled."""
    mark: float
    """The expected payoff of one contract, undiscounted, in money."""
    mark_standard_error: float
    """Its numerical error."""
    expected_payout: float
    """`quantity` times `mark`."""
    cvar_contribution: float
    """Its mean payout in the book's worst scenarios. The contributions add up to the book's `cvar`."""
    warning_codes: list[str]
    """The codes of its own quote's warnings."""


class ValuedStation(Answer):
    """A basket's money is shared among its stations by their parts in its variance."""

    station_id: str
    """The station."""
    revision: int
    """The revision of its data that was read."""
    forecast_id: str | None = None
    """The latest forecast that a position on it is conditional on, if any."""
    expected_payout: float
    """Of the positions on it, in money."""
    cvar_contribution: float
    """Theirs. These too add up to the book's `cvar`."""


class PastYearOut(Answer):
    year: int
    """The year in which the earliest open period would have started. Every period is moved by the same years."""
    payout: float
    """On the weather as it fell, but for any adjustments, in money."""
    detrended_payout: float
    """With each station's days moved along their trend."""
    positions_at_mark: int
    """How many positions have no usable days in that year, and count at their marks."""


class BookHistoryOut(Answer):
    """Running positions keep their observed days, and settled ones what they paid."""

    years: list[PastYearOut]
    """Oldest first."""
    left_out: list[int]
    """Years that are missing for positions with more than a fifth of the book's gross risk."""


class PayoutLawOut(HistogramOut):
    """What the book pays, in money."""

    quantiles: dict[str, float]
    """By probability from "0.01" to "0.99"."""


class ValuationSummary(Answer):
    """Money is what the book's owner pays, undiscounted, and holds what settled positions have paid."""

    id: str
    """Its id."""
    created_at: datetime
    """When it was stored, in UTC."""
    created_by: CreatedBy = None
    book_id: str
    """The book."""
    book_revision: int
    """The book's `revision`, which fixes its positions."""
    valuation_date: date
    """The day that it was valued as of."""
    currency: str | None
    """The book's."""
    expected_payout: float
    """The sum of the positions'."""
    standard_error: float
    """Its numerical error, at most: the sum of theirs."""
    premium: float
    """Received less paid, over the positions that have one."""
    expected_result: float | None
    """`premium` less `expected_payout`; null if a position has no premium."""
    probability_of_loss: float | None
    """The chance that the payout exceeds `premium`; null likewise."""
    std: float
    """The payout's standard deviation."""
    risk_level: float
    """The probability at which `var` and `cvar` are taken."""
    var: float
    """Value at risk: the payout's quantile at `risk_level`."""
    var_standard_error: float
    """Its numerical error."""
    cvar: float
    """The mean payout over the worst 1 - `risk_level` of outcomes."""
    cvar_standard_error: float
    """Its numerical error."""
    warnings: list[NoticeOut]
    """What to know before relying on it. The positions' own are gathered, one for each code, with their
    stations and money. Those on a trivial part of the book are in the position's `warning_codes` alone."""
    request: ValuationIn
    """The request, with its defaults."""


class ValuationOut(ValuationSummary):
    """A book's marks and risk, with all that is needed to reproduce them. It never changes."""

    distribution: PayoutLawOut
    """The distribution of the payout."""
    positions: list[ValuedPosition]
    """In the order in which they were booked."""
    stations: list[ValuedStation]
    """In the order in which they first come."""
    dependence: DependenceOut | None
    """Between the stations of the open positions; null with fewer than two."""
    history: BookHistoryOut
    """What the book would have paid in past years."""
