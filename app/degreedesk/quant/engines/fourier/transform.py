"""Exact distributions by Fourier inversion: of a weighted sum of the daily anomalies, and of each one alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from propcache import cached_property

from degreedesk.quant.engines.fourier import shaped, slow
from degreedesk.quant.engines.fourier.affine import AffineFactor, TransformError
from degreedesk.quant.engines.fourier.riccati import NODES, Batch, fourier_sums
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.numerics.arrays import Floats

_DECAYED = 1e-10  # of the transform, at the last node
_OUTSIDE = 5e-8  # chance of lying beyond the grid's range
_FIRST_REACH_OF_SUM, _FIRST_REACH_OF_DAY = 12.0, 16.0  # standard deviations
_FIRST_REACH_OF_SHAPED_SUM = 10.0  # its tails are shorter
_MOST_NODES = 8192
_LAST_NODES = 4  # of a batch: at any one, the transform may happen to be near a zero
_CELLS = 2048


@dataclass(frozen=True, eq=False)
class Transform:
    """Characteristic functions, one a row, at (j + 1/2) pi / `reach`. Each variable is centred, within +- `reach`."""

    values: NDArray[np.complex128]
    reach: float

    @property
    def _spacing(self) -> float:
        return np.pi / self.reach

    @cached_property
    def _nodes(self) -> Floats:
        return np.arange(0.5, self.values.shape[1], dtype=np.float64) * self._spacing

    def cdf(self, levels: Floats) -> Floats:
        """P(X <= level) for a row of levels a distribution, by Gil-Pelaez's (1951) formula."""
        inside = np.clip(0.5 + self._sums(1j / self._nodes, levels), 0.0, 1.0)
        return np.where(np.abs(levels) > self.reach, levels > 0, inside)

    def call(self, strikes: Floats) -> Floats:
        """E (X - strike)+ for a row of strikes a distribution, from the Fourier series of |x|."""
        inside = (self.reach - strikes) / 2 - self._sums(1 / self._nodes**2, strikes)
        intrinsic = np.maximum(-strikes, 0.0)
        # The series is periodic, so beyond its range it would give another strike's price.
        return np.where(np.abs(strikes) > self.reach, intrinsic, np.maximum(inside, intrinsic))

    def cdf_on_grid(self) -> tuple[Floats, Floats]:
        """Levels across the whole range, and the first distribution's distribution function at them, by one FFT."""
        cells = max(_CELLS, 16 * self.values.shape[1])
        terms = self.values[0] / (self._nodes * self.reach)
        terms[::2] *= -1  # i exp(i u reach) at these nodes, which moves the grid's start to -reach
        # The nodes are the odd harmonics of twice the range.
        spectrum = np.zeros(cells + 1, np.complex128)
        spectrum[1 : 2 * len(terms) : 2] = terms.conj()
        cdf = 0.5 + cells * np.fft.irfft(spectrum)[: cells + 1]
        return np.arange(-cells, cells + 1, 2.0) * (self.reach / cells), cdf.clip(0.0, 1.0)

    def mass_outside(self) -> float:
        """The greatest chance of lying beyond the range: all of it is aliased onto the range's lower end."""
        return float(np.abs(0.5 + self._sums(1j / self._nodes, np.full((len(self.values), 1), -self.reach))).max())

    def _sums(self, factors: NDArray[np.inexact], levels: Floats) -> Floats:
        return fourier_sums(self.values * factors, self._spacing, np.ascontiguousarray(levels)) / self.reach


def sum_transform(view: GaussianView, weights: Floats) -> Transform:
    """The distribution of the weighted sum of the anomalies on the fixing days."""
    forward, std = view.forward, float(np.linalg.norm(view.exposure(weights)))
    reach = std * (_FIRST_REACH_OF_SHAPED_SUM if len(forward.shape) else _FIRST_REACH_OF_SUM)
    fast = partial(shaped.of_sum, view, weights) if len(forward.shape) else AffineFactor.of_sum(view, weights)
    return _transform(fast, partial(slow.of_sum, forward, weights), weights[None] @ forward.loadings, reach)


def daily_transform(view: GaussianView) -> Transform:
    """The distribution of each fixing day's anomaly."""
    forward, reach = view.forward, _FIRST_REACH_OF_DAY * view.daily_std.max()
    fast = partial(shaped.of_each_day, view) if len(forward.shape) else AffineFactor.of_each_day(forward)
    return _transform(fast, partial(slow.of_each_day, forward), forward.loadings, reach)


def _transform(
    fast_factor: Callable[[Batch], slow.Complexes],
    slow_factor: Callable[[Floats], slow.Complexes],
    loadings: Floats,
    reach: float,
) -> Transform:
    """Add nodes until the transform has decayed, and widen the range until it holds the whole distribution."""
    uncertainty = (loadings**2).sum(axis=1, keepdims=True)
    while True:
        batches: list[slow.Complexes] = []
        modulus, of_fast = 1.0, np.ones((len(loadings), 1))
        while modulus > _DECAYED:
            if len(batches) * NODES >= _MOST_NODES:
                raise TransformError
            nodes = (np.arange(NODES, dtype=np.float64) + len(batches) * NODES + 0.5) * (np.pi / reach)
            others = np.exp(-0.5 * uncertainty * nodes**2) * slow_factor(nodes)
            fast = fast_factor(Batch(nodes, np.abs(others).max(axis=0), (of_fast * np.abs(others)).max(axis=0)))
            batches.append(fast * others)
            of_fast = np.abs(fast[:, -_LAST_NODES:]).max(axis=1, keepdims=True)
            modulus = np.abs(batches[-1][:, -1]).max()
        transform = Transform(np.hstack(batches), float(reach))
        if transform.mass_outside() < _OUTSIDE:
            return transform
        reach *= 2
