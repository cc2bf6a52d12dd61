"""Payoffs to price, with the same figures at once or in chunks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TypeVar

from propcache import cached_property

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.engine import Method, Precision, PricingResult, Strip
from degreedesk.quant.engines.joint.basket import ModelledBasket
from degreedesk.quant.engines.pricing import AnyUnderlying, Pricer, price_together
from degreedesk.quant.engines.sampling.sampler import SWEEP
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.numerics.allowance import spend, within
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.pricing.requests import PricingIn
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.terms.payoffs import Levels, quantiles_of, strike_levels, struck, to_payoff

MOST_INLINE_PATHS = 2_000_000
MOST_JOB_SECONDS = 4 * 3600
SECONDS_TO_CHECK = 0.5  # of what a job would fail on, before its 202
_COMPARISON_ERROR = 3  # times that of the price
# What planning and reporting take, beside the transforms and the paths.
_SECONDS_A_CASE, _SECONDS_A_PAYOFF = 2e-3, 5e-4

Key = TypeVar("Key")


class Role(Enum):
    PRICE = auto()
    LADDER = auto()  # apart from its contract, which thus has the same paths with a ladder as without
    COMPARISON = auto()  # priced less finely, so that it adds little to the time


@dataclass(frozen=True)
class Case:
    """A strip whose strikes may still be quantiles."""

    underlying: AnyUnderlying
    payoffs: Sequence[PayoffTerms]
    role: Role = Role.PRICE


def check_job_seconds(seconds: float, field: str, remedy: str = "ask for fewer") -> None:
    if seconds > MOST_JOB_SECONDS:
        detail = f"This is about {seconds / 3600:.0f} hours of one core, and a job may take 4; {remedy} `{field}`."
        raise Refusal(ErrorCode.TOO_MUCH_WORK, detail, field)


def comparison_of(contract: ResolvedContract) -> list[Case]:
    """The contract without its forecasts, if it has any: the last case of a run."""
    plain = contract.without_forecast
    return [Case(plain, [contract.terms.payoff], Role.COMPARISON)] if plain else []


def precision_of(request: PricingIn, method: Method) -> Precision:
    if request.paths and request.tolerance:
        raise Refusal(ErrorCode.CONFLICTING_FIELDS, "Give `tolerance` or `paths`, not both.", "paths")
    return Precision(method, request.tolerance or Precision.tolerance, request.paths, request.seed)


class PricingRun:
    """Every quantile is that of the first case's index, so that the other cases keep its strikes."""

    def __init__(self, cases: Sequence[Case], precision: Precision) -> None:
        self.cases, self._payoffs = cases, [terms for case in cases for terms in case.payoffs]
        shares = sum(case.role is not Role.LADDER for case in cases)
        self._precision = replace(precision, max_paths=precision.max_paths // shares)
        self._pricers: dict[int, Pricer] = {}

    @cached_property
    def levels(self) -> Levels:
        return strike_levels(self._payoffs, self.cases[0].underlying)

    def pricer(self, case: int) -> Pricer:
        if case not in self._pricers:
            self._pricers[case] = self._new_pricer(self.cases[case], self.levels)
        return self._pricers[case]

    def pricers(self, compare: bool = True) -> list[Pricer]:
        """Of all the cases, or of all but the comparison."""
        cases = [case for case in self.cases if compare or case.role is not Role.COMPARISON]
        spend(sum(_SECONDS_A_CASE + _SECONDS_A_PAYOFF * len(case.payoffs) for case in cases))
        return [self.pricer(case) for case in range(len(cases))]

    def run(self) -> list[PricingResult]:
        """To the end, unless it is more than even a job may take."""
        pricers = self.pricers()
        self.check()
        return price_together(pricers)

    def run_briefly(self) -> list[PricingResult]:
        """Within the caller's allowance, and on no more paths than a request may wait for."""
        return price_together(self.pricers(), MOST_INLINE_PATHS)

    def check_briefly(self) -> None:
        """Where even the check is heavy, it is left to the job."""
        within(SECONDS_TO_CHECK, self.check)

    def check(self) -> None:
        """Refuse now what a job would fail on. The quantiles may be slow, so a central level stands in for them."""
        first = self.cases[0]
        if not isinstance(first.underlying, ModelledIndex | ModelledBasket):
            return
        central = dict.fromkeys(quantiles_of(first.payoffs[0]), first.underlying.centre + 1)
        pricer = self._pricers.get(0) or self._new_pricer(first, central)
        check_job_seconds(sum(map(pricer.seconds, pricer.next_chunks(None))) * len(self.cases), "paths")

    def _new_pricer(self, case: Case, levels: Levels) -> Pricer:
        precision = _coarser(self._precision) if case.role is Role.COMPARISON else self._precision
        return Pricer(Strip(case.underlying, [to_payoff(struck(terms, levels)) for terms in case.payoffs]), precision)


def run_side_by_side(pricers: Mapping[Key, Sequence[Pricer]]) -> dict[Key, list[PricingResult]]:
    """Those of several runs, which share their paths where they can."""
    results = iter(price_together([pricer for own in pricers.values() for pricer in own]))
    return {key: [next(results) for _ in own] for key, own in pricers.items()}


def _coarser(precision: Precision) -> Precision:
    paths = precision.paths and max(precision.paths // _COMPARISON_ERROR**2, min(precision.paths, SWEEP))
    return replace(precision, tolerance=precision.tolerance * _COMPARISON_ERROR, paths=paths)
