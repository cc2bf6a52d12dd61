"""From a tally's sums to means and their sampling errors, one for each payoff."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from degreedesk.quant.engines.kernels.blocks import CONSTANT, PAYOFF, RATIO, REPLICATES
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import inlined, kernel

# A control's coefficient multiplies the error in its mean. So what a control adds to the earlier ones must stand well
# clear of arithmetic noise, relative to its own spread and to its mean...
_LEAST_OF_SPREAD, _LEAST_OF_MEAN = 1e-4, 2e-5
# ...and its sample mean must be within this many of its standard deviations of the exact one, beyond sampling noise.
_MOST_MISS = 0.03


class Estimate(NamedTuple):
    """Of the centred payoffs."""

    means: Floats
    errors: Floats
    path_std: Floats  # of what is left on one path


@cache
def student_factor(replicates: int) -> float:
    """An error estimated from so few is widened by this, so that 1.96 of it is a 95% interval all the same."""
    return float(special.stdtrit(replicates - 1, 0.975) / special.ndtri(0.975))


def symmetric(products: Floats) -> Floats:
    """From the lower triangles."""
    return np.where(np.tri(products.shape[-1], dtype=bool), products, products.swapaxes(-1, -2))


def plain_estimate(products: Floats) -> Estimate:
    total = products.sum(axis=0)
    paths = total[:, CONSTANT, CONSTANT]
    means = total[:, PAYOFF, CONSTANT] / paths
    std = np.sqrt(np.maximum(total[:, PAYOFF, PAYOFF] - paths * means**2, 0.0) / (paths - 1))
    return Estimate(means, std / np.sqrt(paths), std)


def controlled_estimate(products: Floats, centres: Floats) -> Estimate:
    """Regress on the controls, and take the error from the spread of the independent replicates (Owen, 1997).

    Each replicate uses coefficients fitted on all the others. That leaves no bias, and a coefficient that rests on a
    few rare paths shows in the error instead of hiding them.
    """
    products = symmetric(products)
    paths = products[..., CONSTANT, CONSTANT]
    residual = _residual_weights(
        np.ascontiguousarray(products.sum(axis=0) - products), np.array(centres, np.float64, order="C")
    )
    sums = (products[..., CONSTANT, :] * residual).sum(axis=-1)
    squares = np.einsum("...i,...ij,...j", residual, products, residual).sum(axis=0)
    count = paths.sum(axis=0)
    means = sums.sum(axis=0) / count
    errors = np.sqrt(((sums - paths * means) ** 2).sum(axis=0) * REPLICATES / (REPLICATES - 1)) / count
    return Estimate(means, student_factor(REPLICATES) * errors, np.sqrt(np.maximum(squares / count - means**2, 0.0)))


@kernel
def _residual_weights(products: Floats, centres: Floats) -> Floats:
    """The payoff less its regression on the sound controls, as weights on the features, by Gram and Schmidt."""
    replicates, payoffs, features, _ = products.shape
    residuals = np.empty((replicates, payoffs, features))
    for replicate in range(replicates):
        for payoff in range(payoffs):
            _regress(products[replicate, payoff], centres[payoff], residuals[replicate, payoff])
    return residuals


@inlined
def _regress(products: Floats, centres: Floats, residual: Floats) -> None:
    features, paths = len(centres), products[CONSTANT, CONSTANT]
    mean, least = np.empty(features), np.empty(features)
    covariance, weights = np.empty((features, features)), np.zeros((features, features))
    for row in range(features):
        mean[row], weights[row, row] = products[CONSTANT, row] / paths, 1.0
        for column in range(row + 1):
            covariance[row, column] = covariance[column, row] = products[row, column] / paths - mean[row] * mean[column]
        least[row] = max(_LEAST_OF_SPREAD**2 * covariance[row, row] + (_LEAST_OF_MEAN * centres[row]) ** 2, 1e-200)
    most_miss = (_MOST_MISS + 4.5 / np.sqrt(paths)) ** 2
    for control in range(RATIO, features):
        variance = covariance[control, control]
        if variance > least[control] and mean[control] ** 2 < most_miss * variance:
            # The payoff and the later controls.
            for row in range(PAYOFF, features):
                if row == PAYOFF or row > control:
                    slope = covariance[row, control] / variance
                    mean[row] -= slope * mean[control]
                    for column in range(features):
                        weights[row, column] -= slope * weights[control, column]
                        covariance[row, column] -= slope * covariance[control, column]
    for column in range(features):
        residual[column] = weights[PAYOFF, column]
