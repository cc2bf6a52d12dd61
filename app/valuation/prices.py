"""Many requests priced together, each with the figures of its own quote."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date

from app.errors import InvalidError, ServiceError
from app.quant.allowance import TooHeavyError, allowance
from app.quant.errors import QuantError
from app.quant.pricing.pricer import RoundsPricer, Valuation, run_rounds
from app.valuation.appraisal import appraise
from app.valuation.marginal import MarginalRisk
from app.valuation.market import MarketData
from app.valuation.quote import PendingQuote, QuoteRequest, prepare_quote
from app.valuation.request_schemas import QuoteIn
from app.valuation.response_schemas import PriceOut
from app.valuation.run import run_side_by_side

MOST_PAYOFFS = 5000  # ladders' rungs included
_AT_ONCE = 50  # each holds its tally until all are done

Answers = dict[int, PriceOut | ServiceError]
MarketOf = Callable[[QuoteIn], MarketData]
BookOf = Callable[[PendingQuote], MarginalRisk]


def price_requests(
    requests: Mapping[int, QuoteIn], market_of: MarketOf, book_of: BookOf, today: date, seconds: float
) -> Answers:
    """By each request's place. Together they may take about `seconds` of one core; one that does not fit is refused."""
    grid = _Grid(market_of, book_of, today, seconds)
    with allowance(seconds):
        for places in _by_index(requests):
            grid.price({place: requests[place] for place in places})
    return grid.answers


def _by_index(requests: Mapping[int, QuoteIn]) -> Iterator[list[int]]:
    """Those on one index go together, which finds its transforms still cached and lets them share paths."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for place, request in requests.items():
        index = request.contract.index
        market = request.parameter_set_id, request.station_id, request.valuation_date
        groups[market, index.type, index.start, index.end, index.base, index.threshold].append(place)
    for places in groups.values():
        yield from (places[first : first + _AT_ONCE] for first in range(0, len(places), _AT_ONCE))


class _Grid:
    def __init__(self, market_of: MarketOf, book_of: BookOf, today: date, seconds: float) -> None:
        self.answers: Answers = {}
        self._market_of, self._book_of, self._today, self._seconds = market_of, book_of, today, seconds
        self._payoffs = 0

    def price(self, requests: Mapping[int, QuoteIn]) -> None:
        pending: dict[int, PendingQuote] = {}
        pricers: dict[int, list[RoundsPricer]] = {}
        for place, request in requests.items():
            with self._refusing(place):
                quote = self._prepare(request)
                pricers[place] = quote.run.pricers(compare=False) if quote.run else []
                pending[place] = quote
        valuations: dict[int, list[Valuation]] = {}
        # If they are too heavy together, each tries alone.
        with suppress(TooHeavyError):
            valuations = run_side_by_side(pricers)
        for place, quote in pending.items():
            with self._refusing(place):
                priced = valuations.get(place) or run_rounds(pricers[place])
                book = self._book_of(quote) if quote.dated.request.book_id else None
                self.answers[place] = PriceOut.model_validate(appraise(quote, priced, book).fields)

    def _prepare(self, request: QuoteIn) -> PendingQuote:
        quote = prepare_quote(QuoteRequest(request=request, today=self._today), self._market_of(request))
        if self._payoffs + len(quote.payoffs) > MOST_PAYOFFS:
            detail = f"One request may hold {MOST_PAYOFFS:,} payoffs, rungs included. Send this one in another."
            raise InvalidError("ladder_too_large", detail, "ladder" if request.ladder else None)
        self._payoffs += len(quote.payoffs)
        return quote

    @contextmanager
    def _refusing(self, place: int) -> Iterator[None]:
        try:
            yield
        except ServiceError as error:
            self.answers[place] = error
        except QuantError as error:
            self.answers[place] = InvalidError.of(error)
        except TooHeavyError:
            detail = (
                f"A request for prices may take about {self._seconds:g} s of one core, and this item needs more than "
                "was left. Send fewer at once, loosen its `tolerance`, or quote it at /v1/quotes, which can make a job."
            )
            self.answers[place] = InvalidError("too_much_work", detail)
