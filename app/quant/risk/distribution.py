"""One form for the law of an index, whether it came from a transform, from paths or from history."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from app.quant.arrays import Floats
from app.quant.contracts.index import INDEX_DECIMALS

# Weights such as 1/30 do not sum exactly, and that must not move a quantile to the next atom.
_SUM_MARGIN = 1e-12
_HISTOGRAM_TAIL = 1e-4
_MOST_ATOMS = 50_000
_JUST_PAST = 1e-3  # points


class Quantiles(Protocol):
    """As `Distribution.strikes`."""

    def __call__(self, probabilities: Any, side: float = 0.0) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Distribution:
    """Cells in ascending order, each uniform on its value +- half its width. A cell of width 0 is an atom."""

    values: Floats
    weights: Floats
    widths: Floats

    @classmethod
    def of_sample(cls, sample: Floats) -> "Distribution":
        values, counts = np.unique(sample, return_counts=True)
        return cls(values.astype(np.float64), counts / len(sample), np.zeros(len(values)))

    @classmethod
    def of_cdf(cls, edges: Floats, cdf: Floats) -> "Distribution":
        """From a continuous distribution function at ascending edges that span all of its mass."""
        rising = np.maximum.accumulate(cdf)
        weights = rising[1:] - rising[:-1]
        held = weights > 0
        low, high = edges[:-1][held], edges[1:][held]
        return cls((low + high) / 2, weights[held] / (rising[-1] - rising[0]), high - low)

    @cached_property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    @cached_property
    def std(self) -> float:
        # Sheppard's correction: cells cut from a smooth density overstate its variance by width^2 / 12.
        return float(np.sqrt(max(float(self.weights @ ((self.values - self.mean) ** 2 - self.widths**2 / 12)), 0.0)))

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum(self.weights)

    def quantile(self, probability: Any) -> Any:
        """The least value at which the distribution function reaches `probability`, a number or an array."""
        cell = np.searchsorted(self._cumulative, np.asarray(probability) - _SUM_MARGIN)
        cell = np.minimum(cell, len(self.values) - 1)
        unused = np.clip((self._cumulative[cell] - probability) / self.weights[cell], 0.0, 1.0)
        return self.values[cell] + (0.5 - unused) * self.widths[cell]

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
            if atom and beyond.any() and self.weights[beyond].sum() + atom / 2 > wanted + _SUM_MARGIN:
                gap = max((past - self.widths / 2)[beyond].min(), _JUST_PAST * self.widths[beyond].any())
                levels[place] = round(level + side * gap, INDEX_DECIMALS)
        return levels

    def cdf(self, level: Any) -> Any:
        """The chance of a value at or below `level`, a number or an array."""
        cell = np.searchsorted(self.values - self.widths / 2, level, side="right") - 1
        width = self.widths[cell]
        above = np.maximum(self.values[cell] + width / 2 - level, 0.0) / np.where(width > 0, width, 1.0)
        return np.clip((self._cumulative[cell] - above * self.weights[cell]) * (cell >= 0), 0.0, 1.0)

    def histogram(self, bins: int) -> tuple[Floats, Floats]:
        """Edges and probabilities of at most `bins` equal bins; the outer two also hold the far tails."""
        low, high = self.quantile(np.array([_HISTOGRAM_TAIL, 1 - _HISTOGRAM_TAIL]))
        if high == low:
            return np.array([low - 0.5, low + 0.5]), np.ones(1)
        step = self._lattice_step()
        if step is None:
            edges = np.linspace(low, high, bins + 1)
        else:
            # Each bin holds the same number of possible values, or a count of days would look like a comb.
            points = round((high - low) / step) + 1
            per_bin = -(-points // bins)
            edges = low - step / 2 + step * per_bin * np.arange(-(-points // per_bin) + 1)
        return edges, np.diff(self.cdf(edges[1:-1]), prepend=0.0, append=1.0)

    def cut_at(self, levels: tuple[float, ...]) -> "Distribution":
        """The same law, with no cell lying across any of `levels`."""
        values, weights, widths = self.values, self.weights, self.widths
        for level in levels:
            cell = max(int(np.searchsorted(values - widths / 2, level)) - 1, 0)
            low, high = values[cell] - widths[cell] / 2, values[cell] + widths[cell] / 2
            if low < level < high:
                parts = np.array([level - low, high - level])
                values = _splice(values, cell, np.array([low + level, level + high]) / 2)
                weights = _splice(weights, cell, weights[cell] * parts / parts.sum())
                widths = _splice(widths, cell, parts)
        return Distribution(values, weights, widths)

    def on_lattice(self, origin: float, step: float) -> "Distribution":
        """Each value moved to the nearest whole number of steps from `origin`, unless those are too many to matter."""
        ends = self.values[[0, -1]] + self.widths[[0, -1]] * [-0.5, 0.5]
        first, last = np.round((ends - origin) / step)
        if last - first > _MOST_ATOMS:
            return self
        points = origin + step * np.arange(first, last + 1)
        weights = np.diff(self.cdf(points[:-1] + step / 2), prepend=0.0, append=1.0)
        held = weights > 0
        return Distribution(np.round(points[held], INDEX_DECIMALS) + 0.0, weights[held], np.zeros(held.sum()))

    def _lattice_step(self) -> float | None:
        if self.widths.any():
            return None
        gaps = np.diff(np.unique(self.values))
        steps = gaps / gaps.min()
        return float(gaps.min()) if np.allclose(steps, np.round(steps), rtol=0, atol=1e-3) else None


def _splice(array: Floats, position: int, replacement: Floats) -> Floats:
    return np.concatenate([array[:position], replacement, array[position + 1 :]])
