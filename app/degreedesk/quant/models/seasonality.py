"""Fourier series over the 365-day year."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import kernel
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

ANNUAL_FREQUENCY = 2 * np.pi / DAYS_PER_YEAR


def harmonics(time: Floats, count: int) -> Floats:
    """One row a time: the sines of the first `count` harmonics, then their cosines."""
    angles = np.multiply.outer(time, ANNUAL_FREQUENCY * np.arange(1, count + 1))
    return np.concatenate([np.sin(angles), np.cos(angles)], axis=-1)


def fourier_series(time: Floats, level: float, sines: Sequence[float], cosines: Sequence[float]) -> Floats:
    coefficients = np.array([complex(cosine, -sine) for sine, cosine in zip(sines, cosines, strict=True)], complex)
    series = np.array(time, np.float64, order="C")
    _sum_harmonics(series.reshape(-1), float(level), coefficients)
    return series


@kernel
def _sum_harmonics(series: Floats, level: float, coefficients: NDArray[np.complex128]) -> None:
    """In place of each time. By Horner's rule in exp(i angle), it takes one sine and cosine however many harmonics."""
    for place in range(len(series)):
        angle = ANNUAL_FREQUENCY * series[place]
        turn, total = complex(np.cos(angle), np.sin(angle)), 0j
        for harmonic in range(len(coefficients) - 1, -1, -1):
            total = (total + coefficients[harmonic]) * turn
        series[place] = level + total.real


def peak(level: float, sine: float, cosine: float) -> float:
    """The largest size in the year of a level with one harmonic."""
    return abs(level) + math.hypot(sine, cosine)


def scaled_within(cycle: Floats, bound: float) -> Floats:
    """A level and one harmonic, scaled down if their peak passes the bound."""
    # Adding zero clears the sign of a negative value that was shrunk to nothing.
    return cycle * bound / max(peak(*cycle), bound) + 0.0


def mean_design(time: Floats, count: int) -> Floats:
    """The regressors of the seasonal mean, in the order alpha0, beta0, alpha..., beta...."""
    return np.column_stack([np.ones_like(time), time, harmonics(time, count)])
