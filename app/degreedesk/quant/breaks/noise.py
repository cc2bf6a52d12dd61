"""Monthly noise that is partly new each month and partly persistent: white noise plus an AR(1) process."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg.lapack import dptsv
from scipy.special import softmax

from degreedesk.quant.numerics.arrays import Floats

# Equally likely beforehand: the persistent part's correlation from month to month, and its share of the variance.
_MEMORY, _SHARE = np.array([*product((0.25, 0.6, 0.85, 0.95, 0.985), (0.005, 0.03, 0.1, 0.25, 0.5, 0.85))]).T
RIDGE = 1e-6  # for a regressor that the months at hand cannot tell from the others


@dataclass(frozen=True, eq=False)
class Regression:
    """`evidence` is twice its log likelihood, but for a constant. `inflation` is each coefficient's standard error over
    what it would be under white noise of variance 1."""

    coefficients: Floats
    inflation: Floats
    evidence: float


def regress(months: np.ndarray, values: Floats, regressors: Floats) -> Regression:
    """Generalised least squares on the rows of `regressors`, under every mixture of the two noises.

    The mixtures are averaged by their likelihood, and none is picked: a few decades say little of how long noise lasts.
    """
    columns, free = np.vstack([regressors, values]).T, max(len(months) - len(regressors), 1)
    # The persistent part has a tridiagonal precision matrix, so one solve serves every mixture.
    decay = np.pad(_MEMORY[:, None] ** np.diff(months), ((0, 0), (1, 0)))
    precision = ((1 - _SHARE) / _SHARE)[:, None] / (1 - decay**2)
    diagonal = 1 + precision + np.roll(decay**2 * precision, -1, axis=1)
    beside = -(decay * precision).ravel()[1:]
    pivots, _, smooth, _ = dptsv(diagonal.ravel(), beside, np.tile(columns.T, len(_SHARE)).T, overwrite_b=True)
    volume = np.log(pivots.reshape(decay.shape) / precision).sum(axis=1) + len(months) * np.log(1 - _SHARE)
    products = columns.T @ (columns - smooth.reshape(len(_SHARE), *columns.shape)) / (1 - _SHARE)[:, None, None]
    ridge = RIDGE * np.eye(len(regressors))
    inverse = np.linalg.inv(products[:, :-1, :-1] + ridge)
    coefficients = (inverse @ products[:, :-1, -1:])[..., 0]
    squares = np.maximum(products[:, -1, -1] - (coefficients * products[:, -1, :-1]).sum(axis=1), RIDGE)
    # The restricted likelihood (Patterson and Thompson, 1971) allows for the noise that the regressors took up.
    chances = softmax((np.linalg.slogdet(inverse)[1] - free * np.log(squares) - volume) / 2)
    mean = chances @ coefficients
    variance = chances @ (squares[:, None] / free * inverse.diagonal(axis1=1, axis2=2) + (coefficients - mean) ** 2)
    white = np.linalg.inv(regressors @ regressors.T + ridge).diagonal()
    evidence = 2 * np.logaddexp.reduce(-(len(months) * np.log(squares) + volume) / 2)
    return Regression(mean, np.sqrt(variance / white), float(evidence))
