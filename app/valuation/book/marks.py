"""One contract of a book, priced as its own quote."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import Any, NamedTuple, TypedDict

from app.contracts.payoffs import to_payoff
from app.quant.portfolio.payouts import Holding, OwnTail
from app.quant.pricing.pricer import RoundsPricer, Valuation
from app.valuation.appraisal import appraise
from app.valuation.basket import dated_basket
from app.valuation.book.lines import Line
from app.valuation.dependence import JointStations
from app.valuation.quote import PendingQuote, prepare_quote
from app.valuation.run import run_side_by_side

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
    tail: OwnTail | None = None


def marks_of(lines: Sequence[Line], stations: JointStations) -> Iterator[Marked]:
    """Neighbours on one index share their paths where they can, and each still gets the bits of its own quote."""
    for _, alike in groupby(enumerate(lines), lambda pair: (pair[1].kinship, pair[0] // _AT_ONCE)):
        pending: dict[Line, PendingQuote] = {}
        pricers: dict[Line, list[RoundsPricer]] = {}
        for _, line in alike:
            with line.blamed():
                quote = pending[line] = prepare_quote(line.dated, line.market)
                pricers[line] = quote.run.pricers(compare=False) if quote.run else []
        valuations = run_side_by_side(pricers)
        yield from (_marked(line, quote, valuations[line], stations) for line, quote in pending.items())


def _marked(line: Line, pending: PendingQuote, valuations: list[Valuation], stations: JointStations) -> Marked:
    appraisal = appraise(pending, valuations)
    fields, outcome, payoff = appraisal.fields, appraisal.outcome, to_payoff(appraisal.terms)
    mark = Mark(
        price=fields["expected_payoff"],
        error=fields["standard_error"],
        std=fields["risk"].std,
        chance=fields["risk"].probability_of_payout,
        warnings=list(map(asdict, fields["warnings"])),
        shares=list(pending.basket.variance_shares.values()),
        past=[],
    )
    if not line.is_open:
        return Marked(mark)
    assert pending.baselines is not None
    history, level = pending.baselines.history, line.dated.request.risk_level
    back = [pending.cover.index.start.year - year for year in history.years]
    mark["past"] = [back, payoff(history.raw).tolist(), payoff(history.detrended).tolist()]
    tail = OwnTail.of(outcome.law_at(payoff, mark["price"]), payoff, line.quantity, level, outcome.sampling)
    return Marked(mark, pending.basket.holding(payoff, stations), tail)


def holding_of(line: Line, stations: JointStations) -> Holding:
    """Of an open contract, without pricing it."""
    basket = dated_basket(line.dated.request, line.market, line.dated.today)
    return basket.holding(to_payoff(line.basket.first.payoff), stations)
