"""A book's valuation in two rounds of chunks, with the same figures at once or on any number of workers.

The first round marks each group of contracts and adds up what they pay in every scenario. The second settles them
again on the book's worst scenarios alone, for their contributions.
"""

from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.joint.book_risk import BookRisk
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.payouts import Holdings, Payouts
from degreedesk.quant.numerics.allowance import afford, occupy
from degreedesk.quant.numerics.arrays import Floats, Ints, packed, unpacked
from degreedesk.quant.numerics.rounds import Json, run_rounds
from degreedesk.schemas.books.valuations import BookRequest
from degreedesk.valuation.book.basis import MEGABYTES_A_SCENARIO, BookBasis, BookScenarios
from degreedesk.valuation.book.lines import Line, in_groups, lines_of, seconds_for
from degreedesk.valuation.book.marginal import check_scenarios
from degreedesk.valuation.book.marks import Mark, holding_of, marks_of
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.resolve.dependence import JointStations
from degreedesk.valuation.run import check_job_seconds
from degreedesk.valuation.terms.payoffs import currencies_of

Valued = list[tuple[Line, Mark, float]]

_TAILS_A_CHUNK = 10_000  # groups times scenarios, of which a group's setting up costs about a thousand


class BookRun:
    """The running total holds the `payouts` so far, and for each finished group its `marks` and `tail_means`."""

    def __init__(self, book: BookRequest, markets: Sequence[MarketData]) -> None:
        request = book.request
        check_scenarios(request.scenarios, request.risk_level)
        occupy(MEGABYTES_A_SCENARIO * request.scenarios)
        self.lines = lines_of(book, markets)
        self.book = _pinned(book, self.lines)
        self._groups = list(in_groups(self.lines))
        self.seconds = sum(seconds_for(group, request.scenarios) for group in self._groups)
        check_job_seconds(self.seconds, "scenarios")
        legs = [leg for line in self.lines if line.is_open for leg in line.contract.held]
        self.stations = JointStations.of(legs, request.valuation_date, None)
        self._normals = CorrelatedNormals(self.stations.roots, request.seed)

    @cached_property
    def basis(self) -> BookBasis:
        request, legs = self.book.request, [leg for line in self.lines for leg in line.contract.held]
        forecasts = sorted(
            ((leg, leg.forecast) for leg in legs if leg.forecast), key=lambda pair: pair[1].stored.issued
        )
        open_legs = sorted((leg for leg in legs if leg.open_days), key=lambda leg: leg.first_open_day)
        return BookBasis(
            currency=self.book.currency,
            forecasts_to=self.book.forecasts_to,
            seed=request.seed,
            scenarios=request.scenarios,
            sources=list(self.stations.sources),
            revisions={leg.station_id: leg.revision for leg in legs},
            forecasts={leg.station_id: forecast.stored.id for leg, forecast in forecasts},
            forecast_ends={
                own.stored.id: own.corrected.days[-1] if own.corrected else date.min for _, own in forecasts
            },
            open_from={leg.station_id: leg.first_open_day for leg in reversed(open_legs)},
            currencies=next(filter(None, (currencies_of(line.dated.request.contract) for line in self.lines)), ()),
        )

    def run(self) -> Json:
        """To the end, and gives the total. Work that is beyond the caller's allowance is not begun."""
        afford(self.seconds)
        return run_rounds(self.next_chunks, partial(map, self.run_chunk), self.merge, None)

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
        if total and "tail_means" in result:
            return total | {"tail_means": total["tail_means"] + result["tail_means"]}
        payouts = Payouts.from_json(result["payouts"])
        if total is None:
            return {"payouts": payouts, "marks": result["marks"], "tail_means": []}
        return total | {"payouts": total["payouts"] + payouts, "marks": total["marks"] + result["marks"]}

    def payouts(self, total: Json | None) -> Payouts:
        """An empty book has no total."""
        return total["payouts"] if total else Payouts.certain(0.0, self.book.request.scenarios)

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
        if held := [(own.holding, own.tail) for own in each if own.holding and own.tail and own.tail.quantity]:
            holdings, tails = zip(*held, strict=True)
            payouts = Holdings(self._normals, holdings).payouts(tails, count)
            np.add(payouts.paid, settled + 0.0, out=payouts.paid)
        else:
            payouts = Payouts.certain(settled + 0.0, count)
        return {"marks": [own.mark for own in each], "payouts": payouts.to_json()}

    def _tail_means(self, group: int, numbers: Ints, weights: Floats) -> list[float | None]:
        lines = self._groups[group]
        holdings = Holdings(self._normals, [holding_of(line, self.stations) for line in lines if line.is_open])
        means = iter(holdings.mean_payments(numbers, weights).tolist())
        return [next(means) if line.is_open else None for line in lines]


def _pinned(book: BookRequest, lines: list[Line]) -> BookRequest:
    positions = list(book.positions)
    for line in lines:
        for place in line.places:
            positions[place] = positions[place].model_copy(update={"request": line.dated.request})
    return book.model_copy(update={"positions": positions})
