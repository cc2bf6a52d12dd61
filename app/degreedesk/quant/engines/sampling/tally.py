"""The sums that a simulation keeps in place of its paths."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from propcache import cached_property

from degreedesk.quant.engines.kernels.blocks import CONSTANT
from degreedesk.quant.engines.sampling.estimate import student_factor
from degreedesk.quant.numerics.arrays import Floats, packed, unpacked
from degreedesk.quant.products.reducers import INDEX_DECIMALS
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.sampled import Sampling

BATCHES = 8  # each with a histogram of its own, whose spread is the error of the risk figures


@dataclass(frozen=True, eq=False)
class Tally:
    # Replicate by payoff by feature by feature, lower triangle: the sums of products of centred features.
    products: Floats
    # By batch of replicates and bin of the index: the whole-number weight in it.
    counts: NDArray[np.int64]
    # By bin: the least and greatest value seen there.
    ranges: Floats

    @property
    def paths(self) -> int:
        return int(self.products[:, 0, CONSTANT, CONSTANT].sum())

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.products + other.products, self.counts + other.counts, widest([self.ranges, other.ranges]))

    def after(self, earlier: "Tally | None") -> "Tally":
        return self if earlier is None else earlier + self

    def distribution(self) -> Distribution:
        values, widths, counts = self._cells
        return Distribution(values, counts.sum(axis=0) / counts.sum(), widths)

    def sampling(self) -> Sampling:
        values, _, counts = self._cells
        shares = counts / counts.sum(axis=1, keepdims=True)
        scale = student_factor(BATCHES) / np.sqrt(BATCHES * (BATCHES - 1))
        deviations = scale * (shares - shares.mean(axis=0))
        return Sampling(values, lambda each: float(np.linalg.norm(deviations @ each)))

    @cached_property
    def _cells(self) -> tuple[Floats, Floats, Floats]:
        """The middle and width of each bin that holds anything, in ascending order, and each batch's weights there."""
        held = np.flatnonzero(self.counts.any(axis=0))
        low, high = self.ranges.take(held, axis=0).round(INDEX_DECIMALS).T
        order = np.argsort(low + high, kind="stable")
        return ((low + high) / 2)[order], (high - low)[order], self.counts.take(held[order], axis=1).astype(np.float64)

    def to_json(self) -> str:
        return packed(products=self.products, counts=self.counts, ranges=self.ranges)

    @classmethod
    def from_json(cls, text: str) -> "Tally":
        return cls(**unpacked(text))


def widest(ranges: list[Floats]) -> Floats:
    lows, highs = reduce(np.minimum, ranges)[:, 0], reduce(np.maximum, ranges)[:, 1]
    return np.column_stack([lows, highs])
