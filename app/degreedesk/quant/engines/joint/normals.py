"""Correlated normals, drawn once and then sampled by every scenario.

To correlate each day's shocks afresh, one station would need the normals of all the others, and a quote against a book
would cost as much as the book. A pool has exactly the wanted correlations, and a station reads only its own part.
"""

from dataclasses import dataclass

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.kernels.joint import POOL
from degreedesk.quant.engines.kernels.noise import Singles
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.numerics.compiled import LANES


@dataclass(frozen=True, eq=False)
class CorrelatedNormals:
    """`roots` are those of a `Dependence`."""

    roots: Floats
    seed: int

    @property
    def has_passing_noise(self) -> bool:
        return len(self.roots) > 12

    def of_station(self, station: int, rows: Ints) -> Singles:
        """A row for each of the roots. Only `rows` are filled, and the others take no memory."""
        pool, rows = np.zeros((len(self.roots), POOL + LANES), np.float32), np.unique(rows)
        pool[rows, :POOL] = self.roots[rows, station] @ self._whitening @ self._normals
        pool[rows, POOL:] = pool[rows, :LANES]
        return pool

    @cached_property
    def _normals(self) -> Floats:
        stations = range(self.roots.shape[1])
        return np.array([np.random.default_rng([self.seed, station]).standard_normal(POOL) for station in stations])

    @cached_property
    def _whitening(self) -> Floats:
        """Triangular, so that a further station changes no earlier one's draws. Random signs centre them."""
        return np.linalg.inv(np.linalg.cholesky(self._normals @ self._normals.T / POOL))
