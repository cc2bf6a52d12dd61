"""What one more contract adds to the risk of a book that has been valued."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date
from typing import Any

import numpy as np
from pydantic import Field

from app.contracts.objection import Objection, as_notices, refuse
from app.contracts.payoffs import currencies_of
from app.errors import InvalidError
from app.quant.arrays import Floats, packed, unpacked
from app.quant.caching import cached_property
from app.quant.contracts.payoff import Payoff, swap
from app.quant.notice import Notice, figure, listed
from app.quant.portfolio.dependence import Dependence
from app.quant.portfolio.payouts import Holdings, OwnTail, Payouts
from app.quant.portfolio.pool import Pool
from app.quant.portfolio.risk import BookRisk
from app.quant.portfolio.scenarios import SCHEME, seconds_a_scenario
from app.quant.risk.distribution import Distribution
from app.quant.risk.sampled import Sampling
from app.quant.series import DailySeries
from app.schemas import Answer
from app.valuation.basket import DatedBasket
from app.valuation.dependence import SHORT_COVER_DAYS, JointStations, Source, short_cover_notice

LEAST_TAIL_SCENARIOS, _SAFE_TAIL_SCENARIOS = 10, 100
_SECONDS_A_PAYOFF = 2e-7  # for each scenario


class BookBasis(Answer):
    """What a valuation's scenarios were drawn on. `revisions`, `forecasts` and `open_from` are by station.

    `forecast_ends` has the last day of each forecast that was used, and `open_from` the first that a position has open.
    `currencies` are those that the book can be in, if it names none.
    """

    scheme: int = SCHEME
    currency: str | None
    seed: int
    scenarios: int
    sources: list[Source]
    revisions: dict[str, int]
    forecasts: dict[str, str]
    forecast_ends: dict[str, date] = Field(default={})
    open_from: dict[str, date] = Field(default={})
    currencies: tuple[str, ...] = ()

    def stations_apart(self, basket: DatedBasket) -> list[str]:
        """Where a contract and the book have different forecasts for days that matter to both."""
        held, apart = {source.station_id for source in self.sources}, []
        for cover in basket.open:
            station, own = f"{cover.station_id}", cover.forecast and cover.forecast.stored.id
            if station not in held or own in (books := self.forecasts.get(station), *self.forecast_ends):
                continue
            if books:
                meet = self.forecast_ends.get(books, date.max) >= cover.first_open_day
            else:
                meet = cover.outlook is not None and cover.outlook.days[-1] >= self.open_from.get(station, date.min)
            apart += [station] * meet
        return apart


@dataclass(frozen=True, eq=False)
class BookScenarios:
    """All that a later quote needs of a valuation."""

    basis: BookBasis
    dependence: Dependence
    payouts: Payouts
    valuation_id: str | None = None

    def to_text(self) -> str:
        return packed(**asdict(self.dependence), **vars(self.payouts))

    @classmethod
    def from_text(cls, basis: BookBasis, text: str, valuation_id: str) -> "BookScenarios":
        arrays = unpacked(text)
        dependence = Dependence(
            **{each.name: arrays.pop(each.name) for each in fields(Dependence) if each.name in arrays}
        )
        return cls(basis, dependence, Payouts.of_arrays(arrays), valuation_id)


class Candidate:
    """A contract that is checked against a book, and placed among its stations. `read` gives their series."""

    def __init__(
        self, basket: DatedBasket, basis: BookBasis, dependence: Dependence, read: Callable[[Source], DailySeries]
    ) -> None:
        of_book = (basis.currency,) if basis.currency else basis.currencies
        check_currency(currencies_of(basket.request.contract), of_book, "contract.payoff.currency")
        check_scenarios(basis.scenarios, basket.request.risk_level)
        self.basket, self.basis = basket, basis
        refuse(self._objections(), basket.request.accept)
        self._open = list(basket.open)
        self.stations = JointStations(basis.sources, dependence, dependence.roots).joined_by(self._open, read)

    def seconds(self, payoffs: int) -> float:
        days = sum((cover.index.end - cover.modelled_after).days for cover in self._open)
        return self.basis.scenarios * (seconds_a_scenario(3 * days, days) + _SECONDS_A_PAYOFF * payoffs)

    def notices(self, price: float, chance: float) -> Iterator[Notice]:
        """`chance` is that of a payout."""
        level = self.basket.request.risk_level
        yield from scenario_notices(self.basis.scenarios, level)
        if self._open and is_rare(price, chance, self.basis.scenarios):
            yield rare_notice("this contract", price / (1 - level))
        yield from self.stations.notices(self._open)
        if self._open and self.stations.by_months_alone and self.basket.first.open_days < SHORT_COVER_DAYS:
            yield short_cover_notice("The contract has")
        yield from as_notices(self._objections())

    def _objections(self) -> Iterator[Objection]:
        if apart := self.basis.stations_apart(self.basket):
            yield Objection(
                "book_forecast_differs",
                f"At {listed(apart)} the contract and the book's valuation do not have the same forecast, so "
                "`marginal` mixes two views of the weather. Give both the same one, or leave out `valuation_id`.",
                "valuation_id",
            )


class MarginalRisk:
    def __init__(self, candidate: Candidate, book: BookScenarios) -> None:
        self.candidate, self._book, self._level = candidate, book, candidate.basket.request.risk_level
        self._before = BookRisk(book.payouts, self._level)

    def figures(self, law: Distribution, payoff: Payoff, sampling: Sampling | None) -> dict[str, Any]:
        """The fields of `MarginalOut`. `law` and `sampling` are the index's, in the contract's own quote."""
        tail, count = OwnTail.of(law, payoff, 1.0, self._level, sampling), self._book.basis.scenarios
        var, cvar = self._before.change_with(Payouts.of([payoff(self._index)], [tail], count))
        return {
            "var": var.value,
            "cvar": cvar.value,
            "var_standard_error": var.standard_error,
            "cvar_standard_error": cvar.standard_error,
            "book_var": self._before.var.value,
            "book_cvar": self._before.cvar.value,
            "valuation_id": self._book.valuation_id,
        }

    @cached_property
    def _index(self) -> Floats:
        basket, stations, basis = self.candidate.basket, self.candidate.stations, self._book.basis
        if basket.first.status == "settled":
            return np.full(basis.scenarios, basket.accrued)
        return Holdings(Pool(stations.roots, basis.seed), [basket.holding(swap(0.0), stations)]).index(basis.scenarios)


def check_currency(own: Sequence[str], book: Sequence[str], field: str) -> None:
    """Each has the currencies that it can be in. A contract that has none is taken to be in the book's."""
    if own and book and set(own).isdisjoint(book):
        detail = (
            f"The contract is in {' or '.join(own)} and the book in {' or '.join(book)}. Nothing is converted; keep a "
            "book for each currency."
        )
        raise InvalidError("currency_mismatch", detail, field)


def check_scenarios(scenarios: int, level: float) -> None:
    if round(scenarios * (1 - level), 6) < LEAST_TAIL_SCENARIOS:
        detail = (
            f"Fewer than {LEAST_TAIL_SCENARIOS} of the book's {scenarios:,} scenarios lie beyond a level of {level:g}. "
            "Lower `risk_level`, or value the book on more `scenarios`."
        )
        raise InvalidError("too_few_scenarios", detail, "risk_level")


def scenario_notices(scenarios: int, level: float) -> Iterator[Notice]:
    if (beyond := round(scenarios * (1 - level))) < _SAFE_TAIL_SCENARIOS:
        yield Notice(
            "few_tail_scenarios",
            f"Only {beyond} scenarios lie beyond a level of {level:g}, so the book's risk figures are rough, as are "
            "their errors. Value it on more `scenarios`.",
        )


def is_rare(price: float, chance: float, scenarios: int) -> bool:
    """Whether a contract pays, but too seldom for the scenarios to show."""
    return price > 0 and chance * scenarios < LEAST_TAIL_SCENARIOS


def rare_notice(subject: str, most: float) -> Notice:
    return Notice(
        "rare_positions",
        f"Fewer than {LEAST_TAIL_SCENARIOS} scenarios are expected to pay on {subject}. Prices are right, but the "
        f"book's CVaR may be out by up to {figure(most, 3)}. Value the book on more `scenarios`.",
    )
