"""A book's positions, gathered into one line for each contract, and the lines into groups that share their paths."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from math import fsum

from degreedesk.errors import blaming
from degreedesk.quant.engines.joint.payouts import SECONDS_A_PAYMENT
from degreedesk.quant.engines.joint.scenarios import seconds_a_scenario
from degreedesk.schemas.books.valuations import BookRequest, HeldPosition
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.quote.prepare import QuoteRequest
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.request import pinned, resolve
from degreedesk.valuation.warnings.objections import refuse_objections
from degreedesk.warnings import listed

# Groups are sized on the usual scenarios, so that asking for more repeats no mark and no station's paths.
_USUAL_SCENARIOS, _SECONDS_A_GROUP = 100_000, 4.0
_MOST_INDICES = 400  # in a group, whose values on a slice of the scenarios are held together
_SECONDS_A_MARK, _PATHS_FOR_A_BASKET = 0.02, 100_000


@dataclass(frozen=True, eq=False)
class Line:
    """The positions, by their places in the book, that hold one contract. `dated` is its quote's request, pinned."""

    dated: QuoteRequest
    market: MarketData
    contract: ResolvedContract  # of which no distribution is asked, since a book could not keep them all
    places: list[int]
    positions: list[HeldPosition]

    @property
    def quantity(self) -> float:
        return fsum(position.quantity for position in self.positions)

    @property
    def is_open(self) -> bool:
        return bool(self.contract.open)

    @property
    def sort_key(self) -> tuple[object, ...]:
        """In its order, lines on one station come together, then those on the same days, then those on one index."""
        index = self.contract.first.index
        models = sorted(f"{leg.station_id} {leg.parameter_set_id}" for leg in self.contract.held)
        return len(models), models, index.start, index.end, repr(index)

    def gross_risk(self, std: float) -> float:
        """From one contract's standard deviation. A book's is the sum of its lines'."""
        return abs(self.quantity) * std

    @property
    def name(self) -> str:
        """For a message."""
        stations = list(dict.fromkeys(f"{leg.station_id}" for leg in self.contract.held))
        return f"{listed([position.position_id for position in self.positions])} on {listed(stations)}"

    def blamed(self) -> AbstractContextManager[None]:
        return blaming_position(self.positions[0])


def lines_of(book: BookRequest, markets: Sequence[MarketData]) -> list[Line]:
    """In the order in which they were first booked. `markets` has each position's."""
    lines: dict[str, Line] = {}
    for place, (position, market) in enumerate(zip(book.positions, markets, strict=True)):
        request, key = position.request, position.request.model_dump_json()
        if key not in lines:
            with blaming_position(position):
                contract = resolve(request, market, book.today)
                refuse_objections(request, contract, book.today)
            dated = pinned(QuoteRequest(request=request, today=book.today), contract)
            lines[key] = Line(dated, market, contract, [], [])
        lines[key].places.append(place)
        lines[key].positions.append(position)
    return list(lines.values())


def in_groups(lines: Sequence[Line]) -> Iterator[list[Line]]:
    group: list[Line] = []
    cost, indices = _Cost(), 0
    for line in sorted(lines, key=lambda line: line.sort_key):
        if group and (cost.seconds(_USUAL_SCENARIOS) > _SECONDS_A_GROUP or indices >= _MOST_INDICES):
            yield group
            group, cost, indices = [], _Cost(), 0
        group.append(line)
        cost.add(line)
        indices += len(line.contract.held)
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
        legs = line.contract.open
        self._marks += _SECONDS_A_MARK * len(line.contract.held)
        self._a_scenario += SECONDS_A_PAYMENT * line.is_open
        for leg in legs:
            model = leg.station_id, leg.parameter_set_id
            days = (leg.index.end - leg.modelled_after).days
            self._horizons[model] = max(self._horizons.get(model, 0), days)
            self._a_scenario += seconds_a_scenario(0, leg.open_days)
            self._marks += _PATHS_FOR_A_BASKET * seconds_a_scenario(3 * days, days) * (len(legs) > 1)

    def seconds(self, scenarios: int) -> float:
        return self._marks + scenarios * (self._a_scenario + seconds_a_scenario(3 * sum(self._horizons.values()), 0))


def blaming_position(position: HeldPosition) -> AbstractContextManager[None]:
    return blaming(f"The position {position.position_id}", _own_field)


def _own_field(field: str) -> str | None:
    """The valuation's, for a field of a position's quote."""
    return "forecasts" if "forecast" in field else field if field == "valuation_date" else None
