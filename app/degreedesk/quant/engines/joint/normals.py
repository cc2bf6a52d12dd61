"""Correlated normals, drawn once and then sampled by every scenario.

To correlate each day's shocks afresh, one station would need the normals of all the others, and a quote against a book
would cost as much as the book. A pool has exactly the wanted correlations, and a station reads only its own part.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from weakref import WeakValueDictionary

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.kernels.joint import POOL
from degreedesk.quant.engines.kernels.noise import Singles
from degreedesk.quant.numerics.allowance import spend
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.numerics.compiled import LANES

MEGABYTES_A_POOL = 3.2
_SECONDS_A_POOL, _SECONDS_A_STATION = 3e-3, 2e-4
# A basket, its ladder and its like in a grid all read the same ones.
_in_use: WeakValueDictionary[Hashable, Singles] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class CorrelatedNormals:
    """`roots` are those of a `Dependence`."""

    roots: Floats
    seed: int

    @property
    def has_passing_noise(self) -> bool:
        return len(self.roots) > 12

    def of_station(self, station: int, rows: Ints) -> Singles:
        """A row for each of the roots, of which only `rows` are filled."""
        spend(_SECONDS_A_POOL + _SECONDS_A_STATION * self.roots.shape[1])
        rows = np.unique(rows)
        key = self.seed, len(self.roots), rows.tobytes(), self.roots[rows, station].tobytes()
        if (pool := _in_use.get(key)) is None:
            pool = np.zeros((len(self.roots), POOL + LANES), np.float32)
            pool[rows, :POOL] = self.roots[rows, station] @ self._whitening @ self._normals
            pool[rows, POOL:] = pool[rows, :LANES]
            _in_use[key] = pool
        return pool

    @cached_property
    def _normals(self) -> Floats:
        stations = range(self.roots.shape[1])
        return np.array([np.random.default_rng([self.seed, station]).standard_normal(POOL) for station in stations])

    @cached_property
    def _whitening(self) -> Floats:
        """Triangular, so that a further station changes no earlier one's draws. Random signs centre them."""
        return np.linalg.inv(np.linalg.cholesky(self._normals @ self._normals.T / POOL))
