"""A book's positions, gathered into one line for each contract, and the lines into groups that share their paths."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from math import fsum

from app.errors import blaming
from app.quant.notice import listed
from app.quant.portfolio.payouts import SECONDS_A_PAYMENT
from app.quant.portfolio.scenarios import seconds_a_scenario
from app.valuation.basket import DatedBasket, dated_basket
from app.valuation.book.schemas import BookRequest, HeldPosition
from app.valuation.market import MarketData
from app.valuation.objections import refuse_objections
from app.valuation.quote import QuoteRequest
from app.valuation.request_schemas import QuoteIn

# Groups are sized on the usual scenarios, so that asking for more repeats no mark and no station's paths.
_USUAL_SCENARIOS, _SECONDS_A_GROUP = 100_000, 4.0
_MOST_INDICES = 400  # in a group, whose values on a slice of the scenarios are held together
_SECONDS_A_MARK, _PATHS_FOR_A_BASKET = 0.02, 100_000


@dataclass(frozen=True, eq=False)
class Line:
    """The positions, by their places in the book, that hold one contract. `dated` is its quote's request, pinned."""

    dated: QuoteRequest
    market: MarketData
    basket: DatedBasket  # of which no law is asked, since a book could not keep them all
    places: list[int]
    positions: list[HeldPosition]

    @property
    def quantity(self) -> float:
        return fsum(position.quantity for position in self.positions)

    @property
    def is_open(self) -> bool:
        return self.basket.first.status != "settled"

    @property
    def kinship(self) -> tuple[object, ...]:
        """In its order, lines on one station come together, then those on the same days, then those on one index."""
        index = self.basket.first.index
        sites = sorted(f"{cover.station_id} {cover.request.parameter_set_id}" for cover in self.basket.held)
        return len(sites), sites, index.start, index.end, repr(index)

    def gross_risk(self, std: float) -> float:
        """From one contract's standard deviation. A book's is the sum of its lines'."""
        return abs(self.quantity) * std

    @property
    def name(self) -> str:
        """For a message."""
        stations = list(dict.fromkeys(f"{cover.station_id}" for cover in self.basket.held))
        return f"{listed([position.position_id for position in self.positions])} on {listed(stations)}"

    def blamed(self) -> AbstractContextManager[None]:
        return _blaming(self.positions[0])


def lines_of(book: BookRequest, market_of: Callable[[QuoteIn], MarketData]) -> list[Line]:
    """In the order in which they were first booked."""
    lines: dict[str, Line] = {}
    for place, position in enumerate(book.positions):
        request, key = position.request, position.request.model_dump_json()
        if key not in lines:
            with _blaming(position):
                basket = dated_basket(request, market := market_of(request), book.today)
                refuse_objections(basket, book.today)
            lines[key] = Line(basket.pin(QuoteRequest(request=request, today=book.today)), market, basket, [], [])
        lines[key].places.append(place)
        lines[key].positions.append(position)
    return list(lines.values())


def in_groups(lines: Sequence[Line]) -> Iterator[list[Line]]:
    group: list[Line] = []
    cost, indices = _Cost(), 0
    for line in sorted(lines, key=lambda line: line.kinship):
        if group and (cost.seconds(_USUAL_SCENARIOS) > _SECONDS_A_GROUP or indices >= _MOST_INDICES):
            yield group
            group, cost, indices = [], _Cost(), 0
        group.append(line)
        cost.add(line)
        indices += len(line.basket.held)
    if group:
        yield group


def seconds_for(group: Sequence[Line], scenarios: int) -> float:
    """Of one core, by formula."""
    cost = _Cost()
    for line in group:
        cost.add(line)
    return cost.seconds(scenarios)


class _Cost:
    def __init__(self) -> None:
        self._horizons: dict[tuple[str | None, str | None], int] = {}
        self._marks = self._a_scenario = 0.0

    def add(self, line: Line) -> None:
        covers = line.basket.open
        self._marks += _SECONDS_A_MARK * len(line.basket.held)
        self._a_scenario += SECONDS_A_PAYMENT * line.is_open
        for cover in covers:
            site = cover.station_id, cover.request.parameter_set_id
            days = (cover.index.end - cover.modelled_after).days
            self._horizons[site] = max(self._horizons.get(site, 0), days)
            self._a_scenario += seconds_a_scenario(0, cover.open_days)
            self._marks += _PATHS_FOR_A_BASKET * seconds_a_scenario(3 * days, days) * (len(covers) > 1)

    def seconds(self, scenarios: int) -> float:
        return self._marks + scenarios * (self._a_scenario + seconds_a_scenario(3 * sum(self._horizons.values()), 0))


def _blaming(position: HeldPosition) -> AbstractContextManager[None]:
    return blaming(f"The position {position.position_id}", _own_field)


def _own_field(field: str) -> str | None:
    """The valuation's, for a field of a position's quote."""
    return "forecasts" if "forecast" in field else field if field == "valuation_date" else None
