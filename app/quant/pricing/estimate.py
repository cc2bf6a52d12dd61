"""From a tally's sums to means and their sampling errors, one for each payoff."""

from typing import NamedTuple

import numpy as np
from scipy import special

from app.quant.arrays import Floats
from app.quant.pricing.kernels.blocks import CONSTANT, PAYOFF, RATIO, REPLICATES

# The error is itself estimated from few replicates. This makes 1.96 errors either side a 95% interval all the same.
_STUDENT = special.stdtrit(REPLICATES - 1, 0.975) / special.ndtri(0.975)
_RIDGE = 1e-11  # on the controls' correlation matrix, where some are the same control twice
# A control whose sample misses its exact mean by this many of its own standard deviations, beyond sampling noise, is
# either all but constant or driven by events that were never drawn. Its coefficient would be a guess.
_MOST_MISS = 0.25


class Estimate(NamedTuple):
    """Of the centred payoffs."""

    means: Floats
    errors: Floats
    path_std: Floats  # of what is left on one path


def plain_estimate(products: Floats) -> Estimate:
    total = products.sum(axis=0)
    paths = total[:, CONSTANT, CONSTANT]
    means = total[:, PAYOFF, CONSTANT] / paths
    std = np.sqrt(np.maximum(total[:, PAYOFF, PAYOFF] - paths * means**2, 0.0) / (paths - 1))
    return Estimate(means, std / np.sqrt(paths), std)


def controlled_estimate(products: Floats) -> Estimate:
    """Regress on the controls, and take the error from the spread of the independent replicates.

    Each replicate uses coefficients fitted on all the others. That leaves no bias, and a coefficient that rests on a
    few rare paths shows in the error instead of hiding them.
    """
    products = np.tril(products) + np.tril(products, -1).swapaxes(-1, -2)
    paths = products[..., CONSTANT, CONSTANT]
    total = products.sum(axis=0)
    others = total - products
    mean, covariance = _moments(others)
    std = np.sqrt(np.maximum(np.diagonal(covariance, axis1=-2, axis2=-1)[..., RATIO:], 0.0))
    usable = np.abs(mean[..., RATIO:]) < std * (_MOST_MISS + 4 / np.sqrt(others[..., CONSTANT, :1]))
    scale = usable / np.where(usable, std, 1.0)
    correlation = covariance[..., RATIO:, RATIO:] * scale[..., None] * scale[..., None, :]
    correlation += _RIDGE * np.eye(std.shape[-1])
    coefficients = scale * np.linalg.solve(correlation, (covariance[..., RATIO:, PAYOFF] * scale)[..., None])[..., 0]

    residual = np.concatenate([np.zeros_like(paths)[..., None], np.ones_like(paths)[..., None], -coefficients], axis=-1)
    sums = (products[..., CONSTANT, :] * residual).sum(axis=-1)
    squares = np.einsum("...i,...ij,...j", residual, products, residual).sum(axis=0)
    count = paths.sum(axis=0)
    means = sums.sum(axis=0) / count
    errors = np.sqrt(((sums - paths * means) ** 2).sum(axis=0) * REPLICATES / (REPLICATES - 1)) / count
    return Estimate(means, _STUDENT * errors, np.sqrt(np.maximum(squares / count - means**2, 0.0)))


def _moments(products: Floats) -> tuple[Floats, Floats]:
    scaled = products / products[..., :1, :1]
    mean = scaled[..., CONSTANT, :]
    return mean, scaled - mean[..., None] * mean[..., None, :]
