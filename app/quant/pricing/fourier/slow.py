"""The characteristic function of the slow anomaly, which is a parabola in a Gaussian process."""

import numpy as np
from numpy.typing import NDArray

from app.quant.arrays import Floats
from app.quant.compiled import kernel
from app.quant.models.forward_law import ForwardLaw

Complexes = NDArray[np.complex128]


def of_each_day(law: ForwardLaw, nodes: Floats) -> Complexes:
    """A row a fixing day."""
    slope, echoed = law.slow_by_day
    straight, echo = (-0.5 * variance[:, None] * nodes**2 for variance in (slope**2 * law.slow_variance, echoed))
    if not len(law.slow_curvature):
        return np.exp(straight + echo)
    bend = 1j * (law.slow_curvature * law.slow_variance)[:, None] * nodes
    return np.exp(straight / (1 - 2 * bend) - bend + echo) / np.sqrt(1 - 2 * bend)


def of_sum(law: ForwardLaw, weights: Floats, nodes: Floats) -> Complexes:
    bends = weights * law.slow_curvature if len(law.slow_curvature) else np.zeros(law.fixings)
    uncentred = _integrate_back(nodes, law.slow_slopes(weights), bends, law.slow_shocks**2, float(law.slow_decay))
    return uncentred * np.exp(-1j * (bends @ law.slow_variance) * nodes)


@kernel
def _integrate_back(nodes: Floats, slopes: Floats, bends: Floats, variances: Floats, decay: float) -> Complexes:
    """E exp(i u sum(slope S + bend S^2)). Given one day's S, the later days give scale exp(c0 + c1 S + c2 S^2)."""
    count = len(nodes)
    c0, c1, c2 = np.zeros(count, np.complex128), np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    scale = np.ones(count, np.complex128)
    for day in range(len(slopes) - 1, -1, -1):
        for node in range(count):
            linear, square = c1[node] + 1j * (nodes[node] * slopes[day]), c2[node] + 1j * (nodes[node] * bends[day])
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
