"""The sums that a simulation keeps in place of its paths."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.quant.arrays import Floats
from app.quant.contracts.index import INDEX_DECIMALS
from app.quant.pricing.monte_carlo.kernels.blocks import CONSTANT
from app.quant.risk.distribution import Distribution


@dataclass(frozen=True, eq=False)
class Tally:
    # Replicate by payoff by feature by feature, lower triangle: the sums of products of centred features.
    products: Floats
    # By bin of the index: the whole-number weight in it, and the least and greatest value seen there.
    counts: NDArray[np.int64]
    ranges: Floats

    @property
    def paths(self) -> int:
        return int(self.products[:, 0, CONSTANT, CONSTANT].sum())

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.products + other.products, self.counts + other.counts, widest([self.ranges, other.ranges]))

    def after(self, earlier: "Tally | None") -> "Tally":
        return self if earlier is None else earlier + self

    def distribution(self) -> Distribution:
        held = np.flatnonzero(self.counts)
        low, high = np.round(self.ranges[held], INDEX_DECIMALS).T
        order = np.argsort(low + high, kind="stable")
        return Distribution(
            ((low + high) / 2)[order], self.counts[held][order] / self.counts.sum(), (high - low)[order]
        )

    def to_json(self) -> str:
        """Bit for bit, so that a job gives the figures that the same quote gives at once."""
        packed = io.BytesIO()
        np.savez_compressed(packed, products=self.products, counts=self.counts, ranges=self.ranges)
        return base64.b64encode(packed.getvalue()).decode()

    @classmethod
    def from_json(cls, text: str) -> "Tally":
        with np.load(io.BytesIO(base64.b64decode(text))) as arrays:
            return cls(**arrays)


def widest(ranges: list[Floats]) -> Floats:
    stacked = np.array(ranges)
    return np.column_stack([stacked[:, :, 0].min(axis=0), stacked[:, :, 1].max(axis=0)])
