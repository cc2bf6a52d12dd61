"""Payoffs to price on a model, with the same figures at once or in chunks."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from typing import TypeVar

from app.contracts.payoffs import Levels, quantiles_of, strike_levels, struck, to_payoff
from app.contracts.schemas import PayoffTerms
from app.errors import InvalidError
from app.quant.allowance import TooHeavyError, allowance, spend
from app.quant.caching import cached_property
from app.quant.portfolio.basket import Basket
from app.quant.portfolio.pricer import pricer_for, strike_quantiles
from app.quant.pricing.index_law import Underlying
from app.quant.pricing.monte_carlo.simulation import SWEEP
from app.quant.pricing.pricer import (
    Method,
    Precision,
    RoundsPricer,
    Valuation,
    run_rounds,
)
from app.valuation.request_schemas import PricingIn

MOST_INLINE_PATHS = 2_000_000
MOST_JOB_SECONDS = 4 * 3600
_SECONDS_TO_CHECK = 0.4
_COMPARISON_ERROR = 3  # times that of the price
# What planning and reporting take, beside the transforms and the paths.
_SECONDS_A_CHAIN, _SECONDS_A_PAYOFF = 2e-3, 5e-4

Key = TypeVar("Key")


class Role(Enum):
    PRICE = auto()
    LADDER = auto()  # apart from its contract, which thus has the same paths with a ladder as without
    COMPARISON = auto()  # priced less finely, so that it adds little to the time


@dataclass(frozen=True)
class OptionChain:
    """Payoffs on one underlying, which share one transform or one set of paths."""

    underlying: Underlying | Basket
    payoffs: Sequence[PayoffTerms]
    role: Role = Role.PRICE


def precision_of(request: PricingIn, method: Method) -> Precision:
    if request.paths and request.tolerance:
        raise InvalidError("conflicting_fields", "Give `tolerance` or `paths`, not both.", "paths")
    return Precision(method, request.tolerance or Precision.tolerance, request.paths, request.seed)


class PricingRun:
    """Every quantile is that of the first chain's index, so that the other chains keep its strikes."""

    def __init__(self, chains: Sequence[OptionChain], precision: Precision) -> None:
        self.chains = chains
        shares = sum(chain.role is not Role.LADDER for chain in chains)
        self._precision = replace(precision, max_paths=precision.max_paths // shares)
        self._probabilities = sorted({p for chain in chains for terms in chain.payoffs for p in quantiles_of(terms)})
        self._pricers: dict[int, RoundsPricer] = {}

    @cached_property
    def levels(self) -> Levels:
        payoffs = [terms for chain in self.chains for terms in chain.payoffs]
        return strike_levels(payoffs, partial(strike_quantiles, self.chains[0].underlying))

    def pricer(self, chain: int) -> RoundsPricer:
        if chain not in self._pricers:
            self._pricers[chain] = self._new_pricer(self.chains[chain], self.levels)
        return self._pricers[chain]

    def run(self) -> list[Valuation]:
        """To the end, unless it is more than even a job may take."""
        pricers = self.pricers()
        self.check()
        return run_rounds(pricers)

    def pricers(self, compare: bool = True) -> list[RoundsPricer]:
        """Of all the chains, or of all but the comparison, which is the last."""
        chains = [chain for chain in self.chains if compare or chain.role is not Role.COMPARISON]
        spend(sum(_SECONDS_A_CHAIN + _SECONDS_A_PAYOFF * len(chain.payoffs) for chain in chains))
        return [self.pricer(chain) for chain in range(len(chains))]

    def run_briefly(self) -> list[Valuation]:
        """Within the caller's allowance, and on no more paths than a request may wait for."""
        return run_rounds(self.pricers(), MOST_INLINE_PATHS)

    def check_briefly(self) -> None:
        """Where even the check is heavy, it is left to the job."""
        with suppress(TooHeavyError), allowance(_SECONDS_TO_CHECK):
            self.check()

    def check(self) -> None:
        """Refuse now what a job would fail on. The quantiles may be slow, so a central level stands in for them."""
        first = self.chains[0]
        pricer = self._pricers.get(0) or self._new_pricer(
            first, dict.fromkeys(self._probabilities, first.underlying.at_mean_temperatures + 1)
        )
        seconds = pricer.seconds(pricer.next_chunks(None)) * len(self.chains)
        if seconds > MOST_JOB_SECONDS:
            detail = f"This is about {seconds / 3600:.0f} hours of one core, and a job may take 4; ask for fewer paths."
            raise InvalidError("too_much_work", detail, "paths")

    def _new_pricer(self, chain: OptionChain, levels: Levels) -> RoundsPricer:
        precision = _coarser(self._precision) if chain.role is Role.COMPARISON else self._precision
        return pricer_for(chain.underlying, [to_payoff(struck(terms, levels)) for terms in chain.payoffs], precision)


def run_side_by_side(pricers: Mapping[Key, Sequence[RoundsPricer]]) -> dict[Key, list[Valuation]]:
    """Those of several runs, which share their paths where they can."""
    valuations = iter(run_rounds([pricer for own in pricers.values() for pricer in own]))
    return {key: [next(valuations) for _ in own] for key, own in pricers.items()}


def _coarser(precision: Precision) -> Precision:
    paths = precision.paths and max(precision.paths // _COMPARISON_ERROR**2, min(precision.paths, SWEEP))
    return replace(precision, tolerance=precision.tolerance * _COMPARISON_ERROR, paths=paths)
