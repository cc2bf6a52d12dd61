"""One contract of a book, priced as its own quote."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple, TypedDict

from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.engines.joint.payouts import Holding, StandaloneTail
from degreedesk.quant.engines.pricing import Pricer
from degreedesk.valuation.book.lines import Line
from degreedesk.valuation.quote.appraisal import appraise
from degreedesk.valuation.quote.prepare import PreparedQuote, prepare_quote
from degreedesk.valuation.resolve.dependence import JointStations
from degreedesk.valuation.resolve.request import resolve
from degreedesk.valuation.run import run_side_by_side
from degreedesk.valuation.terms.payoffs import to_payoff

_AT_ONCE = 20  # each holds its tally until all are done


class Mark(TypedDict):
    """In money, for one contract. It passes between workers as JSON."""

    price: float
    error: float
    std: float
    chance: float  # of a payout
    warnings: list[dict[str, Any]]
    shares: list[float]  # of each station that it holds
    past: list[list[Any]]  # rows: how many years back, what it paid, and what it paid detrended


class Marked(NamedTuple):
    """A settled contract has only its `mark`."""

    mark: Mark
    holding: Holding | None = None
    tail: StandaloneTail | None = None


def marks_of(lines: Sequence[Line], stations: JointStations) -> Iterator[Marked]:
    """Neighbours on one index share their paths where they can, and each still gets the bits of its own quote."""
    for _, alike in groupby(enumerate(lines), lambda pair: _batch(*pair)):
        prepared: dict[Line, PreparedQuote] = {}
        pricers: dict[Line, list[Pricer]] = {}
        for _, line in alike:
            with line.blamed():
                quote = prepared[line] = prepare_quote(line.dated, line.market)
                pricers[line] = quote.run.pricers(compare=False)
        results = run_side_by_side(pricers)
        yield from (_marked(line, quote, results[line], stations) for line, quote in prepared.items())


def _batch(place: int, line: Line) -> object:
    """A basket shares no paths, and is large."""
    return line if len(line.contract.open) > 1 else (line.sort_key, place // _AT_ONCE)


def _marked(line: Line, prepared: PreparedQuote, results: list[PricingResult], stations: JointStations) -> Marked:
    price, own = appraise(prepared, results)
    payoff = own.payoff
    mark = Mark(
        price=price.expected_payoff,
        error=price.standard_error,
        std=own.risk.std,
        chance=own.risk.probability_of_payout,
        warnings=[warning.model_dump(include={"code", "message"}) for warning in price.warnings],
        shares=list(prepared.contract.variance_shares.values()),
        past=[],
    )
    if not line.is_open:
        return Marked(mark)
    assert prepared.baselines is not None
    history, level = prepared.baselines.history, line.dated.request.risk_level
    back = [prepared.contract.first.index.start.year - year for year in history.years]
    mark["past"] = [back, payoff(history.raw).tolist(), payoff(history.detrended).tolist()]
    tail = StandaloneTail.of(own.distribution, payoff, line.quantity, level, results[0].sampling)
    return Marked(mark, prepared.contract.holding(payoff, stations), tail)


def holding_of(line: Line, stations: JointStations) -> Holding:
    """Of an open contract, without pricing it."""
    contract = resolve(line.dated.request, line.market, line.dated.today)
    return contract.holding(to_payoff(contract.terms.payoff), stations)
