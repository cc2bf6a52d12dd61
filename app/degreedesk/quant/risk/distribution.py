"""One form for the distribution of an index, whether it came from a transform, from paths or from history."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from propcache import cached_property

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.reducers import INDEX_DECIMALS
from degreedesk.quant.risk import cells

_HISTOGRAM_TAIL = 1e-4
_MOST_ATOMS = 50_000
_JUST_PAST = 1e-3  # points


@dataclass(frozen=True, eq=False)
class Distribution:
    """Cells in ascending order, each uniform on its value +- half its width. A cell of width 0 is an atom."""

    values: Floats
    weights: Floats
    widths: Floats

    def __post_init__(self) -> None:
        # Any other kind of array would compile the kernels again.
        for name, given in vars(self).items():
            if not (type(given) is np.ndarray and given.dtype == np.float64 and given.flags.carray):
                vars(self)[name] = np.array(given, np.float64)
        # And they check no bounds.
        if not self.values.shape == self.weights.shape == self.widths.shape == (self.values.size or 1,):
            raise ValueError("a distribution needs at least one cell, and a weight and a width for each")

    @classmethod
    def of_sample(cls, sample: Floats) -> "Distribution":
        ordered = np.sort(np.asarray(sample, np.float64), axis=None)
        values, counts, widths = cells.spanned(np.array([ordered, ordered]), np.ones(len(ordered)))
        return cls(values, counts / len(ordered), widths)

    @classmethod
    def of_cdf(cls, edges: Floats, cdf: Floats) -> "Distribution":
        """From a continuous distribution function at ascending edges that span all of its mass."""
        return cls(*cells.between(np.array(edges, np.float64), np.array(cdf, np.float64)))

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def std(self) -> float:
        return self._moments[1]

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return cells.moments(self.values, self.weights, self.widths)

    def quantile(self, probability: Any) -> Any:
        """The least value at which the distribution function reaches `probability`, a number or an array."""
        return self._at(cells.quantiles, probability)

    def strikes(self, probabilities: Any, side: float = 0.0) -> Floats:
        """Quantiles, for a payoff that is continuous, or else a binary that pays on this `side`.

        A binary struck on an atom pays on all of it. It is struck just past the atom if that comes nearer its chance.
        """
        levels = self.quantile(np.asarray(probabilities))
        for place, level in enumerate(levels if side else ()):
            atom = self.weights[(self.values == level) & (self.widths == 0)].sum()
            past = side * (self.values - level)
            beyond = past > 0
            wanted = 1 - probabilities[place] if side > 0 else probabilities[place]
            if atom and beyond.any() and self.weights[beyond].sum() + atom / 2 > wanted + cells.SUM_MARGIN:
                gap = max((past - self.widths / 2)[beyond].min(), _JUST_PAST * self.widths[beyond].any())
                levels[place] = round(level + side * gap, INDEX_DECIMALS)
        return levels

    def cdf(self, level: Any) -> Any:
        """The chance of a value at or below `level`, a number or an array."""
        return self._at(cells.cdf, level)

    def histogram(self, bins: int) -> tuple[Floats, Floats]:
        """Edges and probabilities of at most `bins` equal bins; the outer two also hold the far tails."""
        low, high = self.quantile(np.array([_HISTOGRAM_TAIL, 1 - _HISTOGRAM_TAIL]))
        if high == low:
            return np.array([low - 0.5, low + 0.5]), np.ones(1)
        step = self._lattice_step()
        if step is None:
            edges = low + (high - low) / bins * np.arange(bins + 1)
        else:
            # Each bin holds the same number of possible values, or a count of days would look like a comb.
            points = round((high - low) / step) + 1
            per_bin = -(-points // bins)
            edges = low - step / 2 + step * per_bin * np.arange(-(-points // per_bin) + 1)
        return edges, self._chances_between(edges[1:-1])

    def cut_at(self, levels: tuple[float, ...]) -> "Distribution":
        """The same distribution, with no cell lying across any of `levels`."""
        return Distribution(*self.cells_cut_at(levels))

    def cells_cut_at(self, levels: tuple[float, ...]) -> cells.Cells:
        parts = self.values, self.weights, self.widths
        for level in levels:
            parts = cells.cut(*parts, float(level))
        return parts

    def scaled(self, factor: float) -> "Distribution":
        """The distribution of the value times a factor."""
        order = slice(None, None, 1 if factor > 0 else -1)
        return Distribution(factor * self.values[order] + 0.0, self.weights[order], abs(factor) * self.widths[order])

    def of_multiple(self, factor: float) -> "Distribution":
        """As `scaled`, for an index. Its atoms are rounded as any index is, so that one on a strike stays there."""
        scaled = self.scaled(factor)
        return replace(scaled, values=np.where(scaled.widths, scaled.values, scaled.values.round(INDEX_DECIMALS) + 0.0))

    def on_lattice(self, origin: float, step: float) -> "Distribution":
        """Each value moved to the nearest whole number of steps from `origin`, unless those are too many to matter."""
        ends = self.values[[0, -1]] + self.widths[[0, -1]] * [-0.5, 0.5]
        first, last = np.round((ends - origin) / step)
        if last - first > _MOST_ATOMS:
            return self
        points = origin + step * np.arange(first, last + 1)
        weights = self._chances_between(points[:-1] + step / 2)
        held = weights > 0
        return Distribution(np.round(points[held], INDEX_DECIMALS) + 0.0, weights[held], np.zeros(held.sum()))

    def _chances_between(self, edges: Floats) -> Floats:
        """With that below the first, and that above the last."""
        below = np.concatenate(([0.0], self.cdf(edges), [1.0]))
        return below[1:] - below[:-1]

    def _at(self, function: Callable[..., Floats], points: Any) -> Any:
        given = np.array(points, np.float64)
        return function(self.values, self.weights, self.widths, given.ravel()).reshape(given.shape)[()]

    def _lattice_step(self) -> float | None:
        if self.widths.any():
            return None
        gaps = np.diff(np.unique(self.values))
        steps = gaps / gaps.min()
        return float(gaps.min()) if np.allclose(steps, np.round(steps), rtol=0, atol=1e-3) else None
