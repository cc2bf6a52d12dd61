"""Joint scenarios: each station follows its own model, on shocks that are correlated as `noises.py` says.

Fits split the same weather into fast and slow in different ways. So each day's two shocks are turned until one of them
carries all of a 30-day total, and it is that one which is matched between stations.

Scenario n is the same weather whatever indices are read off it, whichever other stations are drawn, and however far.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache

import numpy as np
from numpy import float32 as f32

from app.quant.arrays import Floats, Ints
from app.quant.compiled import LANES
from app.quant.models.blend import Outlook, blend
from app.quant.models.forward_law import ForwardLaw, forward_law
from app.quant.models.gaussian import GaussianView
from app.quant.models.parameters import Parameters
from app.quant.models.state import State
from app.quant.portfolio.dependence import months_of
from app.quant.portfolio.noises import FILTERS, split_angle
from app.quant.portfolio.pool import Pool
from app.quant.pricing.index_law import Underlying
from app.quant.pricing.monte_carlo.fixings import fixings_of
from app.quant.pricing.monte_carlo.kernels.joint import (
    SHOCKS_A_DAY,
    SPLIT,
    TOTAL,
    VARIANCE,
    Drivers,
    add_weighted_draws,
    draw_anomalies,
    settle_blocks,
)
from app.quant.pricing.monte_carlo.kernels.noise import Singles
from app.quant.pricing.monte_carlo.kernels.settlement import Fixings
from app.quant.pricing.monte_carlo.scheme import path_scheme, step_bias, steps_a_day, steps_for_any_index
from app.quant.recursions import decayed_sums_ahead

# Stored scenarios serve only under the same number. Raise it with any change to what scenario n is.
SCHEME = 2

# In days ahead. The doubt about a state or a fitted mean has one draw for each of these stretches.
_STRETCHES = np.array([0, 1, 2, 4, 7, 14, *range(30, 721, 30)])
_LONG_DAYS = int(_STRETCHES[-1])
_PAST_DAYS = 2**32  # the days up to the valuation date are numbered back from here
_NEGLIGIBLE_DOUBT = 1e-4  # of the largest principal component's variance
_DAYS_IN_CACHE = 1500  # of a block, while each index reads them
_SECONDS_A_STEP, _SECONDS_A_FIXING = 3e-9, 4e-10
_PLAIN_SLACK = 4.0  # a bias is a fifth as large a share of a plain path's spread as of a controlled one's
_TOLERATED_BIAS = 6e-3  # standard deviations: under the error of a tail figure on a hundred thousand scenarios

Steps = Callable[[GaussianView], int]


def _plain_steps(view: GaussianView) -> int:
    """They cannot depend on the index, or two that hedge each other would have different weather."""
    return max(steps_a_day(view, _PLAIN_SLACK), steps_for_any_index(view, _TOLERATED_BIAS))


@dataclass(frozen=True)
class Site:
    """A model of one station's weather. `station` is that station's place in the dependence.

    Where the station is late, its state is `lag` days before the valuation date, and those days are drawn too.
    """

    station: int
    parameters: Parameters
    state: State
    outlook: Outlook | None = None
    lag: int = 0

    def law(self, days: int) -> ForwardLaw:
        """From the morrow of the state's day."""
        first, last = (self.state.day + timedelta(days=ahead) for ahead in (1, days))
        law = forward_law(self.parameters, self.state, first, last)
        return blend(self.parameters, self.state, self.outlook, last).applied_to(law) if self.outlook else law


@dataclass(frozen=True)
class SiteIndex:
    """What scenarios need of an index. It keeps none of an `Underlying`'s transforms, which a book could not hold."""

    site: Site
    lead: int
    horizon: int
    terms: object  # equal where the fixings are
    fixings: Fixings = field(compare=False)

    @classmethod
    def of(cls, site: Site, underlying: Underlying) -> "SiteIndex":
        terms = underlying.index, underlying.grid, underlying.accrued, underlying.spell_under_way
        horizon = (underlying.index.end - site.state.day).days
        return cls(site, horizon - underlying.law.fixings, horizon, terms, fixings_of(underlying, extreme_base=0.0))


class SitePaths:
    """A site's anomalies over its first `days`, as a function of its draws."""

    def __init__(self, site: Site, days: int, pool: Pool, steps: Steps) -> None:
        # Set on two whole years, so that they do not depend on how far the scenarios are drawn.
        self.steps = steps(_long_view(site, _LONG_DAYS))
        loadings, doubts = _aligned_loadings(_long_view(site, max(days, _LONG_DAYS)).law.loadings, days)
        self.view = view = GaussianView(replace(site.law(days), loadings=loadings))
        self.scheme, self.step_bias = path_scheme(view, self.steps), step_bias(view, self.steps)
        law, angles, (months, counters) = view.law, _angles(view), _draws(site, days, pool.has_passing_noise)
        self.drivers = Drivers(
            pool=pool.of_station(site.station, months),
            months=months,
            counters=counters,
            station=site.station,
            turns=np.column_stack([np.cos(angles), np.sin(angles), law.daily_rho]).astype(f32),
            doubts=np.ascontiguousarray(doubts, f32),
            start_share=f32(law.slow_decay * np.sqrt(max(law.slow_start, 0.0) / law.slow_variance[0])),
            filters=(FILTERS if pool.has_passing_noise else np.eye(3)).astype(f32),
            late_days=site.lag,
        )

    def exposure(self, weights: Floats) -> Floats:
        """The coefficient of each draw in a weighted sum of the last days' anomalies, to first order."""
        drivers, days = self.drivers, self.view.law.fixings
        noise = self.view.exposure(np.pad(weights, (days - len(weights), 0)))
        fast, slow, loadings = np.split(noise, [days, days + len(self.view.slow_amplitude)])
        slow = slow if len(slow) else np.zeros(days)
        start, slow[0] = slow[0] * drivers.start_share, slow[0] * np.sqrt(1 - drivers.start_share**2)
        (cosine, sine, _), daily = drivers.turns.T, np.zeros((days, SHOCKS_A_DAY))
        late, later = (_before_filters(part, drivers.filters) for part in np.split(fast, [drivers.late_days]))
        fast, daily[:, VARIANCE] = np.hstack([late[0], later[0]])
        daily[:, TOTAL], daily[:, SPLIT] = cosine * fast + sine * slow, cosine * slow - sine * fast
        return np.concatenate([loadings @ drivers.doubts, [start], daily.ravel(), [late[1], later[1]]])


class Scenarios:
    """Some indices, on any of the scenarios of a pool."""

    def __init__(self, pool: Pool, indices: Sequence[SiteIndex], steps: Steps = _plain_steps) -> None:
        self._indices, self._seed = indices, np.uint64(pool.seed)
        self._places: dict[Site, list[int]] = {}
        for place, index in enumerate(indices):
            self._places.setdefault(index.site, []).append(place)
        self.paths = {
            site: SitePaths(site, max(indices[place].horizon for place in places), pool, steps)
            for site, places in self._places.items()
        }

    @property
    def seconds_a_scenario(self) -> float:
        """A formula, as for any simulation."""
        steps = sum((1 + paths.steps) * paths.view.law.fixings for paths in self.paths.values())
        return seconds_a_scenario(steps, sum(index.horizon - index.lead for index in self._indices))

    def weighted_draws(self, weights: Sequence[Singles], numbers: Ints) -> Singles:
        """On the scenarios with these ascending numbers. `weights` holds each site's, in the order of `paths`."""
        blocks = _in_blocks(numbers)
        sums = np.zeros(blocks.shape, f32)
        for paths, own in zip(self.paths.values(), weights, strict=True):
            add_weighted_draws(paths.drivers, own, self._seed, blocks, sums)
        return sums.ravel()[: len(numbers)]

    def values(self, numbers: Ints, tilts: Sequence[Singles] = (), pushes: Floats | None = None) -> Floats:
        """A row an index, and a column a scenario. A site's draws move by its `tilts` times the scenario's push."""
        blocks = _in_blocks(numbers)
        values, moves = np.empty((len(self._indices), *blocks.shape)), np.zeros(blocks.shape, f32)
        if pushes is not None:
            moves.ravel()[: len(pushes)] = pushes
        for at, (paths, places) in enumerate(zip(self.paths.values(), self._places.values(), strict=True)):
            own = tilts[at] if tilts else np.zeros(len(paths.drivers.months), f32)
            days = paths.view.law.fixings
            stride = max(_DAYS_IN_CACHE // days, 1)
            anomalies = np.empty((stride, days, LANES))
            for first in range(0, len(blocks), stride):
                part = slice(first, first + stride)
                draw_anomalies(paths.scheme, paths.drivers, self._seed, blocks[part], own, moves[part], anomalies)
                for place in places:
                    index = self._indices[place]
                    settle_blocks(index.fixings, anomalies, index.lead, values[place, part])
        return values.reshape(len(values), blocks.size)[:, : len(numbers)]


def seconds_a_scenario(steps: int, fixings: int) -> float:
    """On one core, for that many steps of all the sites and days of all the indices."""
    return _SECONDS_A_STEP * steps + _SECONDS_A_FIXING * fixings


def _draws(site: Site, days: int, has_passing_noise: bool) -> tuple[Ints, Ints]:
    """For each draw: the row of the pool whose correlations it has, and its counter, which all sites share."""
    doubts, daily = np.append((_STRETCHES[:-1] + _STRETCHES[1:]) // 2, 0), np.arange(days) - site.lag
    ahead = np.concatenate([doubts, daily.repeat(SHOCKS_A_DAY), [0, 0]])
    is_passing = np.concatenate([0 * doubts, np.tile(np.arange(SHOCKS_A_DAY) == VARIANCE, days), [1, 1]])
    rows = months_of(np.datetime64(site.state.day) + site.lag + 1 + ahead) + 12 * has_passing_noise * is_passing
    shocks = len(doubts) + SHOCKS_A_DAY * (daily % _PAST_DAYS)[:, None] + np.arange(SHOCKS_A_DAY)
    carried = len(doubts) + SHOCKS_A_DAY * _PAST_DAYS + np.arange(2)
    return rows, np.concatenate([np.arange(len(doubts)), shocks.ravel(), carried])


def _before_filters(exposure: Floats, filters: Singles) -> tuple[Floats, float]:
    """From a sum's exposure to consecutive days' shocks: that to each day's two noises, and to what is carried in."""
    carried = decayed_sums_ahead(np.append(filters[0, 2] * exposure, 0.0), float(filters[2, 2]))
    return np.outer(filters[0, :2], exposure) + np.outer(filters[2, :2], carried[1:]), float(carried[0])


def _in_blocks(numbers: Ints) -> Ints:
    """The last block is filled up with the scenarios that follow."""
    spare = numbers[-1] + 1 + np.arange(-len(numbers) % LANES)
    return np.concatenate([numbers, spare]).astype(np.int64).reshape(-1, LANES)


def _angles(view: GaussianView) -> Floats:
    law, fast, slow = view.law, view.decays, view.law.slow_decay
    fast_shock = np.sqrt(view.mean_variance * (1 - fast**2) / (2 * law.daily_kappa))
    return split_angle(fast_shock, fast, law.slow_amplitude * np.sqrt(1 - slow**2), slow)


@lru_cache(maxsize=128)
def _long_view(site: Site, days: int) -> GaussianView:
    return GaussianView(site.law(days))


def _aligned_loadings(loadings: Floats, days: int) -> tuple[Floats, Floats]:
    """The loadings of the first `days`, and the map from the doubts' draws to their noise.

    Principal components have arbitrary signs, so stations cannot be matched on them. The polar factor gives the
    symmetric root of the stretches' covariance instead, under which a warm draw warms its own stretch at every station.
    """
    by_stretch = np.add.reduceat(loadings[:_LONG_DAYS], _STRETCHES[:-1]) / np.sqrt(np.diff(_STRETCHES))[:, None]
    left, _, right = np.linalg.svd(by_stretch, full_matrices=False)
    variances, axes = np.linalg.eigh(loadings[:days].T @ loadings[:days])
    axes = axes[:, variances > _NEGLIGIBLE_DOUBT * variances.max(initial=0.0)]
    return np.ascontiguousarray(loadings[:days] @ axes), (left @ right @ axes).T
