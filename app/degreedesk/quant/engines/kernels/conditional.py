"""A path as a line: every day's anomaly is rest + slope x, with x one standard normal that is then integrated out.

This is preintegration (Griewank, Kuo, Leövey and Sloan, 2018). Where it has no closed form, x is stratified instead
(Glasserman, Heidelberger and Shahabuddin, 1999).
"""

from typing import NamedTuple

import numpy as np
from numpy import float32 as f32
from scipy import special

from degreedesk.quant.engines.kernels.noise import Bits, Singles
from degreedesk.quant.engines.kernels.settlement import Fixings
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.compiled import LANES, inlined
from degreedesk.quant.numerics.normal import tail_and_density, tail_quantile

# Strata of x, evenly spaced in x so that the tails are sampled finely. Their chances are whole numbers of 1 / WHOLE.
WHOLE = 2**20
_TAIL_EDGES = np.round(WHOLE * special.ndtr(np.append(-np.inf, np.linspace(-3.15, 0.0, 8)))).astype(np.int64)
STRATUM_WEIGHTS = np.concatenate([np.diff(_TAIL_EDGES), np.diff(_TAIL_EDGES)[::-1]])
STRATA = len(STRATUM_WEIGHTS)


class Direction(NamedTuple):
    """x is the standardised Gaussian noise in the weighted sum of the anomalies, turned so that it raises the index."""

    weights: Floats
    reach: Floats  # of each fast innovation, in that sum
    others: Floats  # the same for the slow and loading noise
    covariance: Floats  # of each day with that other noise's part of the sum


@inlined
def split_along(
    direction: Direction, decays: Floats, spread: Singles, noise: Singles, anomalies: Floats, slopes: Floats
) -> None:
    """Take the direction's part out of `anomalies`, and fill each day's slope along it."""
    fixings = len(anomalies)
    drawn, variance, carried = np.zeros(LANES), np.zeros(LANES), np.zeros(LANES)
    for day in range(fixings):
        reach, covariance, decay = direction.reach[day], direction.covariance[day], decays[day]
        for lane in range(LANES):
            share = reach * spread[day, lane]
            drawn[lane] += share * noise[day, lane]
            variance[lane] += share * share
            carried[lane] = decay * carried[lane] + share * spread[day, lane]
            slopes[day, lane] = carried[lane] + covariance
    for row in range(len(direction.others)):
        share = direction.others[row]
        for lane in range(LANES):
            drawn[lane] += share * noise[fixings + row, lane]
            variance[lane] += share * share
    for lane in range(LANES):
        drawn[lane] /= variance[lane]
        variance[lane] = 1 / np.sqrt(variance[lane])
    for day in range(fixings):
        for lane in range(LANES):
            anomalies[day, lane] -= slopes[day, lane] * drawn[lane]
            slopes[day, lane] *= variance[lane]


@inlined
def weighted_sum(weights: Floats, scale: float, rows: Floats, total: Floats) -> None:
    for lane in range(LANES):
        total[lane] = 0.0
    for day in range(len(rows)):
        weight = scale * weights[day]
        for lane in range(LANES):
            total[lane] += weight * rows[day, lane]


@inlined
def stratify(offsets: Bits, draws: Floats) -> None:
    """One x in each stratum, at the lane's offset within it."""
    for stratum in range(STRATA):
        # Each half is counted from its own end, where single precision is finest.
        upper = stratum >= STRATA // 2
        edge = f32(_TAIL_EDGES[STRATA - 1 - stratum if upper else stratum] / WHOLE)
        chance = f32(STRATUM_WEIGHTS[stratum] / WHOLE)
        flip, sign = np.uint32(0xFFFFFFFF if upper else 0), f32(1 if upper else -1)
        for lane in range(LANES):
            offset = (f32(np.int32(np.uint32(offsets[lane] ^ flip) >> np.uint32(9))) + f32(0.5)) * f32(2.0**-23)
            draws[stratum, lane] = sign * tail_quantile(edge + chance * offset)


@inlined
def to_excess(fixings: Fixings, anomalies: Floats, slopes: Floats) -> None:
    """Restate the line, in place, as each day's excess over the base."""
    for day in range(len(anomalies)):
        mean, degrees = fixings.mean[day] - fixings.base, fixings.degrees[day]
        for lane in range(LANES):
            anomalies[day, lane] = fixings.side * (mean + degrees * anomalies[day, lane])
            slopes[day, lane] *= degrees


@inlined
def expected_excess(excess: Floats, slopes: Floats, depth: float, by_day: Floats, total: Floats) -> None:
    """The mean over x of each day's degree days, for a base `depth` further out, and their sum."""
    for lane in range(LANES):
        total[lane] = 0.0
    for day in range(len(excess)):
        for lane in range(LANES):
            past, slope = excess[day, lane] - depth, slopes[day, lane]
            tail, density = tail_and_density(-past / slope)
            by_day[day, lane] = past * tail + slope * density
        for lane in range(LANES):
            total[lane] += by_day[day, lane]


@inlined
def degree_day_option(excess: Floats, slopes: Floats, by_day: Floats, strike: float, option: Floats) -> None:
    """The mean over x of a call, and of a digital, on the degree days at a `strike` of zero or more.

    The index is convex, rising and piecewise linear in x, so Newton's method from the right ends exactly on the root.
    """
    root, level, rate = np.full(LANES, 1e100), np.empty(LANES), np.empty(LANES)
    for _ in range(len(excess) + 2):
        for lane in range(LANES):
            level[lane], rate[lane] = 0.0, 0.0
        for day in range(len(excess)):
            for lane in range(LANES):
                past, slope = excess[day, lane], slopes[day, lane]
                counts = past + slope * root[lane] > 0
                level[lane] += past if counts else 0.0
                rate[lane] += slope if counts else 0.0
        moved = 0
        for lane in range(LANES):
            better = min((strike - level[lane]) / rate[lane], root[lane]) if rate[lane] > 0 else root[lane]
            moved += better < root[lane]
            root[lane] = better
        if not moved:
            break
    for lane in range(LANES):
        tail, density = tail_and_density(root[lane])
        level[lane] = (level[lane] - strike) * tail + rate[lane] * density
        rate[lane] = tail
    for day in range(len(excess)):
        for lane in range(LANES):
            # A day that starts to count beyond the root does so only where the call is in the money.
            expected = by_day[day, lane]
            level[lane] += 0.0 if excess[day, lane] + slopes[day, lane] * root[lane] > 0 else expected
    for lane in range(LANES):
        option[0, lane], option[1, lane] = level[lane], rate[lane]


@inlined
def linear_option(level: Floats, rate: Floats, strike: float, option: Floats) -> None:
    """The mean over x of a call, and of a digital, on level + rate x."""
    for lane in range(LANES):
        tail, density = tail_and_density((strike - level[lane]) / rate[lane])
        option[0, lane], option[1, lane] = (level[lane] - strike) * tail + rate[lane] * density, tail


@inlined
def sampled_option(values: Floats, chances: Floats, strike: float, option: Floats) -> None:
    """The same two means over rows of sampled `values`."""
    for lane in range(LANES):
        option[0, lane], option[1, lane] = 0.0, 0.0
    for row in range(len(values)):
        chance = chances[row]
        for lane in range(LANES):
            option[0, lane] += chance * max(values[row, lane] - strike, 0.0)
            option[1, lane] += chance if values[row, lane] > strike else 0.0
