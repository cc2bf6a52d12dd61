"""A simulated price's whole error: sampling, the time step, arithmetic, and outcomes too rare to have been drawn."""

from collections.abc import Sequence

import numpy as np

from degreedesk.quant.engines.sampling.sampler import Sampler
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.products.payoff import Payoff
from degreedesk.warnings import ResultWarning, WarningCode

_ARITHMETIC = 1e-6  # relative: the transforms' accuracy and the single precision of the variance paths
_WORTHLESS = 0.01  # of the payoff's natural size; the tolerance is relative to no less
_ENOUGH_PATHS, _SURE_ERRORS = 1000, 4.5
_LEAST_MISS = 2e-3  # standard deviations


class ErrorBudget:
    def __init__(self, simulation: Sampler, tally: Tally, payoffs: Sequence[Payoff], exact_mean: float | None) -> None:
        """`exact_mean` is the index's, for paths that no control holds to it."""
        self.distribution, self._paths = tally.distribution(), tally.paths
        self.means, sampling, path_std = simulation.estimate(tally)
        chances = self.distribution.weights
        paid = np.array([payoff(self.distribution.values) for payoff in payoffs])
        self._variances = (paid - (paid @ chances)[:, None]) ** 2 @ chances
        sizes = np.array([payoff.natural_size(self.distribution.std) for payoff in payoffs])
        # For an option this is its price. A swap's price may be zero, but what changes hands is not.
        turnover = np.abs(paid) @ chances
        self._scales = np.maximum(turnover, _WORTHLESS * sizes)
        # However well the paths agree, an outcome as rare as one path in all of them may have been missed.
        unseen = sizes / self._paths * simulation.blind_spot
        # An estimate that rests on few paths is skewed: when it is too low, so is its error.
        lopsided = 1 + 2 * sampling / np.maximum(turnover, 2 * sampling).clip(1e-300)
        self._shrinking = np.hypot(sampling * lopsided, unseen)
        step_bias = max(simulation.step_bias, self._seen_bias(exact_mean))
        self._lasting = np.hypot(step_bias * path_std, _ARITHMETIC * self._scales)
        self.errors = np.hypot(self._shrinking, self._lasting)
        # The paper's ratio is that of two variances on one path.
        self._left = (
            np.maximum(path_std, self._lasting) ** 2 if simulation.single_control else self._paths * self.errors**2
        )

    @property
    def variance_reductions(self) -> list[float]:
        """Never under 1 for want of a payout to measure the plain variance on."""
        return np.where(self._variances > 0, self._variances / self._left, 1.0).tolist()

    def growth_for(self, tolerance: float) -> float:
        """How many times the paths so far the worst payoff needs; at most 1 if none needs more or more cannot help."""
        room = np.maximum((tolerance * self._scales) ** 2 - self._lasting**2, self._lasting**2 / 4)
        return float((self._shrinking**2 / room * (self.errors > tolerance * self._scales)).max())

    def warnings(self, tolerance: float) -> list[ResultWarning]:
        reached = float((self.errors / self._scales).max())
        if reached <= tolerance:
            return []
        cause = "the cap on paths" if self.growth_for(tolerance) > 1 else "the accuracy of the scheme itself"
        message = (
            f"The relative standard error is {reached:.2g} after {self._paths:,} paths, not the {tolerance:g} asked "
            f"for: the run ended at {cause}. `standard_error` is the error that was reached."
        )
        return [ResultWarning(WarningCode.TOLERANCE_NOT_REACHED, message)]

    def _seen_bias(self, exact_mean: float | None) -> float:
        """In standard deviations, how far the paths miss the index's mean, if that is beyond chance."""
        distribution = self.distribution
        # A few rare paths say little of a mean, or of its error.
        if exact_mean is None or (1 - distribution.weights.max()) * self._paths < _ENOUGH_PATHS:
            return 0.0
        miss = abs(distribution.mean - exact_mean) / distribution.std
        return miss if miss > max(_SURE_ERRORS / self._paths**0.5, _LEAST_MISS) else 0.0
