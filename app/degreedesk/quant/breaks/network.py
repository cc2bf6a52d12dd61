"""A station and its neighbours, month by month, weighted by how closely each follows the others."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.ndimage import median_filter

from degreedesk.quant.breaks.months import days_seen, seasons
from degreedesk.quant.numerics.arrays import Floats, Mask

STATION = 0
LEAST_MONTHS_APART = 6
_WILD = 5.0  # standard deviations
_LEAST_SCATTER = 0.01  # Celsius
_OWN_SHARE = (0.2, 0.8)  # of the closest pair's variance; the bounds keep one series from having all the say


@dataclass(frozen=True, eq=False)
class Network:
    """A row for the station, then one for each neighbour, and a column a month.

    `values` are monthly means less the station's on the same days. `precision` is 0 where a series has none.
    """

    values: Floats
    precision: Floats

    def pair(self, neighbour: int) -> "Network":
        rows = [STATION, neighbour]
        return Network(self.values[rows], self.precision[rows])

    def without(self, months: Mask) -> "Network":
        precision = self.precision.copy()
        precision[1:, months] = 0
        return Network(self.values, precision)


def network_of(differences: Floats) -> tuple[Network, Mask]:
    """From each neighbour's table of days less the station's. Also the months in which the station itself is wild.

    Wild months are left out, so that a fault of a few weeks is not taken for two steps.
    """
    days = days_seen(differences)
    means = np.where(days > 0, np.nansum(differences, axis=-1) / np.maximum(days, 1), np.nan)
    coverage = np.sqrt(days / 31)
    noise = np.array([_about_level(row) for row in means]) * np.sqrt(coverage)
    by_season = _seasonal_scatter(noise)
    noise /= by_season
    scatter = _scatter(noise)
    wild = np.abs(noise) > _WILD * scatter[:, None]
    own = _own_variance(noise, scatter)
    theirs = np.where(wild, 0.0, coverage) / (scatter**2 - own)[:, None]
    precision = np.vstack([np.full(len(by_season), 1 / own), theirs]) / by_season**2
    values = np.vstack([np.zeros(len(by_season)), np.nan_to_num(means)])
    return Network(values, precision), 2 * wild.sum(axis=0) > (days > 0).sum(axis=0)


def _about_level(means: Floats) -> Floats:
    """Less their yearly cycle and their running median, which follows any step that lasts."""
    seen = np.isfinite(means)
    values, cycle, half = means[seen], seasons(np.flatnonzero(seen)).T, LEAST_MONTHS_APART - 1

    def departures(values: Floats) -> Floats:
        return values - np.pad(median_filter(values, 2 * half + 1)[half:-half], half, "edge")

    noise = np.full(len(means), np.nan)
    noise[seen] = departures(values - cycle @ np.linalg.lstsq(cycle, departures(values))[0])
    return noise


def _scatter(noise: Floats) -> Floats:
    """Each row's standard deviation, from a quantile that wild months do not move."""
    return np.maximum(np.nanquantile(np.abs(noise), 0.8, axis=-1) / 1.2816, _LEAST_SCATTER)


def _seasonal_scatter(noise: Floats) -> Floats:
    """Of each month, relative to the year's. It is smoothed, and drawn towards 1 by as much as three more years."""
    squares = np.minimum((noise / _scatter(noise)[:, None]) ** 2, 9.0)
    month = np.broadcast_to(np.arange(noise.shape[1]) % 12, noise.shape)
    seen, prior = np.isfinite(noise), 3 * len(noise)
    variance = (np.bincount(month[seen], squares[seen], 12) + prior) / (np.bincount(month[seen], minlength=12) + prior)
    return np.sqrt((np.roll(variance, 1) + 2 * variance + np.roll(variance, -1)) / 4)[month[0]]


def _own_variance(noise: Floats, scatter: Floats) -> float:
    """The station's part, which its differences from any two neighbours have in common."""
    shared = [
        (scatter[one] ** 2 + scatter[other] ** 2 - _scatter(between) ** 2) / 2
        for one, other in combinations(range(len(noise)), 2)
        if np.isfinite(between := noise[one] - noise[other]).sum() >= 24
    ]
    least = scatter.min() ** 2
    return float(np.clip(np.median(shared) if shared else least / 2, *np.multiply(_OWN_SHARE, least)))
