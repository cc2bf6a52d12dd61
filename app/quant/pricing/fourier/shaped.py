"""The characteristic function of a fast anomaly that has a day shape.

Its normal score is a Gaussian Markov chain, and a day back multiplies the score's n-th Hermite polynomial by the n-th
power of the correlation (Mehler, 1866). So a sum's transform is one backward pass: on a grid of scores for each day's
own part, and on those polynomials for each step. The trapezoid rule converges geometrically on such smooth functions.
"""

import math
from functools import lru_cache

import numpy as np

from app.quant.allowance import spend
from app.quant.arrays import Floats
from app.quant.compiled import inlined, kernel
from app.quant.models import day_shape
from app.quant.models.gaussian import GaussianView
from app.quant.pricing.fourier.slow import Complexes
from app.quant.recursions import decayed_sums_ahead

_REACH = 7.5  # of the grid, in standard deviations
_SPILL, _MARGIN = 1.3, 8.0  # how far the integrand's spectrum reaches past its steepest phase: times that, and more
_LOG_FADED = -22.0
_LEAST_MODES = 24
_LARGEST_SPREAD = 250.0  # of a phase, in radians: beyond it no shape leaves anything of the transform
_SECONDS_A_POINT, _SECONDS_A_PRODUCT = 1.5e-9, 2e-10


def of_each_day(view: GaussianView, nodes: Floats) -> Complexes:
    """A row a fixing day. The nodes are evenly spaced."""
    stds = np.sqrt(view.fast_variance)
    frequency = _steepest(view) * min(nodes[-1] * stds.max(), _LARGEST_SPREAD)
    values, chances = _grid(math.ceil(_SPILL * frequency + 2 * _MARGIN))
    spend(_SECONDS_A_POINT * len(stds) * len(chances) * len(nodes))
    return _average(view.curves @ values, chances, nodes) * (stds[:, None] * nodes < _LARGEST_SPREAD)


def of_sum(view: GaussianView, weights: Floats, nodes: Floats) -> Complexes:
    stds = np.sqrt(view.fast_variance)
    correlations = view.fixing_decays * np.append(0.0, stds[:-1]) / stds
    ahead = decayed_sums_ahead(np.abs(weights) * stds, correlations)  # how a day's score moves the sum from it on
    frequency = _steepest(view) * min(nodes[-1] * ahead.max(), _LARGEST_SPREAD)
    remembered = _LOG_FADED / np.log(max(correlations.max(), 1e-3))
    modes = 8 * math.ceil(min(remembered, _LEAST_MODES + frequency * (frequency + 4)) / 8)
    highest = math.ceil(_SPILL * frequency + math.sqrt(modes) + _MARGIN)
    (values, chances), polynomials = _grid(highest), _polynomials(highest, modes)
    spend(_SECONDS_A_PRODUCT * len(stds) * polynomials.size * len(nodes))
    by_score = weights[:, None] * view.curves @ values
    means = _integrate_back(by_score, correlations, np.sqrt(chances), polynomials, nodes)
    return means * (nodes * ahead.max() < _LARGEST_SPREAD)


def _steepest(view: GaussianView) -> float:
    slopes = view.curves @ day_shape.basis_slopes(np.arange(-7.0, 7.5, 0.5))
    return float((slopes / np.sqrt(view.fast_variance[:, None])).max())


def _scores(frequency: int) -> Floats:
    """Close enough to tell that frequency from zero."""
    return np.linspace(-_REACH, _REACH, 8 * math.ceil((frequency * _REACH / np.pi + 1) / 8))


@lru_cache(maxsize=64)
def _grid(frequency: int) -> tuple[Floats, Floats]:
    """The shape's basis at each score, and that score's chance."""
    densities = np.exp(-((scores := _scores(frequency)) ** 2) / 2)
    return day_shape.basis(scores), densities / densities.sum()


@lru_cache(maxsize=64)
def _polynomials(frequency: int, modes: int) -> Floats:
    """A row for each of Hermite's, of unit variance, times the root of each score's chance."""
    scores, rows = _scores(frequency), [np.sqrt(_grid(frequency)[1])]
    for order in range(1, modes):
        before = math.sqrt(order - 1) * rows[-2] if order > 1 else 0.0
        rows.append((scores * rows[-1] - before) / math.sqrt(order))
    return np.array(rows)


@inlined
def _turns(values: Floats, nodes: Floats, cosines: Floats, sines: Floats) -> None:
    """Fill exp(i node value), a row a node. Each row is the one before, turned further."""
    count = len(values)
    cosine, sine = np.empty(count), np.empty(count)
    for point in range(count):
        first, step = nodes[0] * values[point], (nodes[1] - nodes[0]) * values[point]
        cosines[0, point], sines[0, point] = np.cos(first), np.sin(first)
        cosine[point], sine[point] = np.cos(step), np.sin(step)
    for node in range(1, len(nodes)):
        for point in range(count):
            x, y = cosines[node - 1, point], sines[node - 1, point]
            cosines[node, point] = x * cosine[point] - y * sine[point]
            sines[node, point] = x * sine[point] + y * cosine[point]


@kernel
def _average(values: Floats, chances: Floats, nodes: Floats) -> Complexes:
    count = len(nodes)
    means, turns = np.empty((len(values), count), np.complex128), np.empty((2 * count, len(chances)))
    for day in range(len(values)):
        _turns(values[day], nodes, turns[:count], turns[count:])
        parts = turns @ chances
        for node in range(count):
            means[day, node] = complex(parts[node], parts[count + node])
    return means


@kernel
def _integrate_back(
    values: Floats, correlations: Floats, roots: Floats, polynomials: Floats, nodes: Floats
) -> Complexes:
    """`later` is what the later days give at each score, times `roots`: the real parts by node, then the imaginary."""
    count, points, modes = len(nodes), len(roots), len(polynomials)
    later, turns = np.zeros((2 * count, points)), np.empty((2 * count, points))
    amounts, powers, by_point = np.empty((2 * count, modes)), np.ones(modes), polynomials.T.copy()
    for node in range(count):
        for point in range(points):
            later[node, point] = roots[point]
    for day in range(len(values) - 1, -1, -1):
        _turns(values[day], nodes, turns[:count], turns[count:])
        for node in range(count):
            real, imaginary, cosine, sine = later[node], later[count + node], turns[node], turns[count + node]
            for point in range(points):
                x, y = real[point], imaginary[point]
                real[point], imaginary[point] = x * cosine[point] - y * sine[point], x * sine[point] + y * cosine[point]
        np.dot(later, by_point, amounts)
        for mode in range(1, modes):
            powers[mode] = powers[mode - 1] * correlations[day]
        for row in range(2 * count):
            for mode in range(modes):
                amounts[row, mode] *= powers[mode]
        np.dot(amounts, polynomials, later)
    means = np.empty(count, np.complex128)
    for node in range(count):
        means[node] = complex(amounts[node, 0], amounts[count + node, 0])
    return means
