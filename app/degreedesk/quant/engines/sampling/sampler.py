"""What an engine needs of a simulation."""

from collections.abc import Hashable
from typing import Protocol

from degreedesk.quant.engines.kernels.blocks import REPLICATES
from degreedesk.quant.engines.sampling.estimate import Estimate
from degreedesk.quant.engines.sampling.tally import Tally
from degreedesk.quant.numerics.compiled import LANES
from degreedesk.quant.numerics.threads import thread_count

SWEEP = REPLICATES * LANES  # paths: one block of every replicate
_SECONDS_BETWEEN_CHECKPOINTS = 0.1


class Sampler(Protocol):
    """Path p is the same whichever thread, process or call draws it."""

    as_drawn: bool  # whether each path gives one value of the index
    single_control: bool
    blind_spot: float
    step_bias: float

    @property
    def seconds_a_path(self) -> float:
        """A rough cost on one core. It is a formula, not a timing, because chunks must be the same everywhere."""

    @property
    def paths_drawn(self) -> Hashable:
        """Equal for simulations that differ only in the payoffs that they read off the paths."""

    def run(self, first: int, stop: int) -> Tally:
        """The paths from `first`, a multiple of `SWEEP`, up to `stop`."""

    def estimate(self, tally: Tally) -> Estimate: ...


def checkpoint_stride(seconds_a_path: float) -> int:
    """How many paths the threads may draw between two checkpoints."""
    return SWEEP * max(round(_SECONDS_BETWEEN_CHECKPOINTS * thread_count() / (SWEEP * seconds_a_path)), 1)
