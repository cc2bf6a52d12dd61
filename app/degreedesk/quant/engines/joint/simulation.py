"""A basket's paths.

One normal, the basket's Gaussian part, explains most of its variance. It is taken out of each scenario's draws and put
back stratified, and more often near the strikes. The likelihood ratio and the index, of known means, are controls.
"""

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import partial, reduce
from operator import add

import numpy as np
from numpy import float32 as f32
from scipy import special

from degreedesk.quant.engines.fourier import TransformError
from degreedesk.quant.engines.joint.basket import ModelledBasket
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.scenarios import Scenarios
from degreedesk.quant.engines.kernels.blocks import BINS, CONSTANT, INDEX, PAYOFF, RATIO, REPLICATES, Binning, bin_block
from degreedesk.quant.engines.kernels.noise import Singles
from degreedesk.quant.engines.paths.scheme import plain_steps, steps_a_day
from degreedesk.quant.engines.sampling.estimate import Estimate, controlled_estimate, plain_estimate
from degreedesk.quant.engines.sampling.sampler import SWEEP, checkpoint_stride
from degreedesk.quant.engines.sampling.tally import BATCHES, Tally
from degreedesk.quant.numerics.allowance import checkpoint
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import LANES
from degreedesk.quant.numerics.threads import map_out
from degreedesk.quant.products.payoff import Payoff

# The normal is drawn about 0, about each tail for the risk figures, and about the lowest and the highest strike.
_TAIL, _FARTHEST_STRIKE = 2.0, 4.0
_CHANCES = np.array([0.3, 0.1, 0.1, 0.25, 0.25])
_BIAS_SHARE = 0.5  # these controls leave a wider spread than one station's, of which the same bias is a smaller share
_SECONDS_A_PATH, _SECONDS_A_PAYOFF = 2e-7, 3e-8
# Lanes in bit-reversed order, so that the first few are spread as evenly as all of them.
_STRATA = np.array([int(f"{lane:07b}"[::-1], 2) for lane in range(LANES)]) / LANES


class BasketSimulation:
    """A `Sampler`. In each sweep, the replicates have one block each."""

    as_drawn, single_control, blind_spot = True, False, 2.0

    def __init__(
        self,
        basket: ModelledBasket,
        payoffs: Sequence[Payoff],
        focus: Floats | None,
        seed: int,
        refinement: int = 1,
        tolerated_bias: float = math.inf,
    ) -> None:
        """`focus` holds the index levels that matter most; None asks for plain paths."""
        self._basket, self._payoffs, self._seed = basket, payoffs, seed
        # The index is a control only where it is a sum. Other paths take the steps of plain ones.
        unheld = basket.legs if focus is None or not basket.has_exact_mean else ()
        least = max((plain_steps(leg.underlying, tolerated_bias) for leg in unheld), default=1)
        # First, so that its normals are gone before these are drawn.
        pilot = basket.settled + basket.weights @ basket.pilot
        self._scenarios = scenarios = Scenarios(
            CorrelatedNormals(basket.roots, seed),
            basket.indices,
            lambda view: max(refinement * steps_a_day(view), least),
        )
        self.step_bias = _BIAS_SHARE * max(paths.step_bias for paths in scenarios.paths.values())
        self.seconds_a_path = scenarios.seconds_a_scenario + _SECONDS_A_PATH + _SECONDS_A_PAYOFF * len(payoffs)
        centre, std = float(pilot.mean()), float(pilot.std()) or 1.0
        self._binning, self._controlled = Binning(centre, 2 * std), focus is not None
        self._index_mean = None
        if basket.has_exact_mean and self._controlled:
            with suppress(TransformError):
                self._index_mean = basket.mean
        self._centres = np.array([[0.0, payoff(np.array([centre]))[0], 1.0, 0.0] for payoff in payoffs])
        self._weights: list[Singles] = []
        self._tilts: list[Singles] = []
        if focus is not None:
            self._weights, self._tilts = _gaussian_part(basket, scenarios)
            strikes = ((focus - centre) / std).clip(-_FARTHEST_STRIKE, _FARTHEST_STRIKE)
            self._shifts = np.array([0.0, -_TAIL, _TAIL, strikes.min(), strikes.max()])

    @property
    def paths_drawn(self) -> Hashable:
        return self

    def run(self, first: int, stop: int) -> Tally:
        total: list[Tally] = []
        stride = checkpoint_stride(self.seconds_a_path)
        for start in range(first, stop, stride):
            checkpoint()
            sweeps = map_out(partial(self._sweep, stop), range(start, min(start + stride, stop), SWEEP))
            total = [reduce(add, total + sweeps)]
        return total[0]

    def estimate(self, tally: Tally) -> Estimate:
        products = tally.products
        centred = controlled_estimate(products, self._centres) if self._controlled else plain_estimate(products)
        return centred._replace(means=centred.means + self._centres[:, PAYOFF])

    def _sweep(self, stop: int, first: int) -> Tally:
        numbers, pushes, ratios = first + np.arange(SWEEP), None, np.ones(SWEEP)
        if self._tilts:
            normals, ratios = self._steered(first)
            pushes = normals - self._scenarios.weighted_draws(self._weights, numbers)
        indices = self._basket.index(self._scenarios.values(numbers, self._tilts, pushes))
        blocks = indices.reshape(REPLICATES, LANES), ratios.reshape(REPLICATES, LANES)
        used = first + np.arange(SWEEP).reshape(LANES, REPLICATES).T < stop
        return Tally(self._products(*blocks, used), *self._bins(*blocks, used))

    def _steered(self, first: int) -> tuple[Floats, Floats]:
        """The sweep's normals, and their likelihood ratios."""
        offsets = np.random.default_rng([self._seed, first, SWEEP]).random((REPLICATES, 1))
        points, ends = ((_STRATA + offsets) % 1).ravel(), np.cumsum(_CHANCES)
        picks = np.searchsorted(ends[:-1], points, "right")
        within = (1 - (ends[picks] - points) / _CHANCES[picks]).clip(1e-12, 1 - 1e-12)
        normals = self._shifts[picks] + special.ndtri(within)
        return normals, 1 / (np.exp(self._shifts * (normals[:, None] - self._shifts / 2)) @ _CHANCES)

    def _products(self, indices: Floats, ratios: Floats, used: np.ndarray) -> Floats:
        features = np.zeros((REPLICATES, INDEX + 1, LANES))
        features[:, CONSTANT], features[:, RATIO] = used, used * (ratios - 1)
        if self._index_mean is not None:
            features[:, INDEX] = used * ratios * (indices - self._index_mean)
        products = np.empty((REPLICATES, len(self._payoffs), INDEX + 1, INDEX + 1))
        for place, payoff in enumerate(self._payoffs):
            features[:, PAYOFF] = used * ratios * (payoff(indices) - self._centres[place, PAYOFF])
            products[:, place] = features @ features.swapaxes(1, 2)
        return products

    def _bins(self, indices: Floats, ratios: Floats, used: np.ndarray) -> tuple[np.ndarray, Floats]:
        counts, ranges = np.zeros((BATCHES, BINS), np.int64), np.tile([np.inf, -np.inf], (BINS, 1))
        least = self._basket.least
        for replicate, count in enumerate(used.sum(axis=1)):
            own, batch = indices[replicate : replicate + 1], counts[replicate * BATCHES // REPLICATES]
            bin_block(own, ratios[replicate, :count], least, self._binning, batch, ranges)
        return counts, ranges


def _gaussian_part(basket: ModelledBasket, scenarios: Scenarios) -> tuple[list[Singles], list[Singles]]:
    """For each model: its draws' weights in that standard normal, and their covariances with it. None if it is 0."""
    models, drivers = list(scenarios.paths), [paths.drivers for paths in scenarios.paths.values()]
    longest = max(drivers, key=lambda own: len(own.counters))  # that of the station which is furthest behind
    months, read = longest.months, [np.isin(longest.counters, own.counters) for own in drivers]
    weights, roots = np.zeros((len(models), len(months))), basket.roots[:, [model.station for model in models]]
    for leg, sensitivity in zip(basket.legs, basket.sensitivities(), strict=True):
        place = models.index(leg.model)
        weights[place, read[place]] += scenarios.paths[leg.model].exposure(sensitivity)
    tilts = np.empty_like(weights)
    for month, root in enumerate(roots):
        tilts[:, months == month] = root @ (root.T @ weights[:, months == month])
    std = np.sqrt(max((weights * tilts).sum(), 0.0))
    if std <= 1e-6 * np.linalg.norm(weights):
        return [], []

    def by_model(rows: Floats) -> list[Singles]:
        return [(row[own] / std).astype(f32) for row, own in zip(rows, read, strict=True)]

    return by_model(weights), by_model(tilts)
