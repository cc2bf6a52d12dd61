"""A contract's two halves, checked as they are written."""

from datetime import date
from typing import Any

from degreedesk.notebook.arguments import request_of
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.contracts.index import IndexTerms


class Index(IndexTerms):
    """What a contract measures: `Index("HDD", "2025-01-01", "2025-01-31", base=18)`.

    `type` is HDD, CDD, CAT, AVERAGE, DAYS_ABOVE, DAYS_BELOW, SPELL_ABOVE, SPELL_BELOW, MAXIMUM or MINIMUM, and both
    `start` and `end` count. The other terms are the API's: `element`, `base`, `threshold`, `inclusive`, `unit`,
    `daily_mean`, `resolution`, `rounding` and `fill`.
    """

    def __init__(self, type: str, start: date | str, end: date | str, **terms: Any) -> None:
        super().__init__(**dict(request_of(IndexTerms, terms, type=type, start=start, end=end)))


class Payoff(PayoffTerms):
    """What the buyer is paid: `Payoff("call", strike=600, tick=1000, limit=50_000)`.

    `type` is call, put, swap, collar, straddle, strangle or binary. The other terms are the API's: `strike`,
    `lower_strike` and `upper_strike` in index points, each also as `..._quantile`; `tick` and `limit` in money;
    `direction` and `currency`.
    """

    def __init__(self, type: str, **terms: Any) -> None:
        super().__init__(**dict(request_of(PayoffTerms, terms, type=type)))
