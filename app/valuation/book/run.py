"""A book's valuation in two rounds of chunks, with the same figures at once or on any number of workers.

The first round marks each group of contracts and adds up what they pay in every scenario. The second settles them
again on the book's worst scenarios alone, for their contributions.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

from app.contracts.payoffs import currencies_of
from app.errors import InvalidError
from app.quant.allowance import afford
from app.quant.arrays import Floats, Ints, packed, unpacked
from app.quant.caching import cached_property
from app.quant.portfolio.payouts import Holdings, Payouts
from app.quant.portfolio.pool import Pool
from app.quant.portfolio.risk import BookRisk
from app.valuation.book.lines import Line, in_groups, lines_of, seconds_for
from app.valuation.book.marks import Mark, holding_of, marks_of
from app.valuation.book.schemas import BookRequest
from app.valuation.dependence import JointStations
from app.valuation.marginal import BookBasis, BookScenarios, check_scenarios
from app.valuation.market import MarketData
from app.valuation.request_schemas import QuoteIn
from app.valuation.run import MOST_JOB_SECONDS

Json = Any
Valued = list[tuple[Line, Mark, float]]

_TAILS_A_CHUNK = 10_000  # groups times scenarios, of which a group's setting up costs about a thousand


class BookRun:
    """The running total holds the `payouts` so far, and for each finished group its `marks` and `tail_means`."""

    def __init__(self, book: BookRequest, market_of: Callable[[QuoteIn], MarketData]) -> None:
        request = book.request
        check_scenarios(request.scenarios, request.risk_level)
        self.lines = lines_of(book, market_of)
        self.book = _pinned(book, self.lines)
        self._groups = list(in_groups(self.lines))
        self.seconds = sum(seconds_for(group, request.scenarios) for group in self._groups)
        if self.seconds > MOST_JOB_SECONDS:
            detail = f"This is about {self.seconds / 3600:.0f} hours of one core, and a job may take 4; ask for fewer."
            raise InvalidError("too_much_work", detail, "scenarios")
        covers = [cover for line in self.lines if line.is_open for cover in line.basket.held]
        self.stations = JointStations.of(covers, request.valuation_date, None)
        self._pool = Pool(self.stations.roots, request.seed)

    @cached_property
    def basis(self) -> BookBasis:
        request, covers = self.book.request, [cover for line in self.lines for cover in line.basket.held]
        forecasts = sorted(
            ((cover, cover.forecast) for cover in covers if cover.forecast), key=lambda pair: pair[1].stored.issued
        )
        open_covers = sorted((cover for cover in covers if cover.open_days), key=lambda cover: cover.first_open_day)
        return BookBasis(
            currency=self.book.currency,
            seed=request.seed,
            scenarios=request.scenarios,
            sources=list(self.stations.sources),
            revisions={cover.station_id: cover.revision for cover in covers},
            forecasts={cover.station_id: forecast.stored.id for cover, forecast in forecasts},
            forecast_ends={own.stored.id: own.outlook.days[-1] if own.outlook else date.min for _, own in forecasts},
            open_from={cover.station_id: cover.first_open_day for cover in reversed(open_covers)},
            currencies=next(filter(None, (currencies_of(line.dated.request.contract) for line in self.lines)), ()),
        )

    def run(self) -> Json:
        """To the end, and gives the total. Work that is beyond the caller's allowance is not begun."""
        afford(self.seconds)
        total = None
        while chunks := self.next_chunks(total):
            for chunk in chunks:
                total = self.merge(total, self.run_chunk(chunk))
        return total

    def next_chunks(self, total: Json | None) -> list[Json]:
        groups = list(range(len(self._groups)))
        if total is None:
            return [{"group": group} for group in groups]
        if total["tail_means"]:
            return []
        numbers, weights = BookRisk(self.payouts(total), self.book.request.risk_level).tail()
        tail, together = packed(numbers=numbers, weights=weights), max(_TAILS_A_CHUNK // max(len(numbers), 1000), 1)
        return [{"groups": groups[first : first + together], "tail": tail} for first in groups[::together]]

    def run_chunk(self, chunk: Json) -> Json:
        if "group" in chunk:
            return self._marks_and_payouts(self._groups[chunk["group"]])
        tail = unpacked(chunk["tail"])
        return {"tail_means": [mean for group in chunk["groups"] for mean in self._tail_means(group, **tail)]}

    def merge(self, total: Json | None, result: Json) -> Json:
        if total is None:
            return {"payouts": result["payouts"], "marks": result["marks"], "tail_means": []}
        if "tail_means" in result:
            return total | {"tail_means": total["tail_means"] + result["tail_means"]}
        payouts = self.payouts(total) + Payouts.from_json(result["payouts"])
        return total | {"payouts": payouts.to_json(compress=False), "marks": total["marks"] + result["marks"]}

    def payouts(self, total: Json | None) -> Payouts:
        """An empty book has no total."""
        return Payouts.from_json(total["payouts"]) if total else Payouts.certain(0.0, self.book.request.scenarios)

    def scenarios(self, total: Json | None, valuation_id: str | None = None) -> BookScenarios:
        return BookScenarios(self.basis, self.stations.dependence, self.payouts(total), valuation_id)

    def valued_lines(self, total: Json | None) -> Valued:
        """In the book's order, each with what one contract pays on average in the book's tail."""
        lines = [line for group in self._groups for line in group]
        valued = zip(lines, total["marks"], total["tail_means"], strict=True) if total else ()
        in_order = sorted(valued, key=lambda each: each[0].places[0])
        return [(line, mark, mean if line.is_open else mark["price"]) for line, mark, mean in in_order]

    def _marks_and_payouts(self, group: list[Line]) -> Json:
        count, each = self.book.request.scenarios, list(marks_of(group, self.stations))
        settled = sum(line.quantity * own.mark["price"] for line, own in zip(group, each, strict=True) if not own.tail)
        payouts = Payouts.certain(settled + 0.0, count)
        if held := [(own.holding, own.tail) for own in each if own.holding and own.tail and own.tail.quantity]:
            holdings, tails = zip(*held, strict=True)
            payouts += Holdings(self._pool, holdings).payouts(tails, count)
        return {"marks": [own.mark for own in each], "payouts": payouts.to_json()}

    def _tail_means(self, group: int, numbers: Ints, weights: Floats) -> list[float | None]:
        lines = self._groups[group]
        holdings = Holdings(self._pool, [holding_of(line, self.stations) for line in lines if line.is_open])
        means = iter(holdings.mean_payments(numbers, weights).tolist())
        return [next(means) if line.is_open else None for line in lines]


def _pinned(book: BookRequest, lines: list[Line]) -> BookRequest:
    positions = list(book.positions)
    for line in lines:
        for place in line.places:
            positions[place] = positions[place].model_copy(update={"request": line.dated.request})
    return book.model_copy(update={"positions": positions})
