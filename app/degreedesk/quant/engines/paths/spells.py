"""Importance sampling for an index that seldom reaches its strike.

It then gets there by one spell of weather, which may come at any time. So each path is shifted towards one of many
spells, by that spell's most likely noise (Hasofer and Lind, 1974), and weighed against them all (Owen and Zhou, 2000).
"""

import numpy as np
from scipy import special

from degreedesk.quant.engines.kernels.noise import Mixture
from degreedesk.quant.engines.kernels.settlement import COUNT, EXTREME
from degreedesk.quant.engines.underlying.standard import StandardIndex
from degreedesk.quant.models import day_shape
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.recursions import decayed_sums, decayed_sums_ahead

_RARE = 0.02  # the chances of all the spells, added up
_MOST_SPELLS = 256
_UNSHIFTED = 0.4  # of the paths: they bound the likelihood ratio, and show the body of the distribution
_FARTHEST = 9.0  # standard deviations
_DAYS_BEFORE = 30  # whose shocks may still lead to a spell
_ROUNDS = 12


def spell_mixture(underlying: StandardIndex, level: float, steps_a_day: int) -> tuple[Mixture, float] | None:
    """Shifts towards an index of `level`, and roughly its chance; None if that is not rare."""
    days, needs = _spells(underlying, level)
    if not len(needs):
        return None
    scores = np.minimum(needs / np.linalg.norm(underlying.view.exposure(days), axis=1), _FARTHEST)
    if special.ndtr(-scores).sum() > _RARE:
        return None
    # Tempered, since a changing variance makes the unlikelier spells likelier than a normal distribution says.
    shares = np.cumsum(tempered := np.cbrt(special.ndtr(-scores)))
    spacing = shares[-1] / _MOST_SPELLS
    picks, repeats = np.unique(shares.searchsorted(spacing * np.arange(0.5, _MOST_SPELLS)), return_counts=True)
    noise, shocks = _most_likely(underlying, days[picks], needs[picks])
    distances = np.sqrt((noise**2).sum(axis=1) + (shocks**2).sum(axis=1))
    # Each pick stands for the spells that were passed over too.
    chances = special.ndtr(-distances) * repeats * spacing / tempered[picks]
    if chances.sum() > _RARE:
        return None
    # Spread over a day's steps, a shift keeps its effect and its size.
    shocks = np.repeat(shocks, steps_a_day, axis=1) / np.sqrt(steps_a_day)
    weights = chances / chances.sum() + repeats / _MOST_SPELLS
    of_noise, of_shocks = (np.pad(shifts, ((1, 0), (0, 0))).astype(np.float32) for shifts in (noise, shocks))
    mixture = Mixture(of_noise, of_shocks, np.append(_UNSHIFTED, (1 - _UNSHIFTED) * weights / weights.sum()))
    return mixture, float(chances.sum())


def _spells(underlying: StandardIndex, level: float) -> tuple[Floats, Floats]:
    """A row a spell, with the index's side on its days, and what the anomalies must add up to under that row."""
    index, forward, count = underlying.index, underlying.forward, underlying.shape == COUNT
    if underlying.aggregation == EXTREME:
        return underlying.side * np.eye(forward.fixings), underlying.short_of(level)
    wanted = max(level - underlying.accrued, 0.0)
    shortest = max(int(np.ceil(wanted - 1e-6)), 1) if count else 1
    lengths = (
        {min(shortest * 2**doubling, forward.fixings) for doubling in range(10)}
        if shortest <= forward.fixings
        else set()
    )
    short_by = underlying.short_by
    day, rows, needs = np.arange(forward.fixings), [np.empty((0, forward.fixings))], [np.empty(0)]
    for length in sorted(lengths):
        starts = np.unique(
            np.append(np.arange(0, forward.fixings - length, max(length // 3, 1)), forward.fixings - length)
        )
        spells = 1.0 * ((day >= starts[:, None]) & (day < starts[:, None] + length))
        if count:
            # Days scatter about their spell's mean, and the last of those that are wanted must still pass.
            apart = np.abs(day[:length, None] - day[:length])
            alike = (underlying.view.fixing_decays.mean() ** apart).mean()
            scatter = spells @ underlying.view.daily_std * np.sqrt(1 - alike)
            margin = scatter * special.ndtri(shortest / (length + 1))
        else:
            margin = wanted / index.unit.degrees_per_celsius * (length / (spells @ forward.scale))
        rows.append(underlying.side * spells)
        needs.append(spells @ short_by + margin)
    return np.vstack(rows), np.concatenate(needs)


def _most_likely(underlying: StandardIndex, days: Floats, needs: Floats) -> tuple[Floats, Floats]:
    """The least noise and daily shocks that meet each need, were the variance's root linear in its shocks."""
    view, forward = underlying.view, underlying.forward
    before = min(forward.lead, _DAYS_BEFORE)
    recent = slice(forward.lead - before, None)
    rho, usual, kept = forward.daily_rho[recent], np.sqrt(view.mean_variance[recent]), np.exp(-forward.K)
    own_share, kick = np.sqrt(1 - rho**2), np.sqrt(forward.eta2) / 2
    left_by_night = np.sqrt(special.exprel(-2 * forward.daily_kappa[recent]))  # of a day's own shock

    def reach_of(weights: Floats) -> Floats:
        return left_by_night * decayed_sums_ahead(np.pad(weights, ((0, 0), (before, 0))), view.decays[recent])

    reach, missed = reach_of(days), 0.0
    exposure = view.exposure(days)[:, forward.fixings :]
    curvature = days * forward.slow_curvature if len(forward.slow_curvature) else np.empty((len(days), 0))
    curved = curvature.shape[1]
    own, shocks, others = np.zeros_like(reach), np.zeros_like(reach), np.zeros_like(exposure)
    for _ in range(_ROUNDS):
        root = np.maximum(usual + kick * (decayed_sums(shocks, kept) - shocks / 2), usual / 2)
        if len(forward.shape):
            fast = decayed_sums(left_by_night * root * own, view.decays[recent])[:, before:]
            steepness, offset = _tangents(view, fast)
            reach, missed = reach_of(days * steepness), (days * offset).sum(axis=1)
        pushes = reach * (rho * shocks + own_share * own)
        total, slopes = missed + (root * pushes).sum(axis=1) + (exposure * others).sum(axis=1), exposure.copy()
        if curved:
            slow = decayed_sums(forward.slow_shocks * others[:, :curved], forward.slow_decay)
            total += (curvature * (slow**2 - forward.slow_variance)).sum(axis=1)
            slopes[:, :curved] += forward.slow_shocks * decayed_sums_ahead(2 * curvature * slow, forward.slow_decay)
        by_shocks = reach * root * rho + kick * (decayed_sums_ahead(pushes, kept) - pushes / 2)
        gradient, point = np.hstack([reach * root * own_share, by_shocks, slopes]), np.hstack([own, shocks, others])
        steepness = np.linalg.norm(gradient, axis=1)
        distance = np.clip((needs - total + (gradient * point).sum(axis=1)) / steepness, 0.0, _FARTHEST)
        point = (point + gradient * (distance / steepness)[:, None]) / 2
        own, shocks, others = np.split(point, [len(rho), 2 * len(rho)], axis=1)
    # The days up to the first fixing share one row of noise.
    first = underlying.side * np.linalg.norm(own[:, : before + 1], axis=1)
    return np.column_stack([first, own[:, before + 1 :], others]), shocks


def _tangents(view: GaussianView, fast: Floats) -> tuple[Floats, Floats]:
    """The slope and the intercept of each day's shape, at these fast anomalies."""
    stds = np.sqrt(view.fast_variance)
    bases = day_shape.basis(fast / stds), day_shape.basis_slopes(fast / stds) / stds
    values, slopes = (np.einsum("dk,ksd->sd", view.curves, basis) for basis in bases)
    return slopes, values - slopes * fast
