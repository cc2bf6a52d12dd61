"""The characteristic function of sums of the fast anomaly, from its Riccati equation, and its inversion.

The model is affine (Duffie, Pan and Singleton, 2000), and Alfonsi and Vadillo (2024) give its equations.
Backwards in time, with w the anomaly's weight and b = i u w:
    a2' = -K a2 + b^2 / 2 + rho eta b a2 + eta^2 a2^2 / 2,      a0' = K sigma^2(t) a2.
Runge-Kutta steps divide by nothing, so eta = 0 needs no case of its own.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import inlined, kernel

NODES = 32  # in a batch
_FORGOTTEN = 1e-10  # of a2, which the exponent then misses by some ten times as much


class Batch(NamedTuple):
    """Evenly spaced nodes. To spare work: the most that the other factors leave of each, and about the whole's size."""

    nodes: Floats
    damping: Floats
    sizes: Floats


@inlined
def _slope(real: float, imaginary: float, b: float, K: float, eta2: float, leverage: float) -> tuple[float, float]:
    pull, turn = 0.5 * eta2 * real - K, 0.5 * eta2 * imaginary + leverage * b
    return pull * real - turn * imaginary - 0.5 * b * b, pull * imaginary + turn * real


@inlined
def _quadratic_weights(share: float) -> tuple[float, float, float]:
    """Of the values at the start, middle and end of a day, for the value at `share` of it."""
    return (1 - share) * (1 - 2 * share), 4 * share * (1 - share), share * (2 * share - 1)


@kernel
def solve_riccati(
    nodes: Floats,
    weights: Floats,
    steps: NDArray[np.int64],
    kappas: Floats,
    K: float,
    eta2: float,
    leverages: Floats,
) -> Floats:
    """Go back through days on which the weight starts at `weights`, in `steps` steps each. `leverages` are rho eta.

    Returns, by day back: the factors of sigma^2 at that day's start, middle and end in a0, then a2 at its start; each
    as the real parts of a batch of nodes, then the imaginary ones. It stops early once nothing is left to add.
    """
    terms = np.zeros((len(weights), 4, 2 * NODES))
    a2 = np.zeros(2 * NODES)
    gain = np.empty(6 * NODES)
    for day in range(len(weights)):
        h = 1 / steps[day]
        half_decay = np.exp(-kappas[day] * h / 2)
        weight, lever = weights[day], leverages[day]
        for step in range(steps[day]):
            for node in range(NODES):
                b = nodes[node] * weight
                x1, y1 = a2[node], a2[NODES + node]
                p1, q1 = _slope(x1, y1, b, K, eta2, lever)
                x2, y2 = x1 + 0.5 * h * p1, y1 + 0.5 * h * q1
                p2, q2 = _slope(x2, y2, b * half_decay, K, eta2, lever)
                x3, y3 = x1 + 0.5 * h * p2, y1 + 0.5 * h * q2
                p3, q3 = _slope(x3, y3, b * half_decay, K, eta2, lever)
                x4, y4 = x1 + h * p3, y1 + h * q3
                p4, q4 = _slope(x4, y4, b * half_decay * half_decay, K, eta2, lever)
                a2[node] = x1 + h / 6 * (p1 + 2 * (p2 + p3) + p4)
                a2[NODES + node] = y1 + h / 6 * (q1 + 2 * (q2 + q3) + q4)
                gain[node], gain[NODES + node] = x1, y1
                gain[2 * NODES + node], gain[3 * NODES + node] = 2 * (x2 + x3), 2 * (y2 + y3)
                gain[4 * NODES + node], gain[5 * NODES + node] = x4, y4
            weight *= half_decay * half_decay
            late = _quadratic_weights(1 - step * h)
            middle = _quadratic_weights(1 - (step + 0.5) * h)
            early = _quadratic_weights(1 - (step + 1) * h)
            for point in range(3):
                first, second, third = K * h / 6 * late[point], K * h / 6 * middle[point], K * h / 6 * early[point]
                for part in range(2 * NODES):
                    terms[day, point, part] += (
                        first * gain[part] + second * gain[2 * NODES + part] + third * gain[4 * NODES + part]
                    )
        largest = 0.0
        for part in range(2 * NODES):
            terms[day, 3, part] = a2[part]
            largest = max(largest, abs(a2[part]))
        if largest < _FORGOTTEN and weights[day:].max() * nodes[-1] < _FORGOTTEN**0.5:
            return terms[: day + 1]
    return terms


@kernel
def exponents(terms: Floats, sigma2: Floats, variance: float, first_end: int) -> Floats:
    """a0 + a2 v for the solution `terms` placed to end on each day from `first_end` on."""
    result = np.zeros((len(sigma2) - first_end, 2 * NODES))
    # Each day's terms serve every row while they are in the processor's nearest cache.
    for back in range(min(len(sigma2), len(terms))):
        early, central, late = terms[back, 0], terms[back, 1], terms[back, 2]
        for end in range(max(first_end, back), len(sigma2)):
            start, middle, finish = sigma2[end - back, 0], sigma2[end - back, 1], sigma2[end - back, 2]
            sums = result[end - first_end]
            for part in range(2 * NODES):
                sums[part] += start * early[part] + middle * central[part] + finish * late[part]
    for row in range(len(result)):
        end = first_end + row
        if end < len(terms):
            for part in range(2 * NODES):
                result[row, part] += variance * terms[end, 3, part]
    return result


@kernel
def fourier_sums(coefficients: NDArray[np.complex128], spacing: float, points: Floats) -> Floats:
    """For each row, the real part of the sum over j of coefficients[j] exp(-i (j + 1/2) spacing x) at its points x."""
    rows, count = points.shape
    sums = np.empty((rows, count))
    cosine, sine, real, imaginary = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for row in range(rows):
        for point in range(count):
            angle = -0.5 * spacing * points[row, point]
            cosine[point], sine[point], real[point], imaginary[point] = np.cos(angle), np.sin(angle), 0.0, 0.0
        for node in range(coefficients.shape[1] - 1, -1, -1):
            coefficient = coefficients[row, node]
            for point in range(count):
                x, y = cosine[point] ** 2 - sine[point] ** 2, 2 * cosine[point] * sine[point]
                real[point], imaginary[point] = (
                    real[point] * x - imaginary[point] * y + coefficient.real,
                    real[point] * y + imaginary[point] * x + coefficient.imag,
                )
        for point in range(count):
            sums[row, point] = real[point] * cosine[point] - imaginary[point] * sine[point]
    return sums
