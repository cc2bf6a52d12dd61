"""Joint scenarios: each station follows its own model, on shocks that are correlated as `noises.py` says.

Fits split the same weather into fast and slow in different ways. So each day's two shocks are turned until one of them
carries all of a 30-day total, and it is that one which is matched between stations.

Scenario n is the same weather whatever indices are read off it, whichever other stations are drawn, and however far.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy import float32 as f32

from degreedesk.quant.engines.joint.dependence import months_of
from degreedesk.quant.engines.joint.noises import FILTERS, split_angle
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.kernels import joint
from degreedesk.quant.engines.kernels.noise import Singles
from degreedesk.quant.engines.kernels.settlement import Fixings
from degreedesk.quant.engines.paths.fixings import fixings_of
from degreedesk.quant.engines.paths.scheme import path_scheme, step_bias, steps_a_day, steps_for_any_index
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.models.forward import ForwardDistribution
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.numerics.caching import forgettable
from degreedesk.quant.numerics.compiled import LANES
from degreedesk.quant.numerics.recursions import decayed_sums_ahead
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import Index
from degreedesk.quant.products.reducers import Accrual

# Stored scenarios serve only under the same number. Raise it with any change to what scenario n is.
SCHEME = 2

# In days ahead. The uncertainty about a state or a fitted mean has one draw for each of these stretches.
_STRETCHES = np.array([0, 1, 2, 4, 7, 14, *range(30, 721, 30)])
_LONG_DAYS = int(_STRETCHES[-1])
_PAST_DAYS = 2**32  # the days up to the valuation date are numbered back from here
_NEGLIGIBLE_VARIANCE = 1e-4  # of the largest principal component's variance
_DAYS_IN_CACHE = 1500  # of a block, while each index reads them
_SECONDS_A_STEP, _SECONDS_A_FIXING = 3e-9, 4e-10
_PLAIN_SLACK = 4.0  # a bias is a fifth as large a share of a plain path's spread as of a controlled one's
_TOLERATED_BIAS = 6e-3  # standard deviations: under the error of a tail figure on a hundred thousand scenarios

Steps = Callable[[GaussianView], int]


def _plain_steps(view: GaussianView) -> int:
    """They cannot depend on the index, or two that hedge each other would have different weather."""
    return max(steps_a_day(view, _PLAIN_SLACK), steps_for_any_index(view, _TOLERATED_BIAS))


@dataclass(frozen=True)
class ScenarioIndex:
    """What scenarios need of an index. It keeps none of a `ModelledIndex`'s transforms, which a book could not hold."""

    model: StationModel
    index: Index
    grid: Grid | None
    accrual: Accrual
    lead: int
    horizon: int
    days: Fixings | ForwardDistribution = field(compare=False)  # the first, where a tuned kernel can settle it

    @classmethod
    def of(cls, model: StationModel, own: ModelledIndex) -> "ScenarioIndex":
        horizon, accrual = (own.index.end - model.state.day).days, Accrual(*map(float, own.accrual))
        days = fixings_of(own, extreme_base=0.0) if isinstance(own, StandardIndex) else replace(own.forward)
        return cls(model, own.index, own.grid, accrual, horizon - own.forward.fixings, horizon, days)

    def settle(self, anomalies: Floats, values: Floats) -> None:
        """Fill `values`, by block and lane, from the anomalies by block, day and lane."""
        if isinstance(self.days, Fixings):
            joint.settle_blocks(self.days, anomalies, self.lead, values)
            return
        celsius = self.days.temperatures(np.hstack(list(anomalies[: len(values), self.lead : self.horizon]))).T
        read = self.grid.nearest(celsius) if self.grid else celsius
        values[:] = self.index.value(read, self.accrual).reshape(values.shape)


class StationPaths:
    """A model's anomalies over its first `days`, as a function of its draws."""

    def __init__(self, model: StationModel, days: int, normals: CorrelatedNormals, steps: Steps) -> None:
        # Set on two whole years, so that they do not depend on how far the scenarios are drawn.
        self.steps = steps(_long_view(model, _LONG_DAYS))
        loadings, uncertainties = _aligned_loadings(_long_view(model, max(days, _LONG_DAYS)).forward.loadings, days)
        self.view = view = GaussianView(replace(model.next_days(days), loadings=loadings))
        self.scheme, self.step_bias = path_scheme(view, self.steps), step_bias(view, self.steps)
        forward = view.forward
        angles = _angles(view)
        months, counters = _draws(model, days, normals.has_passing_noise)
        self.drivers = joint.Drivers(
            pool=normals.of_station(model.station, months),
            months=months,
            counters=counters,
            station=model.station,
            turns=np.column_stack([np.cos(angles), np.sin(angles), forward.daily_rho]).astype(f32),
            uncertainties=np.ascontiguousarray(uncertainties, f32),
            start_share=f32(forward.slow_decay * np.sqrt(max(forward.slow_start, 0.0) / forward.slow_variance[0])),
            filters=(FILTERS if normals.has_passing_noise else np.eye(3)).astype(f32),
            late_days=model.lag,
        )

    def exposure(self, weights: Floats) -> Floats:
        """The coefficient of each draw in a weighted sum of the last days' anomalies, to first order."""
        drivers, days = self.drivers, self.view.forward.fixings
        noise = self.view.exposure(np.pad(weights, (days - len(weights), 0)))
        fast, slow, loadings = np.split(noise, [days, days + len(self.view.slow_amplitude)])
        slow = slow if len(slow) else np.zeros(days)
        start, slow[0] = slow[0] * drivers.start_share, slow[0] * np.sqrt(1 - drivers.start_share**2)
        (cosine, sine, _), daily = drivers.turns.T, np.zeros((days, joint.SHOCKS_A_DAY))
        late, later = (_before_filters(part, drivers.filters) for part in np.split(fast, [drivers.late_days]))
        fast, daily[:, joint.VARIANCE] = np.hstack([late[0], later[0]])
        daily[:, joint.TOTAL], daily[:, joint.SPLIT] = cosine * fast + sine * slow, cosine * slow - sine * fast
        return np.concatenate([loadings @ drivers.uncertainties, [start], daily.ravel(), [late[1], later[1]]])


class Scenarios:
    """Some indices, on any of the scenarios that the normals give."""

    def __init__(
        self, normals: CorrelatedNormals, indices: Sequence[ScenarioIndex], steps: Steps = _plain_steps
    ) -> None:
        self._indices, self._seed = indices, np.uint64(normals.seed)
        self._places: dict[StationModel, list[int]] = {}
        for place, index in enumerate(indices):
            self._places.setdefault(index.model, []).append(place)
        self.paths = {
            model: StationPaths(model, max(indices[place].horizon for place in places), normals, steps)
            for model, places in self._places.items()
        }

    @property
    def seconds_a_scenario(self) -> float:
        """A formula, as for any simulation."""
        steps = sum((1 + paths.steps) * paths.view.forward.fixings for paths in self.paths.values())
        return seconds_a_scenario(steps, sum(index.horizon - index.lead for index in self._indices))

    def weighted_draws(self, weights: Sequence[Singles], numbers: Ints) -> Singles:
        """On the scenarios with these ascending numbers. `weights` holds each model's, in the order of `paths`."""
        blocks = _in_blocks(numbers)
        sums = np.zeros(blocks.shape, f32)
        for paths, own in zip(self.paths.values(), weights, strict=True):
            joint.add_weighted_draws(paths.drivers, own, self._seed, blocks, sums)
        return sums.ravel()[: len(numbers)]

    def values(self, numbers: Ints, tilts: Sequence[Singles] = (), pushes: Floats | None = None) -> Floats:
        """A row an index, and a column a scenario. A model's draws move by its `tilts` times the scenario's push."""
        blocks = _in_blocks(numbers)
        values, moves = np.empty((len(self._indices), *blocks.shape)), np.zeros(blocks.shape, f32)
        if pushes is not None:
            moves.ravel()[: len(pushes)] = pushes
        for at, (paths, places) in enumerate(zip(self.paths.values(), self._places.values(), strict=True)):
            own = tilts[at] if tilts else np.zeros(len(paths.drivers.months), f32)
            days = paths.view.forward.fixings
            stride = max(_DAYS_IN_CACHE // days, 1)
            anomalies = np.empty((stride, days, LANES))
            for first in range(0, len(blocks), stride):
                part = slice(first, first + stride)
                joint.draw_anomalies(paths.scheme, paths.drivers, self._seed, blocks[part], own, moves[part], anomalies)
                for place in places:
                    self._indices[place].settle(anomalies, values[place, part])
        return values.reshape(len(values), blocks.size)[:, : len(numbers)]


def seconds_a_scenario(steps: int, fixings: int) -> float:
    """On one core, for that many steps of all the models and days of all the indices."""
    return _SECONDS_A_STEP * steps + _SECONDS_A_FIXING * fixings


def _draws(model: StationModel, days: int, has_passing_noise: bool) -> tuple[Ints, Ints]:
    """For each draw: the row of the pool whose correlations it has, and its counter, which all models share."""
    uncertainties, daily = np.append((_STRETCHES[:-1] + _STRETCHES[1:]) // 2, 0), np.arange(days) - model.lag
    ahead = np.concatenate([uncertainties, daily.repeat(joint.SHOCKS_A_DAY), [0, 0]])
    is_passing = np.concatenate(
        [0 * uncertainties, np.tile(np.arange(joint.SHOCKS_A_DAY) == joint.VARIANCE, days), [1, 1]]
    )
    rows = months_of(np.datetime64(model.state.day) + model.lag + 1 + ahead) + 12 * has_passing_noise * is_passing
    shocks = len(uncertainties) + joint.SHOCKS_A_DAY * (daily % _PAST_DAYS)[:, None] + np.arange(joint.SHOCKS_A_DAY)
    carried = len(uncertainties) + joint.SHOCKS_A_DAY * _PAST_DAYS + np.arange(2)
    return rows, np.concatenate([np.arange(len(uncertainties)), shocks.ravel(), carried])


def _before_filters(exposure: Floats, filters: Singles) -> tuple[Floats, float]:
    """From a sum's exposure to consecutive days' shocks: that to each day's two noises, and to what is carried in."""
    carried = decayed_sums_ahead(np.append(filters[0, 2] * exposure, 0.0), float(filters[2, 2]))
    return np.outer(filters[0, :2], exposure) + np.outer(filters[2, :2], carried[1:]), float(carried[0])


def _in_blocks(numbers: Ints) -> Ints:
    """The last block is filled up with the scenarios that follow."""
    spare = numbers[-1] + 1 + np.arange(-len(numbers) % LANES)
    return np.concatenate([numbers, spare]).astype(np.int64).reshape(-1, LANES)


def _angles(view: GaussianView) -> Floats:
    forward, fast, slow = view.forward, view.decays, view.forward.slow_decay
    fast_shock = np.sqrt(view.mean_variance * (1 - fast**2) / (2 * forward.daily_kappa))
    return split_angle(fast_shock, fast, forward.slow_amplitude * np.sqrt(1 - slow**2), slow)


@forgettable
@lru_cache(maxsize=128)
def _long_view(model: StationModel, days: int) -> GaussianView:
    return GaussianView(model.next_days(days))


def _aligned_loadings(loadings: Floats, days: int) -> tuple[Floats, Floats]:
    """The loadings of the first `days`, and the map from the uncertainties' draws to their noise.

    Principal components have arbitrary signs, so stations cannot be matched on them. The polar factor gives the
    symmetric root of the stretches' covariance instead, under which a warm draw warms its own stretch at every station.
    """
    by_stretch = np.add.reduceat(loadings[:_LONG_DAYS], _STRETCHES[:-1]) / np.sqrt(np.diff(_STRETCHES))[:, None]
    left, _, right = np.linalg.svd(by_stretch, full_matrices=False)
    variances, axes = np.linalg.eigh(loadings[:days].T @ loadings[:days])
    axes = axes[:, variances > _NEGLIGIBLE_VARIANCE * variances.max(initial=0.0)]
    return np.ascontiguousarray(loadings[:days] @ axes), (left @ right @ axes).T
