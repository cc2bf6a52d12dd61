"""What every way of pricing takes and gives."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from propcache import cached_property

from degreedesk.quant.engines.sampling.sampler import Sampler
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import Risk
from degreedesk.quant.risk.sampled import Sampling, held_to_price, risk_at_price
from degreedesk.warnings import ResultWarning

_REFINE_BELOW = (1e-3, 2e-4)  # tolerances; each halves the time step, whose bias would otherwise be in the way
_PRICE_IN_STDS = 0.4  # that of an option which pays one time in four

MethodUsed = Literal["fft", "control_variate", "monte_carlo", "single_control", "burn", "index_fit", "settlement"]
Underlying = TypeVar("Underlying")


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

    @property
    def refinement(self) -> int:
        """How many times the usual steps a day controlled paths take."""
        return 1 if self.paths else 2 ** sum(self.tolerance < at for at in _REFINE_BELOW)

    @property
    def tolerated_bias(self) -> float:
        """The error that plain paths will reach, as a share of the standard deviation of one path's payoff."""
        return self.paths**-0.5 if self.paths else max(_PRICE_IN_STDS * self.tolerance, self.max_paths**-0.5)


class Price(NamedTuple):
    """`variance_reduction` is how many plain paths one of these is worth; it is None where nothing was sampled."""

    expected_payoff: float
    standard_error: float
    variance_reduction: float | None


@dataclass(frozen=True, eq=False)
class Strip(Generic[Underlying]):
    """Payoffs on one underlying, which share one transform, one set of paths or one set of years."""

    underlying: Underlying
    payoffs: Sequence[Payoff]


@dataclass(frozen=True, eq=False)
class PricingResult:
    """`sampling` is that of the index's distribution, and None where that is exact.

    Where the distribution is so many `draws` of equal weight, `beyond_draws` gives a risk that lies past them.
    """

    method: MethodUsed
    prices: list[Price]
    index_mean: float
    # The transform gives it only when it is asked for, since a price alone does not need it.
    draw_distribution: Callable[[], Distribution]
    paths: int = 0
    sampling: Sampling | None = None
    warnings: Sequence[ResultWarning] = ()
    draws: int | None = None
    beyond_draws: Callable[[Risk, Payoff], Risk] | None = None

    @cached_property
    def distribution(self) -> Distribution:
        return self.draw_distribution()

    def risk(self, payoff: Payoff, price: Price, level: float) -> tuple[Risk, Distribution]:
        """With the distribution of the index on which it was measured."""
        mean, error, _ = price
        distribution = held_to_price(self.distribution, payoff, mean) if self.paths else self.distribution
        risk = risk_at_price(distribution, payoff, level, mean, error, self.sampling)
        if self.falls_short_of(risk):
            unsure = replace(risk, var_standard_error=None, cvar_standard_error=None)
            risk = self.beyond_draws(risk, payoff) if self.beyond_draws else unsure
        return risk, distribution

    def falls_short_of(self, risk: Risk) -> bool:
        """Whether its draws are too few to show that level."""
        return bool(self.draws and self.draws * (1 - risk.level) < 1 - 1e-9 and not risk.probability_of_limit)


class Engine(ABC, Generic[Underlying]):
    """Prices one strip. One that has a `sampler` first asks for rounds of paths, which anyone may draw and tally."""

    sampler: Sampler | None = None

    def __init__(self, strip: Strip[Underlying], precision: Precision) -> None:
        self.strip, self.precision = strip, precision

    @staticmethod
    @abstractmethod
    def supports(strip: Strip[Any], method: Method) -> bool: ...

    def paths_wanted(self, tally: Tally | None) -> int:
        """In all, by what `tally` shows. No more than it has means that the price is good enough."""
        return 0

    @abstractmethod
    def result(self, tally: Tally | None) -> PricingResult: ...
