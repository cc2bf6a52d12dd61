"""What the engines that draw paths share: how many to draw, and the price and error that they give."""

from abc import abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from itertools import repeat
from typing import Protocol, TypeVar, cast

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.engine import Engine, Method, MethodUsed, Precision, Price, PricingResult, Strip
from degreedesk.quant.engines.fourier import TransformError
from degreedesk.quant.engines.hinges import as_hinges, combined
from degreedesk.quant.engines.kernels.blocks import REPLICATES, SOBOL_POINTS, Hinges
from degreedesk.quant.engines.sampling.error_budget import ErrorBudget
from degreedesk.quant.engines.sampling.sampler import SWEEP, Sampler
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution

_FIRST_PLAIN_PATHS = 4 * SWEEP
_OVERSHOOT = 1.2  # so that one more round is usually the last
_TRUSTED_GROWTH, _CLOSE_OVERSHOOT = 3.0, 1.05
_NO_OPTIONS = np.empty(0)


class Modelled(Protocol):
    """See `ModelledIndex`."""

    @property
    def has_exact_mean(self) -> bool: ...
    @property
    def least(self) -> float: ...
    @cached_property
    def mean(self) -> float: ...
    def as_modelled(self, payoff: Payoff) -> Payoff: ...
    def as_settled(self, distribution: Distribution) -> Distribution: ...


Subject = TypeVar("Subject", bound=Modelled)


@cached_on_argument
def hinges_of(strip: Strip[Subject]) -> Hinges:
    return as_hinges(list(map(strip.underlying.as_modelled, strip.payoffs)), strip.underlying.least)


def is_straight(strip: Strip[Subject]) -> bool:
    """Whether the exact mean prices it, as its payoffs have no kink where the index can go."""
    return strip.underlying.has_exact_mean and not len(hinges_of(strip).strikes)


def prices_of(hinges: Hinges, means: Floats, errors: Iterable[float], gains: Iterable[float | None]) -> list[Price]:
    """Rounding, or a control, can carry the mean of an all but sure payoff just outside what it can pay."""
    return list(map(Price, (means.clip(hinges.least, hinges.most) + 0.0).tolist(), errors, gains))


class SimulationEngine(Engine[Subject]):
    """Under `fft`, a straight strip is priced exactly, and paths serve only its risk."""

    sampler: Sampler

    def __init__(self, strip: Strip[Subject], precision: Precision) -> None:
        super().__init__(strip, precision)
        self.payoffs, self.method = list(map(strip.underlying.as_modelled, strip.payoffs)), precision.method
        if self.method is Method.AUTO:
            self.method = Method.FFT if is_straight(strip) else Method.CONTROL_VARIATE
        if self.method is Method.FFT:
            _ = strip.underlying.mean  # a transform that fails must do so now, while another method can take over
        self._last_budget: tuple[Tally, ErrorBudget] | None = None
        self.sampler = self._new_sampler(precision.refinement if self.method is Method.CONTROL_VARIATE else 1)

    @abstractmethod
    def _new_sampler(self, refinement: int) -> Sampler: ...

    @property
    def _focus(self) -> Floats | None:
        """The levels that the controls should serve best; None for plain paths."""
        if self.method in (Method.MONTE_CARLO, Method.SINGLE_CONTROL):
            return None
        return np.array([strike for payoff in self.payoffs for strike in payoff.strikes])

    def paths_wanted(self, tally: Tally | None) -> int:
        precision, is_sum = self.precision, self.strip.underlying.has_exact_mean
        if tally is None:
            return precision.paths or min(_FIRST_PLAIN_PATHS if self.sampler.as_drawn else SWEEP, precision.max_paths)
        if precision.paths or self.method is Method.FFT:
            return tally.paths
        growth = self._budget(tally).growth_for(precision.tolerance)
        if growth <= 1:
            return tally.paths
        # A spell or extreme needs many paths, so it closes in: a first, rough error is trusted for half the way.
        growth = _OVERSHOOT * growth if is_sum else min(growth, max(growth / 2, _TRUSTED_GROWTH)) * _CLOSE_OVERSHOOT
        sweeps = min(growth * tally.paths, precision.max_paths) / SWEEP
        if is_sum and self.method is Method.CONTROL_VARIATE and sweeps * SWEEP < REPLICATES * SOBOL_POINTS:
            sweeps = 2 ** np.ceil(np.log2(sweeps))  # Sobol points are balanced in powers of two
        return min(int(np.ceil(sweeps)) * SWEEP, precision.max_paths)

    def result(self, tally: Tally | None) -> PricingResult:
        assert tally is not None
        budget, hinges, warnings = self._budget(tally), hinges_of(self.strip), []
        distribution = self.strip.underlying.as_settled(budget.distribution)
        mean = distribution.mean if self._exact_mean is None else self._exact_mean
        if self.method is Method.FFT:
            prices = prices_of(hinges, combined(hinges, mean, _NO_OPTIONS, _NO_OPTIONS), repeat(0.0), repeat(None))
        else:
            gains = repeat(1.0) if self.method is Method.MONTE_CARLO else budget.variance_reductions
            prices = prices_of(hinges, budget.means, budget.errors.tolist(), gains)
            warnings = [] if self.precision.paths else budget.warnings(self.precision.tolerance)
        method, draws = cast(MethodUsed, self.method.value), tally.paths if self._focus is None else None
        return PricingResult(method, prices, mean, lambda: distribution, tally.paths, tally.sampling(), warnings, draws)

    @cached_property
    def _exact_mean(self) -> float | None:
        with suppress(TransformError):
            return self.strip.underlying.mean if self.strip.underlying.has_exact_mean else None
        return None

    def _budget(self, tally: Tally) -> ErrorBudget:
        last = self._last_budget
        if last is None or last[0] is not tally:
            unheld = self._exact_mean if self.method is Method.MONTE_CARLO else None
            last = self._last_budget = tally, ErrorBudget(self.sampler, tally, self.payoffs, unheld)
        return last[1]
