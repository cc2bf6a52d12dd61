"""One simulation: its plan, fixed before any path is drawn, and any range of its paths on demand."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.kernels import blocks
from degreedesk.quant.engines.kernels.paths import Scheme
from degreedesk.quant.engines.kernels.settlement import COUNT, EXTREME, SPELL, Fixings
from degreedesk.quant.engines.paths.controls import as_one_control, no_controls, plan_controls, plan_single_control
from degreedesk.quant.engines.paths.fixings import fixings_of
from degreedesk.quant.engines.paths.scheme import path_scheme, plain_steps, step_bias, steps_a_day
from degreedesk.quant.engines.sampling.estimate import Estimate, controlled_estimate, plain_estimate, symmetric
from degreedesk.quant.engines.sampling.sampler import Sampler, checkpoint_stride
from degreedesk.quant.engines.sampling.tally import BATCHES, Tally, widest
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.numerics.allowance import checkpoint, spend
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.threads import share_out, thread_count

_EXTREMES_REACH = 20.0  # Celsius: within it, each tenth of a degree has a bin to itself
_PLAIN_BIAS_SHARE = 0.2  # the same bias is a smaller share of a plain path's wider spread
_SECONDS_TO_PLAN = 1e-7  # the controls, for each pair of days


class Simulation:
    """The `Sampler` of one station's index."""

    def __init__(
        self,
        underlying: StandardIndex,
        payoffs: blocks.Hinges,
        focus: Floats | None,
        seed: int,
        refinement: int = 1,
        single_control: bool = False,
        tolerated_bias: float = math.inf,
    ) -> None:
        """`focus` holds the index levels that the controls should serve best; None asks for plain paths.

        `refinement` multiplies the steps a day. Plain paths may have the paper's `single_control`, and take the
        steps that bring them within `tolerated_bias`.
        """
        self._underlying, self.hinges, self._seed = underlying, payoffs, np.uint64(seed % 2**64)
        self.controlled, self.single_control = focus is not None or single_control, single_control
        self._steps_a_day = steps_a_day(underlying.view) * refinement
        if focus is None:
            self._steps_a_day = max(self._steps_a_day, plain_steps(underlying, tolerated_bias))
        self.step_bias = step_bias(underlying.view, self._steps_a_day) * (_PLAIN_BIAS_SHARE if focus is None else 1)
        if focus is not None:
            spend(_SECONDS_TO_PLAN * underlying.forward.fixings**2)
            self.controls = plan_controls(underlying, payoffs, focus, self._steps_a_day)
        elif single_control:
            self.controls = plan_single_control(underlying, payoffs)
        else:
            self.controls = no_controls(payoffs)
        self.as_drawn = self.controls.mode in (blocks.PLAIN, blocks.SAMPLED)
        self.blind_spot = self.controls.blind_spot

    @cached_property
    def seconds_a_path(self) -> float:
        forward, strikes = self._underlying.forward, len(self.hinges.strikes)
        steps = forward.horizon * self._steps_a_day * (2 if forward.eta2 > 4 * forward.K * forward.sigma2.min() else 1)
        along_line = 8 if self._underlying.aggregation == SPELL else 45 + 6 * strikes
        a_day = 5 + 0.4 * forward.loadings.shape[1] + (0 if self.as_drawn else along_line)
        a_payoff = 30 if self.controlled else 3
        mixture = self.controls.mixture
        shifting = 0.1 * (mixture.noise.size + mixture.shocks.size) + 10 * len(mixture.chances)
        return 1e-9 * (30 + shifting + 7 * steps + a_day * forward.fixings + a_payoff * len(self.hinges.constants))

    @cached_property
    def paths_drawn(self) -> Hashable:
        plan = self.controls
        if len(plan.mixture.chances):
            return self
        steering = plan.direction.weights.tobytes(), plan.shock_axes.shifts.tobytes(), plan.extreme_base
        return self._underlying, self._seed, self._steps_a_day, plan.mode, self.hinges.knots.shape[1], steering

    def run(self, first: int, stop: int) -> Tally:
        return self.run_with(self.hinges, self.controls, first, stop)

    def run_with(self, payoffs: blocks.Hinges, controls: blocks.Controls, first: int, stop: int) -> Tally:
        count, features = controls.means.shape
        products = np.zeros((blocks.REPLICATES, count, features, features))
        groups = BATCHES if 2 * thread_count() <= BATCHES else blocks.REPLICATES
        # A replicate's products are summed by one thread in path order, and bins do not depend on order at all.
        counts, ranges = np.zeros((groups, blocks.BINS), np.int64), np.empty((groups, blocks.BINS, 2))
        ranges[..., 0], ranges[..., 1] = np.inf, -np.inf
        plan = (self._scheme, self._fixings, payoffs, controls, self._binning, self._seed)

        def run_group(work: tuple[int, tuple[int, int]]) -> None:
            group, paths = work
            replicates = (group * blocks.REPLICATES // groups, (group + 1) * blocks.REPLICATES // groups)
            blocks.simulate_blocks(*plan, replicates, paths, products, counts[group], ranges[group])

        stride = checkpoint_stride(self.seconds_a_path)
        for start in range(first, stop, stride):
            checkpoint()
            share_out(run_group, [(group, (start, min(start + stride, stop))) for group in range(groups)])
        return Tally(products, counts.reshape(BATCHES, -1, blocks.BINS).sum(axis=1), widest(list(ranges)))

    def estimate(self, tally: Tally) -> Estimate:
        centres, products = self.controls.means, tally.products
        if self.single_control:
            maps = as_one_control(self._underlying, self.hinges)
            products, centres = maps @ symmetric(products) @ maps.swapaxes(1, 2), (maps @ centres[..., None])[..., 0]
        centred = controlled_estimate(products, centres) if self.controlled else plain_estimate(products)
        return centred._replace(means=centred.means + centres[:, blocks.PAYOFF])

    @cached_property
    def _scheme(self) -> Scheme:
        return path_scheme(self._underlying.view, self._steps_a_day)

    @cached_property
    def _fixings(self) -> Fixings:
        return fixings_of(self._underlying, self.controls.extreme_base)

    @cached_property
    def _binning(self) -> blocks.Binning:
        underlying, days = self._underlying, self._underlying.forward.fixings
        if underlying.shape == COUNT:
            return blocks.Binning(underlying.accrued, max(days / (blocks.BINS - 1), 1.0), even=True)
        if underlying.aggregation == EXTREME:
            return blocks.Binning(underlying.centre, _EXTREMES_REACH * underlying.points_per_celsius)
        std = np.linalg.norm(underlying.view.exposure(underlying.forward.scale)) * underlying.points_per_celsius
        return blocks.Binning(underlying.centre, float(2 * std))


def run_together(samplers: Sequence[Sampler], first: int, stop: int) -> list[Tally]:
    """For those with equal `paths_drawn`. Each gets the very bits that it would alone, as payoffs do not interact."""
    if len(samplers) == 1:
        return [samplers[0].run(first, stop)]
    simulations = cast(Sequence[Simulation], samplers)  # no other kind shares its paths
    each, plans = [one.hinges for one in simulations], [one.controls for one in simulations]
    offsets = np.cumsum([0, *(len(payoffs.strikes) for payoffs in each[:-1])])
    each = [payoffs._replace(knots=payoffs.knots + offset) for payoffs, offset in zip(each, offsets, strict=True)]
    controls = plans[0]._replace(
        proxy_strikes=np.concatenate([plan.proxy_strikes for plan in plans]),
        means=np.concatenate([plan.means for plan in plans]),
    )
    joint = simulations[0].run_with(blocks.Hinges(*map(np.concatenate, zip(*each, strict=True))), controls, first, stop)
    parts = np.split(joint.products, np.cumsum([len(plan.means) for plan in plans[:-1]], dtype=int), axis=1)
    return [replace(joint, products=np.ascontiguousarray(products)) for products in parts]
