"""The characteristic function of the slow anomaly, which is a parabola in a Gaussian process."""

import numpy as np
from numpy.typing import NDArray

from degreedesk.quant.models.forward import ForwardDistribution
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import kernel

Complexes = NDArray[np.complex128]


def of_each_day(forward: ForwardDistribution, nodes: Floats) -> Complexes:
    """A row a fixing day."""
    slope, echoed = forward.slow_by_day
    straight, echo = (-0.5 * variance[:, None] * nodes**2 for variance in (slope**2 * forward.slow_variance, echoed))
    if not len(forward.slow_curvature):
        return np.exp(straight + echo)
    kink = 1j * (forward.slow_curvature * forward.slow_variance)[:, None] * nodes
    return np.exp(straight / (1 - 2 * kink) - kink + echo) / np.sqrt(1 - 2 * kink)


def of_sum(forward: ForwardDistribution, weights: Floats, nodes: Floats) -> Complexes:
    kinks = weights * forward.slow_curvature if len(forward.slow_curvature) else np.zeros(forward.fixings)
    uncentred = _integrate_back(
        nodes, forward.slow_slopes(weights), kinks, forward.slow_shocks**2, float(forward.slow_decay)
    )
    return uncentred * np.exp(-1j * (kinks @ forward.slow_variance) * nodes)


@kernel
def _integrate_back(nodes: Floats, slopes: Floats, kinks: Floats, variances: Floats, decay: float) -> Complexes:
    """E exp(i u sum(slope S + curvature S^2)). Given one day's S, the later days give scale exp(c0 + c1 S + c2 S^2)."""
    count = len(nodes)
    c0, c1, c2 = np.zeros(count, np.complex128), np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    scale = np.ones(count, np.complex128)
    for day in range(len(slopes) - 1, -1, -1):
        for node in range(count):
            linear, square = c1[node] + 1j * (nodes[node] * slopes[day]), c2[node] + 1j * (nodes[node] * kinks[day])
            # Its real part is at least 1, so the principal square root is the right one.
            narrowing = 1 - 2 * variances[day] * square
            size = 1 / (narrowing.real**2 + narrowing.imag**2)
            inverse = narrowing.conjugate() * size
            root = np.sqrt(0.5 * (np.sqrt(size) + inverse.real))
            scale[node] *= complex(root, 0.5 * inverse.imag / root)
            c0[node] += 0.5 * variances[day] * linear * linear * inverse
            c1[node], c2[node] = decay * linear * inverse, decay * decay * square * inverse
    for node in range(count):
        scale[node] *= np.exp(c0[node])
    return scale
