"""Correlated normals, drawn once and then sampled by every scenario.

To correlate each day's shocks afresh, one station would need the normals of all the others, and a quote against a book
would cost as much as the book. A pool has exactly the wanted correlations, and a station reads only its own part.
"""

from dataclasses import dataclass

import numpy as np

from app.quant.arrays import Floats
from app.quant.caching import cached_property
from app.quant.compiled import LANES
from app.quant.pricing.monte_carlo.kernels.joint import POOL
from app.quant.pricing.monte_carlo.kernels.noise import Singles


@dataclass(frozen=True, eq=False)
class Pool:
    """`roots` are those of each calendar month's correlations."""

    roots: Floats
    seed: int

    def of_station(self, station: int) -> Singles:
        """A row a calendar month."""
        draws = self.roots[:, station] @ self._whitening @ self._normals
        return np.hstack([draws, draws[:, :LANES]]).astype(np.float32)

    @cached_property
    def _normals(self) -> Floats:
        stations = range(self.roots.shape[1])
        return np.array([np.random.default_rng([self.seed, station]).standard_normal(POOL) for station in stations])

    @cached_property
    def _whitening(self) -> Floats:
        """Triangular, so that a further station changes no earlier one's draws. Random signs centre them."""
        return np.linalg.inv(np.linalg.cholesky(self._normals @ self._normals.T / POOL))
