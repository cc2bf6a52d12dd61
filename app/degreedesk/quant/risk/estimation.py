"""How far a price would move if the fitted model were the true one instead.

Write the index as a rising function of one standard normal. An error in the fitted mean shifts that normal, and one in
the fitted variances scales it. So each plausible model only reweights the distribution that was priced.
"""

import numpy as np
from scipy import special

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import kernel
from degreedesk.quant.numerics.normal import tail_and_density
from degreedesk.quant.products.payoff import Payoff
from degreedesk.quant.risk.distribution import Distribution

_RANGE = (0.1, 0.9)
_EDGES = np.linspace(-6.5, 6.5, 79)  # of that normal
_CHANCES = np.concatenate([[0.0], special.ndtr(_EDGES), [1.0]])
# Fibonacci's lattice, as standard normal errors of the mean and of the spread.
_MODELS = 144
_SHIFTS, _SCALINGS = (special.ndtri((step * np.arange(_MODELS) % _MODELS + 0.5) / _MODELS) for step in (1, 89))
_RANKS = np.linspace(0.0, 1.0, _MODELS)
_LARGEST_SHARE = 0.98


class ParameterUncertainty:
    def __init__(self, distribution: Distribution, mean_error: float, spread_error: float, is_included: bool) -> None:
        """`mean_error` is of the expected index in points, and `spread_error` of the logarithm of the weather's spread.

        `is_included` is whether `distribution` already holds the first, as that of the two-factor model does.
        """
        densities = np.exp(-0.5 * special.ndtri(np.cumsum(distribution.weights)[:-1].clip(0.0, 1.0)) ** 2) / np.sqrt(
            2 * np.pi
        )
        # Stein's lemma: this is how far the mean moves when the normal is shifted by 1.
        response = float(densities @ np.diff(distribution.values))
        shift = mean_error / response if response > 0 else 0.0
        shift = min(shift, _LARGEST_SHARE) if is_included else shift
        scales = np.sqrt(1 - is_included * shift**2) * np.exp(spread_error * _SCALINGS)
        self._weights = _band_chances(_EDGES, shift * _SHIFTS, scales)

    def price_range(self, distribution: Distribution, payoff: Payoff, price: float) -> tuple[float, float]:
        """From the 10% to the 90% quantile, widened to hold the price, which `distribution` gives the payoff."""
        values, weights, _ = distribution.cells_cut_at(payoff.breaks)
        prices = self._weights @ _band_means(_CHANCES, weights, np.asarray(payoff(values), np.float64))
        low, high = np.interp(_RANGE, _RANKS, np.sort(prices)).tolist()
        return min(low, price), max(high, price)


@kernel
def _band_chances(edges: Floats, means: Floats, stds: Floats) -> Floats:
    """For each normal, its chance below the first edge, between each two, and above the last."""
    chances, below = np.empty((len(means), len(edges) + 1)), np.zeros(len(edges) + 2)
    below[-1] = 1.0
    for model in range(len(means)):
        mean, precision = means[model], 1 / stds[model]
        for edge in range(len(edges)):
            below[edge + 1] = tail_and_density((mean - edges[edge]) * precision)[0]
        for band in range(len(edges) + 1):
            chances[model, band] = below[band + 1] - below[band]
    return chances


@kernel
def _band_means(chances: Floats, weights: Floats, paid: Floats) -> Floats:
    """The mean payment between each two of these values of the distribution function."""
    means = np.empty(len(chances) - 1)
    cell, cell_end = 0, weights[0]
    for band in range(len(means)):
        total, start = 0.0, chances[band]
        while cell_end < chances[band + 1] and cell < len(weights) - 1:
            total += (cell_end - start) * paid[cell]
            cell += 1
            start, cell_end = cell_end, cell_end + weights[cell]
        means[band] = (total + (chances[band + 1] - start) * paid[cell]) / (chances[band + 1] - chances[band])
    return means
