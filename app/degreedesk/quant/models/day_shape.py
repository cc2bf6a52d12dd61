"""The shape of a day: a smooth, rising curve g through which the fast anomaly's normal score passes.

Real days lean to one side and yet end sooner than a normal distribution does, which no stochastic variance gives. With
y the score over `WIDTH` and r = sqrt(1 + y^2),

    g = y + lean r + shoulder y / r + tilt / r,

less its mean and over its standard deviation. It is straight in the tails, with the slopes 1 - lean and 1 + lean.
Only the fast anomaly is bent, so a sum's distribution is still that of one Markov chain, and has an exact transform.
"""

from functools import cache

import numpy as np

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

WIDTH = 1.5
TERMS = 3
MONTH_MIDDLES = (np.arange(12) + 0.5) * DAYS_PER_YEAR / 12
LEAST_SLOPE = 0.15  # of g, where its mean slope is 1
SCORES = np.linspace(-8.0, 8.0, 81)
CHANCES = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()


def basis(scores: Floats) -> Floats:
    """Along a first axis: 1, y, r, y / r and 1 / r."""
    y = scores / WIDTH
    root = np.sqrt(1 + y**2)
    return np.array([np.ones_like(y), y, root, y / root, 1 / root])


def basis_slopes(scores: Floats) -> Floats:
    y = scores / WIDTH
    root = np.sqrt(1 + y**2)
    return np.array([np.zeros_like(y), np.ones_like(y), y / root, root**-3, -y * root**-3]) / WIDTH


def standardised(shapes: Floats) -> Floats:
    """For rows of lean, shoulder and tilt: the coefficients on `basis` of a g with mean 0 and variance 1."""
    means, covariance = _moments()
    curves = np.column_stack([np.ones(len(shapes)), shapes])
    curves /= np.sqrt((curves @ covariance * curves).sum(axis=1, keepdims=True))
    return np.column_stack([-curves @ means, curves])


def least_slopes(shapes: Floats) -> Floats:
    return (standardised(shapes) @ basis_slopes(np.append(SCORES, [-1e3, 1e3]))).min(axis=1)


def through_the_year(by_month: tuple[tuple[float, ...], ...], time: Floats) -> Floats:
    """A row a time, from a row for each twelfth of the year."""
    return np.column_stack([np.interp(time, MONTH_MIDDLES, own, period=DAYS_PER_YEAR) for own in np.array(by_month).T])


@cache
def _moments() -> tuple[Floats, Floats]:
    values = basis(SCORES)[1:]
    means = values @ CHANCES
    return means, values * CHANCES @ values.T - np.outer(means, means)
