"""What one more contract adds to the risk of a book that has been valued."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from propcache import cached_property

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.joint.book_risk import BookRisk
from degreedesk.quant.engines.joint.dependence import Dependence
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.payouts import Holdings, Payouts, StandaloneTail
from degreedesk.quant.engines.joint.scenarios import seconds_a_scenario
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.structures import swap
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.sampled import Sampling
from degreedesk.schemas.pricing.quotes import MarginalOut
from degreedesk.schemas.pricing.requests import Acceptable
from degreedesk.valuation.book.basis import BookBasis, BookScenarios
from degreedesk.valuation.objection import Objection, as_warnings, refuse
from degreedesk.valuation.quote.prepare import PreparedQuote
from degreedesk.valuation.resolve.dependence import JointStations, Source
from degreedesk.valuation.terms.payoffs import currencies_of
from degreedesk.valuation.warnings.dependence import SHORT_COVER_DAYS, short_cover_warning
from degreedesk.warnings import ResultWarning, WarningCode, figure, listed

LEAST_TAIL_SCENARIOS, _SAFE_TAIL_SCENARIOS = 10, 100
_SECONDS_A_PAYOFF = 2e-7  # for each scenario, and as much for the book without it


class Candidate:
    """A contract that is checked against a book, and placed among its stations. See `JointStations.joined_by`."""

    def __init__(
        self, prepared: PreparedQuote, basis: BookBasis, dependence: Dependence, series: Mapping[Source, DailySeries]
    ) -> None:
        self.contract, self.basis, self.level = prepared.contract, basis, prepared.dated.request.risk_level
        of_book = (basis.currency,) if basis.currency else basis.currencies
        check_currency(currencies_of(self.contract.terms), of_book, "contract.payoff.currency")
        check_scenarios(basis.scenarios, self.level)
        refuse(self._objections(), prepared.dated.request.accept)
        self._open = list(self.contract.open)
        self.stations = JointStations(basis.sources, dependence, dependence.roots).joined_by(self._open, series)

    def seconds(self, payoffs: int) -> float:
        days = sum((leg.index.end - leg.modelled_after).days for leg in self._open)
        return self.basis.scenarios * (seconds_a_scenario(3 * days, days) + _SECONDS_A_PAYOFF * (1 + payoffs))

    def warnings(self, price: float, chance: float) -> Iterator[ResultWarning]:
        """`chance` is that of a payout."""
        yield from scenario_warnings(self.basis.scenarios, self.level)
        if self._open and is_rare(price, chance, self.basis.scenarios):
            yield rare_warning("this contract", price / (1 - self.level))
        yield from self.stations.warnings(self._open)
        if self._open and self.stations.by_months_alone and self.contract.first.open_days < SHORT_COVER_DAYS:
            yield short_cover_warning("The contract has")
        yield from as_warnings(self._objections())

    def _objections(self) -> Iterator[Objection]:
        if apart := self.basis.stations_apart(self.contract):
            yield Objection(
                Acceptable.BOOK_FORECAST_DIFFERS,
                f"At {listed(apart)} the contract and the book's valuation do not have the same forecast, so "
                "`marginal` mixes two views of the weather. Give both the same one, or leave out `valuation_id`.",
                "valuation_id",
            )


class MarginalRisk:
    def __init__(self, candidate: Candidate, book: BookScenarios) -> None:
        self.candidate, self._book, self._level = candidate, book, candidate.level
        spend(_SECONDS_A_PAYOFF * book.basis.scenarios)
        self._before = BookRisk(book.payouts, self._level)

    def figures(self, distribution: Distribution, payoff: Payoff, sampling: Sampling | None) -> MarginalOut:
        """`distribution` and `sampling` are the index's, in the contract's own quote."""
        tail, count = StandaloneTail.of(distribution, payoff, 1.0, self._level, sampling), self._book.basis.scenarios
        spend(_SECONDS_A_PAYOFF * count)
        var, cvar = self._before.change_with(Payouts.of([payoff(self._index)], [tail], count))
        return MarginalOut(
            var=var.value,
            cvar=cvar.value,
            var_standard_error=var.standard_error,
            cvar_standard_error=cvar.standard_error,
            book_var=self._before.var.value,
            book_cvar=self._before.cvar.value,
            valuation_id=self._book.valuation_id,
        )

    @cached_property
    def _index(self) -> Floats:
        contract, stations, basis = self.candidate.contract, self.candidate.stations, self._book.basis
        if contract.first.status == "settled":
            return np.full(basis.scenarios, contract.accrued)
        normals = CorrelatedNormals(stations.roots, basis.seed)
        return Holdings(normals, [contract.holding(swap(0.0), stations)]).index(basis.scenarios)


def check_currency(own: Sequence[str], book: Sequence[str], field: str) -> None:
    """Each has the currencies that it can be in. A contract that has none is taken to be in the book's."""
    if own and book and set(own).isdisjoint(book):
        detail = (
            f"The contract is in {' or '.join(own)} and the book in {' or '.join(book)}. Nothing is converted; keep a "
            "book for each currency."
        )
        raise Refusal(ErrorCode.CURRENCY_MISMATCH, detail, field)


def check_scenarios(scenarios: int, level: float) -> None:
    if round(scenarios * (1 - level), 6) < LEAST_TAIL_SCENARIOS:
        detail = (
            f"Fewer than {LEAST_TAIL_SCENARIOS} of the book's {scenarios:,} scenarios lie beyond a level of {level:g}. "
            "Lower `risk_level`, or value the book on more `scenarios`."
        )
        raise Refusal(ErrorCode.TOO_FEW_SCENARIOS, detail, "risk_level")


def scenario_warnings(scenarios: int, level: float) -> Iterator[ResultWarning]:
    if (beyond := round(scenarios * (1 - level))) < _SAFE_TAIL_SCENARIOS:
        yield ResultWarning(
            WarningCode.FEW_TAIL_SCENARIOS,
            f"Only {beyond} scenarios lie beyond a level of {level:g}, so the book's risk figures are rough, as are "
            "their errors. Value it on more `scenarios`.",
        )


def is_rare(price: float, chance: float, scenarios: int) -> bool:
    """Whether a contract pays, but too seldom for the scenarios to show."""
    return price > 0 and chance * scenarios < LEAST_TAIL_SCENARIOS


def rare_warning(subject: str, most: float) -> ResultWarning:
    return ResultWarning(
        WarningCode.RARE_POSITIONS,
        f"Fewer than {LEAST_TAIL_SCENARIOS} scenarios are expected to pay on {subject}. Prices are right, but the "
        f"book's CVaR may be out by up to {figure(most, 3)}. Value the book on more `scenarios`.",
    )
