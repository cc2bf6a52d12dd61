"""Many requests priced together, each with the figures of its own quote."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date

from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.engines.pricing import Pricer, price_together
from degreedesk.quant.numerics.allowance import TooHeavyError, allowance
from degreedesk.schemas.pricing.quotes import PriceOut
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.service.books.marginal import BookLoader, with_book_day
from degreedesk.service.pricing.market import MarketLoader
from degreedesk.valuation.quote.appraisal import appraise
from degreedesk.valuation.quote.prepare import PreparedQuote, QuoteRequest, prepare_quote
from degreedesk.valuation.run import run_side_by_side

MOST_PAYOFFS = 5000  # ladders' rungs included
# Items wait to be priced together, each with its tally and its stations, until they have this many legs or years.
_LEGS_AT_ONCE, _YEARS_AT_ONCE = 50, 2000

Answers = dict[int, PriceOut | Refusal]


def price_requests(session: Session, requests: Mapping[int, QuoteIn], today: date, seconds: float) -> Answers:
    """By each request's place. Together they may take about `seconds` of one core; one that does not fit is refused."""
    grid = _Grid(session, today, seconds)
    with allowance(seconds):
        for places in _by_index(requests):
            grid.price({place: requests[place] for place in places})
    return grid.answers


def _by_index(requests: Mapping[int, QuoteIn]) -> Iterable[list[int]]:
    """Those on one index go together, which finds its transforms still cached and lets them share paths."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for place, request in requests.items():
        index = request.contract.index
        market = request.parameter_set_id, request.station_id, request.valuation_date
        groups[market, index.type, index.start, index.end, index.base, index.threshold].append(place)
    return groups.values()


class _Grid:
    def __init__(self, session: Session, today: date, seconds: float) -> None:
        self.answers: Answers = {}
        self._session, self._today, self._seconds = session, today, seconds
        self._market_of, self._book_of = MarketLoader(session), BookLoader(session)
        self._payoffs = 0

    def price(self, requests: Mapping[int, QuoteIn]) -> None:
        prepared: dict[int, PreparedQuote] = {}
        pricers: dict[int, list[Pricer]] = {}
        for place, request in requests.items():
            with self._refusing(place):
                quote = self._prepare(request)
                pricers[place] = quote.run.pricers(compare=False)
                prepared[place] = quote
            is_full = self._market_of.years > _YEARS_AT_ONCE
            if is_full or sum(len(each.contract.held) for each in prepared.values()) >= _LEGS_AT_ONCE:
                self._answer(requests, prepared, pricers)
                prepared, pricers = {}, {}
            if is_full:
                self._market_of.release()
        self._answer(requests, prepared, pricers)

    def _answer(
        self, requests: Mapping[int, QuoteIn], prepared: dict[int, PreparedQuote], pricers: dict[int, list[Pricer]]
    ) -> None:
        results: dict[int, list[PricingResult]] = {}
        # If they are too heavy together, each tries alone.
        with suppress(TooHeavyError):
            results = run_side_by_side(pricers)
        for place, quote in prepared.items():
            with self._refusing(place):
                priced = results.get(place) or price_together(pricers[place])
                book = self._book_of(quote, requests[place]) if quote.dated.request.book_id else None
                self.answers[place] = appraise(quote, priced, book)[0]

    def _prepare(self, request: QuoteIn) -> PreparedQuote:
        market = with_book_day(self._session, request, self._market_of(request))
        quote = prepare_quote(QuoteRequest(request=request, today=self._today), market)
        if self._payoffs + len(quote.payoffs) > MOST_PAYOFFS:
            detail = f"One request may hold {MOST_PAYOFFS:,} payoffs, rungs included. Send this one in another."
            raise Refusal(ErrorCode.LADDER_TOO_LARGE, detail, "ladder" if request.ladder else None)
        self._payoffs += len(quote.payoffs)
        return quote

    @contextmanager
    def _refusing(self, place: int) -> Iterator[None]:
        try:
            yield
        except Refusal as error:
            self.answers[place] = error
        except TooHeavyError:
            detail = (
                f"A request for prices may take about {self._seconds:g} s of one core, and this item needs more than "
                "was left. Send fewer at once, loosen its `tolerance`, or quote it at /v1/quotes, which can make a job."
            )
            self.answers[place] = Refusal(ErrorCode.TOO_MUCH_WORK, detail)
