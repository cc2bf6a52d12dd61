"""Payoffs to price on a model, with the same figures at once or in chunks."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from app.contracts.payoffs import Levels, quantiles_of, strike_levels, struck, to_payoff
from app.contracts.schemas import PayoffTerms
from app.errors import InvalidError
from app.quant.caching import cached_property
from app.quant.contracts.payoff import call
from app.quant.pricing.index_law import Underlying
from app.quant.pricing.pricer import (
    Method,
    Precision,
    Pricer,
    TooHeavyError,
    Valuation,
    index_quantiles,
    run_rounds,
)
from app.valuation.request_schemas import PricingIn

MOST_INLINE_PATHS = 2_000_000
MOST_JOB_SECONDS = 4 * 3600


@dataclass(frozen=True)
class OptionChain:
    """Payoffs on one underlying, which share one transform or one set of paths."""

    underlying: Underlying
    payoffs: Sequence[PayoffTerms]


def precision_of(request: PricingIn, method: Method) -> Precision:
    if request.paths and request.tolerance:
        raise InvalidError("conflicting_fields", "Give `tolerance` or `paths`, not both.", "paths")
    return Precision(method, request.tolerance or Precision.tolerance, request.paths, request.seed)


class PricingRun:
    """Every quantile is that of the first chain's index, so that the other chains keep its strikes."""

    def __init__(self, chains: Sequence[OptionChain], precision: Precision) -> None:
        self.chains = chains
        self._precision = replace(precision, max_paths=precision.max_paths // len(chains))
        self._probabilities = sorted({p for chain in chains for terms in chain.payoffs for p in quantiles_of(terms)})
        self._pricers: dict[int, Pricer] = {}

    @cached_property
    def levels(self) -> Levels:
        payoffs = [terms for chain in self.chains for terms in chain.payoffs]
        return strike_levels(payoffs, partial(index_quantiles, self.chains[0].underlying))

    def pricer(self, chain: int) -> Pricer:
        if chain not in self._pricers:
            self._pricers[chain] = self._new_pricer(self.chains[chain], self.levels)
        return self._pricers[chain]

    def run(self) -> list[Valuation]:
        """To the end, unless it is more than even a job may take."""
        pricers = [self.pricer(chain) for chain in range(len(self.chains))]
        self.check()
        return run_rounds(pricers)

    def run_within(self, seconds: float) -> list[Valuation] | None:
        """None as soon as the work is seen to need more than this much of one core."""
        deadline = time.thread_time() + seconds
        seconds -= sum(_seconds_to_prepare(chain.underlying) for chain in self.chains)
        if seconds >= 0 and self._probabilities:
            seconds -= _seconds_for_quantiles(self.chains[0].underlying)
        if seconds < 0:
            return None
        pricers: list[Pricer] = []
        for chain in range(len(self.chains)):
            # No estimate foresees a transform that converges slowly, and a study would meet it in every scenario.
            if pricers and time.thread_time() > deadline:
                return None
            pricers.append(self.pricer(chain))
        try:
            return run_rounds(pricers, seconds, MOST_INLINE_PATHS)
        except TooHeavyError:
            return None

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

    def _new_pricer(self, chain: OptionChain, levels: Levels) -> Pricer:
        return Pricer(chain.underlying, [to_payoff(struck(terms, levels)) for terms in chain.payoffs], self._precision)


def _seconds_to_prepare(underlying: Underlying) -> float:
    """The transforms and the controls, which come before any path."""
    law = underlying.law
    return 1e-3 + 2e-6 * law.horizon + (0 if underlying.is_linear else 2e-7 * law.fixings * law.horizon)


def _seconds_for_quantiles(underlying: Underlying) -> float:
    if underlying.is_linear:
        return 0.0
    plain = Pricer(underlying, [call(0.0)], Precision(Method.MONTE_CARLO))
    return plain.seconds(plain.next_chunks(None))
