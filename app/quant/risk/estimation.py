"""How far a price would move if the fitted model were the true one instead.

Write the index as a rising function of one standard normal. An error in the fitted mean shifts that normal, and one in
the fitted variances scales it. So each possible truth only reweighs the law that was priced, atoms and tails included.
"""

import numpy as np
from scipy import special

from app.quant.arrays import Floats
from app.quant.contracts.payoff import Payoff
from app.quant.risk.distribution import Distribution

_RANGE = (0.1, 0.9)
_EDGES = np.linspace(-6.5, 6.5, 79)  # of that normal
_CHANCES = np.concatenate([[0.0], special.ndtr(_EDGES), [1.0]])
# Fibonacci's lattice, as standard normal errors of the mean and of the spread.
_TRUTHS = 144
_SHIFTS, _SCALINGS = (special.ndtri((step * np.arange(_TRUTHS) % _TRUTHS + 0.5) / _TRUTHS) for step in (1, 89))
_LARGEST_SHARE = 0.98


class FitDoubt:
    def __init__(self, law: Distribution, mean_error: float, spread_error: float, in_law: bool) -> None:
        """`mean_error` is of the expected index in points, and `spread_error` of the logarithm of the weather's spread.

        `in_law` is whether `law` already holds the first, as that of the two-factor model does.
        """
        densities = np.exp(-0.5 * special.ndtri(np.cumsum(law.weights)[:-1].clip(0.0, 1.0)) ** 2) / np.sqrt(2 * np.pi)
        # Stein's lemma: this is how far the mean moves when the normal is shifted by 1.
        response = float(densities @ np.diff(law.values))
        shift = mean_error / response if response > 0 else 0.0
        shift = min(shift, _LARGEST_SHARE) if in_law else shift
        scales = np.sqrt(1 - in_law * shift**2) * np.exp(spread_error * _SCALINGS)
        below = special.ndtr((_EDGES - shift * _SHIFTS[:, None]) / scales[:, None])
        self._weights = np.diff(below, axis=1, prepend=0.0, append=1.0)

    def price_range(self, law: Distribution, payoff: Payoff, price: float) -> tuple[float, float]:
        """From the 10% to the 90% quantile, widened if need be to hold the price. `law` gives the payoff that price."""
        cells = law.cut_at(payoff.knots)
        low, high = np.quantile(self._weights @ _band_means(cells.weights, payoff(cells.values)), _RANGE)
        return min(float(low), price), max(float(high), price)


def _band_means(weights: Floats, paid: Floats) -> Floats:
    """The mean payment between each two edges of the normal."""
    totals = np.interp(_CHANCES, np.append(0.0, np.cumsum(weights)), np.append(0.0, np.cumsum(weights * paid)))
    return np.clip(np.diff(totals) / np.diff(_CHANCES), paid.min(), paid.max())
