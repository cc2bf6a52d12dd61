"""Expected payoffs by transform or by simulation, run to a tolerance, in one go or in chunks."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from app.quant.allowance import TooHeavyError, report_paths, spend
from app.quant.arrays import Floats
from app.quant.caching import cached_property, kept_on_first
from app.quant.contracts.index import Index, IndexType
from app.quant.contracts.payoff import Payoff, call, swap
from app.quant.errors import QuantError
from app.quant.inputs import as_count, as_number, convert, one_of, optional
from app.quant.models.parameters import Parameters
from app.quant.models.state import given_state
from app.quant.notice import Notice
from app.quant.pricing.fourier import TransformError
from app.quant.pricing.hinges import as_hinges
from app.quant.pricing.index_law import Underlying, underlying
from app.quant.pricing.monte_carlo.error_budget import ErrorBudget
from app.quant.pricing.monte_carlo.kernels.blocks import REPLICATES, SOBOL_POINTS
from app.quant.pricing.monte_carlo.series import simulate_series
from app.quant.pricing.monte_carlo.simulation import SWEEP, Sampler, Simulation, run_together
from app.quant.pricing.monte_carlo.tally import Tally
from app.quant.risk.distribution import Distribution
from app.quant.risk.estimation import FitDoubt
from app.quant.risk.figures import risk
from app.quant.risk.sampled import Sampling

STRIKE_SEED = 2**64 - 1  # of the paths that set a strike from a quantile
_SECONDS_A_CHUNK = 1.5
_FIRST_PLAIN_PATHS = 4 * SWEEP
_REFINE_BELOW = (1e-3, 2e-4)  # tolerances; each halves the time step, whose bias would otherwise be in the way
_PLAIN_PATHS_USED = Notice(
    "plain_paths_used", "The characteristic function decays too slowly with these parameters, so plain paths were used."
)
_PRICE_IN_STDS = 0.4  # that of an option which pays one time in four
_OVERSHOOT = 1.2  # so that one more round is usually the last
_TRUSTED_GROWTH, _CLOSE_OVERSHOOT = 3.0, 1.05


class Method(StrEnum):
    AUTO = "auto"
    FFT = "fft"
    CONTROL_VARIATE = "control_variate"
    MONTE_CARLO = "monte_carlo"
    SINGLE_CONTROL = "single_control"


@dataclass(frozen=True)
class Precision:
    """`paths` fixes the count. Otherwise paths are added until the relative error is `tolerance`, or to `max_paths`."""

    method: Method = Method.AUTO
    tolerance: float = 0.005
    paths: int | None = None
    seed: int = 0
    max_paths: int = 50_000_000

    def __post_init__(self) -> None:
        convert(
            self, method=one_of(Method), tolerance=optional(as_number), paths=optional(as_count), max_paths=as_count
        )

    @property
    def refinement(self) -> int:
        """How many times the usual steps a day controlled paths take."""
        return 1 if self.paths else 2 ** sum(self.tolerance < at for at in _REFINE_BELOW)

    @property
    def tolerated_bias(self) -> float:
        """The error that plain paths will reach, as a share of the standard deviation of one path's payoff."""
        return self.paths**-0.5 if self.paths else max(_PRICE_IN_STDS * self.tolerance, self.max_paths**-0.5)


class Chunk(NamedTuple):
    """The paths from `first` up to `stop`."""

    first: int
    stop: int


class Price(NamedTuple):
    """`variance_reduction` is how many plain paths one of these is worth; it is None where nothing was sampled."""

    expected_payoff: float
    standard_error: float
    variance_reduction: float | None


@dataclass(frozen=True, eq=False)
class Valuation:
    method: Method
    paths: int
    index_mean: float
    prices: list[Price]
    notices: list[Notice]
    # Drawn from the transform only when it is asked for, since a price alone does not need it.
    _law: Underlying | Distribution
    sampling: Sampling | None = None  # of that law; None where it is exact

    @property
    def distribution(self) -> Distribution:
        return self._law.linear_distribution if isinstance(self._law, Underlying) else self._law


class IndexLaw(Protocol):
    """What every pricer asks of its underlying. See `Underlying`."""

    @property
    def is_sum(self) -> bool: ...
    @property
    def least(self) -> float: ...
    @cached_property
    def mean(self) -> float: ...
    def as_modelled(self, payoff: Payoff) -> Payoff: ...
    def as_settled(self, law: Distribution) -> Distribution: ...


Subject = TypeVar("Subject", bound=IndexLaw)


class RoundsPricer(ABC, Generic[Subject]):
    """Values several payoffs on one underlying, and adds rounds of paths until their errors are small enough."""

    def __init__(self, underlying: Subject, payoffs: Sequence[Payoff], precision: Precision) -> None:
        self._underlying, self._precision = underlying, precision
        self._payoffs = list(map(underlying.as_modelled, payoffs))
        self._hinges = as_hinges(self._payoffs, underlying.least)
        self._transform_failed = False
        self._last_budget: tuple[Tally, ErrorBudget] | None = None
        try:
            self.method, self._simulation = self._engine(precision.method)
        except TransformError:
            if precision.method is not Method.AUTO:
                raise
            self.method, self._simulation = self._engine(Method.MONTE_CARLO)
            self._transform_failed = True

    @property
    def simulation(self) -> Sampler:
        assert self._simulation is not None
        return self._simulation

    def next_chunks(self, tally: Tally | None) -> list[Chunk]:
        """The next round of work after `tally`; empty when there is none."""
        if self._simulation is None:
            return []
        done, wanted = (0, self._first_paths) if tally is None else (tally.paths, self._paths_wanted(tally))
        size = SWEEP * max(round(_SECONDS_A_CHUNK / (SWEEP * self._simulation.seconds_a_path)), 1)
        return [Chunk(first, min(first + size, wanted)) for first in range(done, wanted, size)]

    def seconds(self, chunks: Sequence[Chunk]) -> float:
        """About how long one core takes over these chunks."""
        paths = sum(stop - first for first, stop in chunks)
        return paths * self._simulation.seconds_a_path if self._simulation else 0.0

    def run(self, chunk: Chunk, checkpoint: Callable[[], None] = lambda: None) -> Tally:
        return self.simulation.run(*chunk, checkpoint)

    def result(self, tally: Tally | None) -> Valuation:
        law = self._exact_law() if tally is None else self._underlying.as_settled(self._budget(tally).distribution)
        notices = [_PLAIN_PATHS_USED] if self._transform_failed else []
        if tally is None or self.method is Method.FFT:
            prices = [Price(mean, 0.0, None) for mean in self._possible(self._exact_means()).tolist()]
        else:
            budget = self._budget(tally)
            reductions = [1.0] * len(budget.errors) if self.method is Method.MONTE_CARLO else budget.variance_reductions
            prices = list(map(Price, self._possible(budget.means).tolist(), budget.errors.tolist(), reductions))
            if self._precision.paths is None:
                notices += budget.notices(self._precision.tolerance)
        index_mean = law.mean if self._exact_mean is None else self._exact_mean
        paths, sampling = (tally.paths, tally.sampling()) if tally else (0, None)
        return Valuation(self.method, paths, index_mean, prices, notices, law, sampling)

    @abstractmethod
    def _engine(self, method: Method) -> tuple[Method, Sampler | None]:
        """The method that takes effect, and its paths if it needs any."""

    def _exact_law(self) -> Underlying:
        raise NotImplementedError("this engine always has paths")

    def _exact_means(self) -> Floats:
        """Of payoffs that have no bend."""
        return self._hinges.constants + self._hinges.slopes * self._underlying.mean

    def _possible(self, means: Floats) -> Floats:
        """Rounding, or a control, can carry the mean of an all but sure payoff just outside what it can pay."""
        return means.clip(self._hinges.least, self._hinges.most) + 0.0

    @cached_property
    def _exact_mean(self) -> float | None:
        with suppress(TransformError):
            return self._underlying.mean if self._underlying.is_sum else None
        return None

    @cached_property
    def _first_paths(self) -> int:
        first = _FIRST_PLAIN_PATHS if self._simulation and self._simulation.as_drawn else SWEEP
        return self._precision.paths or min(first, self._precision.max_paths)

    def _paths_wanted(self, tally: Tally) -> int:
        if self._precision.paths or self.method is Method.FFT:
            return tally.paths
        growth = self._budget(tally).growth_for(self._precision.tolerance)
        if growth <= 1:
            return tally.paths
        is_sum = self._underlying.is_sum
        # A spell or extreme needs many paths, so it closes in: a first, rough error is trusted for half the way.
        growth = _OVERSHOOT * growth if is_sum else min(growth, max(growth / 2, _TRUSTED_GROWTH)) * _CLOSE_OVERSHOOT
        sweeps = min(growth * tally.paths, self._precision.max_paths) / SWEEP
        if is_sum and self.method is Method.CONTROL_VARIATE and sweeps * SWEEP < REPLICATES * SOBOL_POINTS:
            sweeps = 2 ** np.ceil(np.log2(sweeps))  # Sobol points are balanced in powers of two
        return min(int(np.ceil(sweeps)) * SWEEP, self._precision.max_paths)

    def _budget(self, tally: Tally) -> ErrorBudget:
        last = self._last_budget
        if last is None or last[0] is not tally:
            unheld = self._exact_mean if self.method is Method.MONTE_CARLO else None
            last = self._last_budget = tally, ErrorBudget(self.simulation, tally, self._payoffs, unheld)
        return last[1]


class Pricer(RoundsPricer[Underlying]):
    """On one station, from one transform or one set of paths."""

    def _engine(self, method: Method) -> tuple[Method, Sampler | None]:
        underlying, hinges, seed = self._underlying, self._hinges, self._precision.seed
        if method in (Method.MONTE_CARLO, Method.SINGLE_CONTROL):
            single, bias = method is Method.SINGLE_CONTROL, self._precision.tolerated_bias
            return method, Simulation(underlying, hinges, None, seed, single_control=single, tolerated_bias=bias)
        if method is not Method.CONTROL_VARIATE and underlying.is_linear:
            _ = underlying.total  # a transform that fails must do so here, where there is a method to fall back on
            return Method.FFT, None
        # A payoff that is straight wherever the index can go needs only the exact mean; paths serve its risk figures.
        if method is not Method.CONTROL_VARIATE and underlying.is_sum and not len(hinges.strikes):
            return Method.FFT, Simulation(underlying, hinges, focus_of(self._payoffs), seed)
        if method is Method.FFT:
            raise QuantError(
                "fft_not_exact", f"{_why_not_fft(underlying)} Use method `auto` or `control_variate`.", "method"
            )
        refinement = self._precision.refinement
        return Method.CONTROL_VARIATE, Simulation(underlying, hinges, focus_of(self._payoffs), seed, refinement)

    def _exact_law(self) -> Underlying:
        return self._underlying

    def _exact_means(self) -> Floats:
        underlying, hinges, means = self._underlying, self._hinges, super()._exact_means()
        if len(hinges.strikes):
            levels = (hinges.strikes[None] - underlying.mean) / underlying.points_per_celsius
            calls = underlying.points_per_celsius * underlying.total.call(levels)[0]
            means += (hinges.hinges * calls[hinges.knots]).sum(axis=1)
            if hinges.jumps.any():
                means += (hinges.jumps * (1 - underlying.total.cdf(levels)[0])[hinges.knots]).sum(axis=1)
        return means


def _why_not_fft(underlying: Underlying) -> str:
    index = underlying.index
    if not underlying.is_sum:
        return f"`fft` cannot price {index.type}, which is no sum of days."
    if underlying.law.quantile_map:
        return "`fft` cannot price this payoff exactly: under a quantile map it gives an index's mean, but no option."
    return (
        f"`fft` cannot price this payoff exactly: {'a rounded ' if index.rounding else ''}{index.type} is not linear "
        "in the daily temperatures, so the transform gives its mean but no option on it."
    )


def focus_of(payoffs: Sequence[Payoff]) -> Floats:
    """The strikes proper, where payoffs start to pay, rather than the levels at which they reach their limits."""
    return np.array([strike for payoff in payoffs for strike in payoff.strikes])


def price(underlying: Underlying, payoffs: Sequence[Payoff], precision: Precision) -> Valuation:
    return run_rounds([Pricer(underlying, payoffs, precision)])[0]


def run_rounds(pricers: Sequence[RoundsPricer], most_paths: float = math.inf) -> list[Valuation]:
    """Add rounds of paths until every pricer has enough. Those that would draw the same paths draw them once."""
    tallies: list[Tally | None] = [None] * len(pricers)
    while any(rounds := list(map(RoundsPricer.next_chunks, pricers, tallies))):
        if (wanted := max(chunks[-1].stop for chunks in rounds if chunks)) > most_paths:
            raise TooHeavyError
        spend(sum(map(RoundsPricer.seconds, pricers, rounds)))
        alike: dict[tuple[Chunk, Hashable], list[int]] = defaultdict(list)
        for place, chunks in enumerate(rounds):
            for chunk in chunks:
                alike[chunk, pricers[place].simulation.paths_drawn].append(place)
        for (chunk, _), places in sorted(alike.items(), key=lambda item: item[0][0]):
            report_paths(chunk.first, wanted)
            drawn = run_together([pricers[place].simulation for place in places], *chunk)
            for place, tally in zip(places, drawn, strict=True):
                tallies[place] = tally.after(tallies[place])
    return [pricer.result(tally) for pricer, tally in zip(pricers, tallies, strict=True)]


def index_quantiles(underlying: Underlying, probabilities: Sequence[float] | Floats, side: float = 0.0) -> Floats:
    """The index's quantiles, from paths of their own where needed, so that a strike depends on no seed or method.

    `side` is that of a binary which they are to strike.
    """
    return law_for_strikes(underlying).strikes(probabilities, side)


@kept_on_first
def law_for_strikes(underlying: Underlying) -> Distribution:
    # A swap has no bend to integrate over, so its paths are the cheapest that give the distribution.
    precision = Precision(paths=SWEEP, seed=STRIKE_SEED)
    return price(underlying, [swap(underlying.at_mean_temperatures)], precision).distribution


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that no request waits for that."""
    day = date(2001, 1, 1)
    parameters = Parameters(day, 10.0, 0.0, (), (), kappa=0.2, gamma0=5.0, gamma=(), delta=(), K=0.4, eta2=1.0, rho=0.0)
    index = Index(IndexType.HDD, date(2001, 1, 2), date(2001, 1, 31), base=12.0)
    subject, payoff = underlying(parameters, given_state(parameters, day), index), call(80.0)
    price(subject, [payoff], Precision(paths=100))
    shaped = replace(parameters, eta2=0.0, day_shape=((0.1, 0.5, 0.0),) * 12)
    price(underlying(shaped, given_state(shaped, day), index), [payoff], Precision(paths=100))
    law = subject.linear_distribution
    law.histogram(2)
    FitDoubt(law, 1.0, 0.1, in_law=False).price_range(law, payoff, risk(law, payoff).mean)
    simulate_series(parameters, index.start, index.end, seed=0)
