"""Chooses a strip's engine, and runs engines to their results."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.engine import Engine, Method, Precision, PricingResult, Strip
from degreedesk.quant.engines.fourier import TransformError
from degreedesk.quant.engines.fourier.engine import FourierEngine
from degreedesk.quant.engines.history.engine import HistoryEngine, PastYears
from degreedesk.quant.engines.joint.basket import ModelledBasket
from degreedesk.quant.engines.joint.engine import JointEngine
from degreedesk.quant.engines.paths.engine import PathEngine
from degreedesk.quant.engines.paths.simulation import run_together
from degreedesk.quant.engines.sampling.sampler import SWEEP, Sampler
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.engines.settled import SettledIndex, SettlementEngine
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.numerics.allowance import TooHeavyError, report_paths, spend
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.numerics.rounds import run_rounds
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.products.reducers import INDEX_DECIMALS
from degreedesk.quant.products.structures import swap
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.warnings import ResultWarning, WarningCode

# The first that supports a strip prices it, so the faster come first.
ENGINES: tuple[type[Engine[Any]], ...] = (SettlementEngine, HistoryEngine, FourierEngine, PathEngine, JointEngine)

_STRIKE_SEED = 2**64 - 1  # of the paths that set a strike from a quantile
_SECONDS_A_CHUNK = 1.5
_PLAIN_PATHS_USED = ResultWarning(
    WarningCode.PLAIN_PATHS_USED,
    "The characteristic function decays too slowly with these parameters, so plain paths were used.",
)

AnyUnderlying = ModelledIndex | ModelledBasket | PastYears | SettledIndex


class Chunk(NamedTuple):
    """The paths from `first` up to `stop`, of the pricer at that `place` among those that run together."""

    place: int
    first: int
    stop: int


class Pricer:
    """A strip on its engine. A multiple of one station's index gets that station's own."""

    def __init__(self, strip: Strip[Any], precision: Precision) -> None:
        self._multiple, self._warnings = None, []
        if isinstance(basket := strip.underlying, ModelledBasket) and basket.is_multiple:
            _, index, self._multiple = basket.legs[0]
            strip = Strip(index, [payoff.on_multiple(self._multiple) for payoff in strip.payoffs])
        try:
            self.engine = _engine_for(strip, precision)
        except TransformError:
            if precision.method is not Method.AUTO:
                raise
            self.engine = _engine_for(strip, replace(precision, method=Method.MONTE_CARLO))
            self._warnings = [_PLAIN_PATHS_USED]

    @property
    def sampler(self) -> Sampler:
        assert self.engine.sampler is not None
        return self.engine.sampler

    def next_chunks(self, tally: Tally | None, place: int = 0) -> list[Chunk]:
        """The next round of work after `tally`; empty when there is none."""
        done, wanted = tally.paths if tally else 0, self.engine.paths_wanted(tally)
        if wanted <= done:
            return []
        size = SWEEP * max(round(_SECONDS_A_CHUNK / (SWEEP * self.sampler.seconds_a_path)), 1)
        return [Chunk(place, first, min(first + size, wanted)) for first in range(done, wanted, size)]

    def seconds(self, chunk: Chunk) -> float:
        """Roughly, on one core."""
        return (chunk.stop - chunk.first) * self.sampler.seconds_a_path

    def result(self, tally: Tally | None) -> PricingResult:
        own, factor = self.engine.result(tally), self._multiple
        if self._warnings:
            own = replace(own, warnings=[*self._warnings, *own.warnings])
        if factor is None:
            return own
        sampling = own.sampling and own.sampling._replace(values=(factor * own.sampling.values).round(INDEX_DECIMALS))
        scaled = partial(own.distribution.of_multiple, factor)
        return replace(own, index_mean=factor * own.index_mean, draw_distribution=scaled, sampling=sampling)


def price(underlying: AnyUnderlying, payoffs: Sequence[Payoff], precision: Precision) -> PricingResult:
    return price_together([Pricer(Strip(underlying, payoffs), precision)])[0]


def price_together(pricers: Sequence[Pricer], most_paths: float = math.inf) -> list[PricingResult]:
    """Add rounds of paths until every pricer has enough. Those that would draw the same paths draw them once."""

    def plan(tallies: dict[int, Tally]) -> list[Chunk]:
        return [chunk for place, each in enumerate(pricers) for chunk in each.next_chunks(tallies.get(place), place)]

    def run(chunks: Sequence[Chunk]) -> Iterator[tuple[int, Tally]]:
        if (wanted := max(chunk.stop for chunk in chunks)) > most_paths:
            raise TooHeavyError
        spend(sum(pricers[chunk.place].seconds(chunk) for chunk in chunks))
        alike: dict[tuple[int, int, Hashable], list[int]] = defaultdict(list)
        for place, first, stop in sorted(chunks, key=lambda chunk: chunk.first):
            alike[first, stop, pricers[place].sampler.paths_drawn].append(place)
        for (first, stop, _), places in alike.items():
            report_paths(first, wanted)
            yield from zip(places, run_together([pricers[at].sampler for at in places], first, stop), strict=True)

    def merge(tallies: dict[int, Tally], result: tuple[int, Tally]) -> dict[int, Tally]:
        place, tally = result
        return tallies | {place: tally.after(tallies.get(place))}

    tallies = run_rounds(plan, run, merge, dict[int, Tally]())
    return [pricer.result(tallies.get(place)) for place, pricer in enumerate(pricers)]


@cached_on_argument
def strike_distribution(underlying: AnyUnderlying) -> Distribution:
    """That whose quantiles set strikes. It has paths of its own, so that a strike depends on no seed or method."""
    if isinstance(underlying, PastYears | SettledIndex):
        return underlying.distribution
    if isinstance(underlying, ModelledBasket) and underlying.is_multiple:
        return strike_distribution(underlying.legs[0].underlying).of_multiple(underlying.legs[0].weight)
    # A swap has no kink to integrate over, so its paths are the cheapest. Joint paths have no strata, and need more.
    paths = SWEEP if isinstance(underlying, StandardIndex) else 8 * SWEEP
    return price(underlying, [swap(underlying.centre)], Precision(paths=paths, seed=_STRIKE_SEED)).distribution


def _engine_for(strip: Strip[Any], precision: Precision) -> Engine[Any]:
    for engine in ENGINES:
        if engine.supports(strip, precision.method):
            return engine(strip, precision)
    code = ErrorCode.FFT_NOT_EXACT if precision.method is Method.FFT else ErrorCode.METHOD_NOT_APPLICABLE
    detail = f"`{precision.method}` cannot price {_obstacle(strip.underlying)}. Use method `auto` or `control_variate`."
    raise Refusal(code, detail, "method")


def _obstacle(underlying: ModelledIndex | ModelledBasket) -> str:
    if isinstance(underlying, ModelledBasket):
        return "this payoff on several stations"
    index = underlying.index
    if not underlying.has_exact_mean:
        return f"{index.type}" + ", which is no sum of days" * (not index.is_sum)
    if underlying.forward.quantile_map:
        return "this payoff exactly: under a quantile map it gives an index's mean, but no option"
    return (
        f"this payoff exactly: {'a rounded ' if index.rounding else ''}{index.type} is not linear in the daily "
        "temperatures, so the transform gives its mean but no option on it"
    )
