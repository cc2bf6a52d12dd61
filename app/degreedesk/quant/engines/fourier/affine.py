"""The characteristic function of a fast anomaly with stochastic variance, from solutions of its Riccati equation."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.fourier.riccati import NODES, Batch, exponents, solve_riccati
from degreedesk.quant.engines.fourier.slow import Complexes
from degreedesk.quant.models.forward import ForwardDistribution
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.recursions import decayed_sums_ahead

_STEPS_PER_RATE = 4.0
_MOST_STEPS = 4_000_000  # of a batch of nodes: about a second
_SECONDS_A_STEP, _FADED = 1.2e-7, 1e-6
# Under a seasonal rho or kappa, this many solutions serve a stretch of at most this many days, to about 1e-6.
_SOLUTIONS, _STRETCH_DAYS = 6, 62
_HASTENING_FORGOTTEN = 8.0  # time constants, after which a weight's square is 1e-7
_CHEBYSHEV_POINTS = chebyshev.chebpts1(_SOLUTIONS)


class TransformError(Refusal):
    def __init__(self) -> None:
        super().__init__(
            ErrorCode.TRANSFORM_TOO_SLOW,
            "The characteristic function decays too slowly to be inverted with these parameters (a very large eta2, "
            "a variance near zero, or rho near 1 or -1). Use method `monte_carlo`.",
            "method",
        )


class _Solution(NamedTuple):
    """A solution of the Riccati equation, and its share in the exponent of each daily step from `first` to `stop`."""

    weights: Floats  # of the fast anomaly; this and the next two by day back
    kappas: Floats
    leverage: Floats  # rho eta
    first: int
    stop: int
    shares: Floats


class AffineFactor:
    """Gives a batch of nodes at a time, a row for each sum or day, until it has done too much work."""

    def __init__(self, forward: ForwardDistribution, weights: Floats, solutions: list[_Solution]) -> None:
        """`weights` are about the largest of the solutions', and set the steps."""
        self._forward, self._solutions, self._steps_taken = forward, solutions, 0
        self._over_square: Floats | None = None  # without eta2 the exponent is a multiple of the node's square
        # A large K only makes a2 track its forcing, which asks for stability and no more.
        self._fewest_steps = max(
            _STEPS_PER_RATE * (min(forward.K, 2.0) + 2 * forward.daily_kappa.max()), forward.K / 1.5
        )
        self._swings = np.sqrt(forward.eta2) * weights * (1 + np.abs(forward.daily_rho).max())
        # In days back, about where a solution has died away.
        self._memory = min(int((weights > _FADED).sum() - np.log(_FADED) / forward.K) + 1, len(weights))

    @classmethod
    def of_sum(cls, view: GaussianView, weights: Floats) -> "AffineFactor":
        forward = view.forward
        gains = decayed_sums_ahead(np.concatenate([np.zeros(forward.lead), weights]), view.decays)[::-1].copy()
        kappas, leverage = forward.daily_kappa[::-1].copy(), np.sqrt(forward.eta2) * forward.daily_rho[::-1]
        return cls(
            forward, gains, [_Solution(gains, kappas, leverage, forward.horizon - 1, forward.horizon, np.ones(1))]
        )

    @classmethod
    def of_each_day(cls, forward: ForwardDistribution) -> "AffineFactor":
        heaviest = np.exp(-forward.daily_kappa.min() * np.arange(forward.horizon, dtype=np.float64))
        return cls(forward, heaviest, _daily_solutions(forward))

    def __call__(self, batch: Batch) -> Complexes:
        forward, solutions, memory, nodes = self._forward, self._solutions, self._memory, batch.nodes
        if self._over_square is not None:
            return np.exp(self._over_square * nodes**2 + 0j)
        offset, placings = solutions[0].first, len(solutions[-1].shares)
        # As floats, since the kernels would be compiled again for a whole number.
        K, eta2, variance = map(float, (forward.K, forward.eta2, forward.variance))
        # Steps shorten where the equation is fast, but for nodes that weigh little they need only be stable.
        rates = np.maximum(self._fewest_steps, nodes[-1] * self._swings * (1 + 2 * batch.sizes[0] ** 0.25))
        steps, parts = np.ceil(rates).astype(np.int64), np.zeros((forward.horizon - offset, 2 * NODES))
        self._steps_taken += steps.sum() + len(parts) * min(len(steps), 200) // 4
        if self._steps_taken > _MOST_STEPS:
            raise TransformError
        # The last term is for placing a solution on each of its days.
        spend(_SECONDS_A_STEP * len(solutions) * (steps[:memory].sum() + placings * (memory + 20) / 10))
        for weights, kappas, leverage, first, stop, shares in solutions:
            terms = solve_riccati(nodes, weights, steps[:stop], kappas, K, eta2, leverage)
            exponent = exponents(terms, forward.sigma2[:stop], variance, first)
            parts[first - offset : stop - offset] += shares[:, None] * exponent
        self._steps_taken += (len(solutions) - 1) * steps[: len(terms)].sum() // _SOLUTIONS
        if not eta2:
            self._over_square = parts[:, NODES - 1 : NODES] / nodes[-1] ** 2
        return np.exp(parts[:, :NODES] + 1j * parts[:, NODES:])


def _daily_solutions(forward: ForwardDistribution) -> list[_Solution]:
    """With one rho and one kappa, a2 depends on the lag alone. Seasonal ones are smooth enough to interpolate it
    between Chebyshev's points. A forecast's kappa is not, so each day that remembers it has a solution of its own."""
    eta, smooth_from = np.sqrt(forward.eta2), forward.lead
    if len(forward.hastening):
        remembered = len(forward.hastening) + int(_HASTENING_FORGOTTEN / forward.daily_kappa.min())
        smooth_from = int(np.clip(remembered, forward.lead, forward.horizon))
    solutions, kappas, leverages = [], forward.daily_kappa, eta * forward.daily_rho
    for day in range(forward.lead, smooth_from):
        solutions += _of_one_day(kappas[None, day::-1], leverages[None, day::-1], day, day + 1, np.ones((1, 1)))
    if not (smooth := np.arange(smooth_from, forward.horizon)).size:
        return solutions
    is_seasonal = bool(forward.rho_wave * eta or forward.kappa_waves[0])
    for days in np.array_split(smooth, -(-len(smooth) // _STRETCH_DAYS) if is_seasonal else 1):
        first, stop = int(days[0]), int(days[-1]) + 1
        if not is_seasonal:
            ends, shares = np.zeros(1), np.ones((1, len(days)))
        elif len(days) > _SOLUTIONS:
            ends, shares = (first + stop - 1 + (len(days) - 1) * _CHEBYSHEV_POINTS) / 2, _lagrange_shares(len(days))
        else:
            ends, shares = days.astype(np.float64), np.eye(len(days))
        steps = ends[:, None] - np.arange(stop)
        solutions += _of_one_day(forward.kappa_in(steps), eta * forward.rho_in(steps), first, stop, shares)
    return solutions


def _of_one_day(kappas: Floats, leverages: Floats, first: int, stop: int, shares: Floats) -> list[_Solution]:
    """One for each row."""
    weights = np.exp(kappas - np.cumsum(kappas, axis=1))
    return [
        _Solution(weights[row], kappas[row].copy(), leverages[row].copy(), first, stop, own)
        for row, own in enumerate(shares)
    ]


@cache
def _lagrange_shares(days: int) -> Floats:
    """A row for each of Chebyshev's points: its weight on each of that many days."""
    basis = partial(chebyshev.chebvander, deg=_SOLUTIONS - 1)
    return np.linalg.solve(basis(_CHEBYSHEV_POINTS).T, basis(np.linspace(-1.0, 1.0, days)).T).astype(np.float64)
