"""The characteristic function of a fast anomaly that has a day shape.

Its normal score is a Gaussian Markov chain, and a day back multiplies the score's n-th Hermite polynomial by the n-th
power of the correlation (Mehler, 1866). So a sum's transform is one backward pass: on a grid of scores for each day's
own part, and on those polynomials for each step. The trapezoid rule converges geometrically on such smooth functions.
"""

import math
from functools import lru_cache

import numpy as np

from degreedesk.quant.engines.fourier.riccati import Batch
from degreedesk.quant.engines.fourier.slow import Complexes
from degreedesk.quant.models import day_shape
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.numerics.compiled import inlined, kernel
from degreedesk.quant.numerics.recursions import decayed_sums_ahead

_REACH = 7.5  # of the grid, in standard deviations
_SPILL, _MARGIN = 0.3, 8.0  # how far the integrand's spectrum reaches past its steepest phase: a share, and more
_LOG_FADED = -14.0  # of a polynomial over one step; its coefficients at both ends are as small again
_NEGLIGIBLE = 1e-10
_LEAST_MODES = 16
_LARGEST_SPREAD = 250.0  # of a phase, in radians: beyond it no shape leaves anything of the transform
_SLOPES = day_shape.basis_slopes(np.arange(-7.0, 7.5, 0.5))
_SECONDS_A_POINT, _SECONDS_A_PRODUCT = 1.5e-9, 2e-10


def of_each_day(view: GaussianView, batch: Batch) -> Complexes:
    """A row a fixing day."""
    stds, means = np.sqrt(view.fast_variance), np.zeros((view.forward.fixings, len(batch.nodes)), np.complex128)
    nodes, digits = _that_matter(batch)
    frequencies = _steepest(view) * np.minimum(nodes * stds.max(), _LARGEST_SPREAD)
    values, chances = _grid(math.ceil((frequencies + digits * (_SPILL * frequencies + 2 * _MARGIN)).max()))
    spend(_SECONDS_A_POINT * len(stds) * len(chances) * len(nodes))
    means[:, : len(nodes)] = _average(view.curves @ values, chances, nodes) * (stds[:, None] * nodes < _LARGEST_SPREAD)
    return means


def of_sum(view: GaussianView, weights: Floats, batch: Batch) -> Complexes:
    stds, means = np.sqrt(view.fast_variance), np.zeros((1, len(batch.nodes)), np.complex128)
    nodes, digits = _that_matter(batch)
    correlations = view.fixing_decays * np.append(0.0, stds[:-1]) / stds
    ahead = decayed_sums_ahead(np.abs(weights) * stds, correlations)  # how a day's score moves the sum from it on
    frequencies = _steepest(view) * np.minimum(nodes * ahead.max(), _LARGEST_SPREAD)
    remembered = digits * _LOG_FADED / np.log(max(correlations.max(), 1e-3))
    excited = frequencies**2 + digits * (_LEAST_MODES + 4 * frequencies)
    modes = 4 * math.ceil(np.minimum(remembered, excited).max() / 4)
    highest = math.ceil((frequencies + digits * (_SPILL * frequencies + _MARGIN)).max() + math.sqrt(modes))
    (values, chances), polynomials = _grid(highest), _polynomials(highest, modes)
    spend(_SECONDS_A_PRODUCT * len(stds) * polynomials.size * len(nodes))
    by_score = weights[:, None] * view.curves @ values
    resolved = nodes * ahead.max() < _LARGEST_SPREAD
    means[0, : len(nodes)] = resolved * _integrate_back(by_score, correlations, np.sqrt(chances), polynomials, nodes)
    return means


def _that_matter(batch: Batch) -> tuple[Floats, Floats]:
    """The first nodes, and the share of the usual digits that each must have."""
    count = np.flatnonzero(batch.sizes > _NEGLIGIBLE).max(initial=1) + 1
    return batch.nodes[:count], 1 - np.log(np.maximum(batch.damping[:count], _NEGLIGIBLE**0.8)) / np.log(_NEGLIGIBLE)


@cached_on_argument
def _steepest(view: GaussianView) -> float:
    slopes = view.curves @ _SLOPES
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
def _turn(angle: float) -> tuple[float, float]:
    """Its cosine and sine, by series for a sixteenth of it and four doublings. The library's take no vector of them."""
    small = (angle - 2 * np.pi * np.rint(angle * (0.5 / np.pi))) / 16
    square = small * small
    x = 1 + square * (-1 / 2 + square * (1 / 24 + square * (-1 / 720 + square * (1 / 40320 - square * (1 / 3628800)))))
    y = small * (1 + square * (-1 / 6 + square * (1 / 120 + square * (-1 / 5040 + square * (1 / 362880)))))
    for _ in range(4):
        x, y = x * x - y * y, 2 * x * y
    return x, y


@inlined
def _turns(values: Floats, nodes: Floats, cosines: Floats, sines: Floats) -> None:
    """Fill exp(i node value), a row a node. Each row is the one before, turned further."""
    count, first, step = len(values), nodes[0], nodes[1] - nodes[0]
    cosine, sine = np.empty(count), np.empty(count)
    for point in range(count):
        cosines[0, point], sines[0, point] = _turn(first * values[point])
    for point in range(count):
        cosine[point], sine[point] = _turn(step * values[point])
    for node in range(1, len(nodes)):
        x, y, real, imaginary = cosines[node - 1], sines[node - 1], cosines[node], sines[node]
        for point in range(count):
            real[point] = x[point] * cosine[point] - y[point] * sine[point]
        for point in range(count):
            imaginary[point] = x[point] * sine[point] + y[point] * cosine[point]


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
