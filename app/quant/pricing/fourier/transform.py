"""Exact laws of the anomaly, by Fourier inversion: of a weighted sum of the daily fixings, and of each one alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from app.quant.allowance import spend
from app.quant.arrays import Floats
from app.quant.caching import cached_property
from app.quant.errors import QuantError
from app.quant.models.forward_law import ForwardLaw
from app.quant.models.gaussian import GaussianView
from app.quant.pricing.fourier import slow
from app.quant.pricing.fourier.riccati import NODES, exponents, fourier_sums, solve_riccati
from app.quant.recursions import decayed_sums

_DECAYED = 1e-10  # of the transform, at the last node
_OUTSIDE = 5e-8  # chance of lying beyond the grid's range
_FIRST_REACH_OF_SUM, _FIRST_REACH_OF_DAY = 12.0, 16.0  # standard deviations
_STEPS_PER_RATE = 4.0
_MOST_NODES = 8192
_MOST_STEPS = 4_000_000  # of a batch of nodes: about a second
_SECONDS_A_STEP, _FADED = 1.2e-7, 1e-6
_CELLS = 2048
# Under a seasonal rho, this many solutions serve a stretch of at most this many days, to about 1e-7.
_SOLUTIONS, _STRETCH_DAYS = 6, 62
_CHEBYSHEV_POINTS = chebyshev.chebpts1(_SOLUTIONS)


class TransformError(QuantError):
    def __init__(self) -> None:
        super().__init__(
            "transform_too_slow",
            "The characteristic function decays too slowly to be inverted with these parameters (a very large eta2, "
            "a variance near zero, or rho near 1 or -1). Use method `monte_carlo`.",
            "method",
        )


@dataclass(frozen=True, eq=False)
class Transform:
    """Characteristic functions of centred laws, one a row, at (j + 1/2) pi / `reach`; all lie within +- `reach`."""

    values: NDArray[np.complex128]
    reach: float

    @property
    def _spacing(self) -> float:
        return np.pi / self.reach

    @cached_property
    def _nodes(self) -> Floats:
        return np.arange(0.5, self.values.shape[1], dtype=np.float64) * self._spacing

    def cdf(self, levels: Floats) -> Floats:
        """P(X <= level) for a row of levels a law, by Gil-Pelaez's (1951) formula."""
        inside = np.clip(0.5 + self._sums(1j / self._nodes, levels), 0.0, 1.0)
        return np.where(np.abs(levels) > self.reach, levels > 0, inside)

    def call(self, strikes: Floats) -> Floats:
        """E (X - strike)+ for a row of strikes a law, from the Fourier series of |x|."""
        inside = (self.reach - strikes) / 2 - self._sums(1 / self._nodes**2, strikes)
        intrinsic = np.maximum(-strikes, 0.0)
        # The series is periodic, so beyond its range it would give another strike's price.
        return np.where(np.abs(strikes) > self.reach, intrinsic, np.maximum(inside, intrinsic))

    def cdf_on_grid(self) -> tuple[Floats, Floats]:
        """Levels across the whole range, and the first law's distribution function at them, by one FFT."""
        cells = max(_CELLS, 16 * self.values.shape[1])
        terms = self.values[0] / (self._nodes * self.reach)
        terms[::2] *= -1  # i exp(i u reach) at these nodes, which moves the grid's start to -reach
        # The nodes are the odd harmonics of twice the range.
        spectrum = np.zeros(cells + 1, np.complex128)
        spectrum[1 : 2 * len(terms) : 2] = terms.conj()
        cdf = 0.5 + cells * np.fft.irfft(spectrum)[: cells + 1]
        return np.arange(-cells, cells + 1, 2.0) * (self.reach / cells), cdf.clip(0.0, 1.0)

    def mass_outside(self) -> float:
        """The greatest chance of lying beyond the range: all of it is aliased onto the range's lower end."""
        return float(np.abs(0.5 + self._sums(1j / self._nodes, np.full((len(self.values), 1), -self.reach))).max())

    def _sums(self, factors: NDArray[np.inexact], levels: Floats) -> Floats:
        return fourier_sums(self.values * factors, self._spacing, np.ascontiguousarray(levels)) / self.reach


class _Solution(NamedTuple):
    """A solution of the Riccati equation, and its share in the exponent of each daily step from `first` to `stop`."""

    leverage: Floats  # rho eta, by day back
    first: int
    stop: int
    shares: Floats


def sum_transform(view: GaussianView, weights: Floats) -> Transform:
    """The law of the weighted sum of the anomalies on the fixing days."""
    law = view.law
    gains = decayed_sums(np.concatenate([weights[::-1], np.zeros(law.lead)]), view.decay)
    solution = _Solution(np.sqrt(law.eta2) * law.daily_rho[::-1], law.horizon - 1, law.horizon, np.ones(1))
    reach = _FIRST_REACH_OF_SUM * float(np.linalg.norm(view.exposure(weights)))
    return _transform(law, gains, [solution], partial(slow.of_sum, law, weights), weights[None] @ law.loadings, reach)


def daily_transform(view: GaussianView) -> Transform:
    """The law of each fixing day's anomaly."""
    law = view.law
    weights = np.exp(-law.kappa * np.arange(law.horizon, dtype=np.float64))
    reach = _FIRST_REACH_OF_DAY * view.daily_std.max()
    return _transform(law, weights, _daily_solutions(law), partial(slow.of_each_day, law), law.loadings, reach)


def _daily_solutions(law: ForwardLaw) -> list[_Solution]:
    """With one rho, a2 depends on the lag alone. With a seasonal one it is interpolated between Chebyshev's points."""
    eta = np.sqrt(law.eta2)
    if not law.rho_wave * eta:
        return [_Solution(eta * law.daily_rho, law.lead, law.horizon, np.ones(law.fixings))]
    solutions = []
    for days in np.array_split(np.arange(law.lead, law.horizon), -(-law.fixings // _STRETCH_DAYS)):
        first, stop, ends = int(days[0]), int(days[-1]) + 1, days.astype(np.float64)
        shares = np.eye(len(days))
        if len(days) > _SOLUTIONS:
            ends, shares = (first + stop - 1 + (len(days) - 1) * _CHEBYSHEV_POINTS) / 2, _lagrange_shares(len(days))
        leverages = eta * law.rho_in(ends[:, None] - np.arange(stop))
        solutions += [_Solution(leverage, first, stop, own) for leverage, own in zip(leverages, shares, strict=True)]
    return solutions


@cache
def _lagrange_shares(days: int) -> Floats:
    """A row for each of Chebyshev's points: its weight on each of that many days."""
    basis = partial(chebyshev.chebvander, deg=_SOLUTIONS - 1)
    return np.linalg.solve(basis(_CHEBYSHEV_POINTS).T, basis(np.linspace(-1.0, 1.0, days)).T).astype(np.float64)


def _transform(
    law: ForwardLaw,
    weights: Floats,
    solutions: list[_Solution],
    slow_factor: Callable[[Floats], slow.Complexes],
    loadings: Floats,
    reach: float,
) -> Transform:
    """Add nodes until the transform has decayed, and widen the range until it holds the whole law."""
    # As floats, since the kernels would be compiled again for a whole number.
    kappa, K, eta2, variance = map(float, (law.kappa, law.K, law.eta2, law.variance))
    doubt, rows = (loadings**2).sum(axis=1, keepdims=True), len(loadings)
    # A large K only makes a2 track its forcing, which asks for stability and no more.
    fewest_steps = max(_STEPS_PER_RATE * (min(K, 2.0) + 2 * kappa), K / 1.5)
    swings = np.sqrt(eta2) * weights * (1 + np.abs(law.daily_rho).max())
    # In days back, about where a solution has died away.
    memory = min(int((weights > _FADED).sum() - np.log(_FADED) / K) + 1, len(weights))
    steps_taken, placings = 0, len(solutions[0].shares)
    while True:
        batches: list[NDArray[np.complex128]] = []
        modulus = 1.0
        while modulus > _DECAYED:
            nodes = (np.arange(NODES, dtype=np.float64) + len(batches) * NODES + 0.5) * (np.pi / reach)
            # Steps shorten where the equation is fast, but for nodes that weigh little they need only be stable.
            steps = np.ceil(np.maximum(fewest_steps, nodes[-1] * swings * (1 + 2 * modulus**0.25))).astype(np.int64)
            steps_taken += steps.sum() + rows * min(len(weights), 200) // 4
            if steps_taken > _MOST_STEPS or len(batches) * NODES >= _MOST_NODES:
                raise TransformError
            # The last term is for placing a solution on each of its days.
            spend(_SECONDS_A_STEP * len(solutions) * (steps[:memory].sum() + placings * (memory + 20) / 10))
            parts, offset = np.zeros((rows, 2 * NODES)), law.horizon - rows
            for leverage, first, stop, shares in solutions:
                terms = solve_riccati(nodes, weights[:stop], steps[:stop], kappa, K, eta2, leverage)
                exponent = exponents(terms, law.sigma2[:stop], variance, first)
                parts[first - offset : stop - offset] += shares[:, None] * exponent
            steps_taken += (len(solutions) - 1) * steps[: len(terms)].sum() // _SOLUTIONS
            batches.append(
                np.exp(parts[:, :NODES] - 0.5 * doubt * nodes**2 + 1j * parts[:, NODES:]) * slow_factor(nodes)
            )
            modulus = np.abs(batches[-1][:, -1]).max()
        transform = Transform(np.hstack(batches), float(reach))
        if transform.mass_outside() < _OUTSIDE:
            return transform
        reach *= 2
