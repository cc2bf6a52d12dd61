"""How far the level lies off its line. Regions drift for decades, so the latest years say the most about the next."""

from datetime import date

import numpy as np

from app.quant.arrays import Floats
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.calibration.mean import least_squares
from app.quant.calibration.statistics import posterior, without_gaps
from app.quant.models.climate import covariance_of_sums
from app.quant.models.cycle import year_design
from app.quant.models.parameters import Parameters, Wander

_YEARS, _SPREAD, _SEASONAL_SPREAD = 10.0, 0.4, 0.3  # the last two in Celsius
_KNOTS = np.array([0.0, 3, 6, 10, 15, 21, 30, 45, 70, 100])  # years back; between them the wander is taken as straight
_UNSEEN = 1e-6  # of the best seen direction


def usual_wander(day: date) -> Wander:
    """Before any record is read."""
    return Wander(day, 0.0, 0.0, 0.0, _YEARS, _SPREAD, _SEASONAL_SPREAD)


def krige(parameters: Parameters, values: Floats, wander: Wander) -> tuple[Floats, Floats]:
    """The line's coefficients and then the last day's wander, with their covariance. `parameters` have no wander.

    What least squares leave shows how the level has wandered, and so how much of their line is wander.
    """
    basis, influence = least_squares(parameters.design(np.arange(float(len(values)))), values)
    knots, shapes = _shapes(values)
    prior = np.kron(np.exp(-np.abs(np.subtract.outer(knots, knots)) / wander.years), np.diag(wander.spreads**2))
    left = shapes - basis @ (basis.T @ shapes)
    sizes, axes = np.linalg.eigh(left.T @ left)
    seen = sizes > _UNSEEN * len(values)
    sums = np.hstack([influence, left @ (axes[:, seen] / np.sqrt(sizes[seen]))])

    # The unknowns are the last day's wander, and what weather and wander have added to each of those sums.
    count, last = influence.shape[1], len(wander.spreads)
    by_wander = np.vstack([np.eye(last, len(prior)), sums.T @ shapes])
    covariance = by_wander @ prior @ by_wander.T
    covariance[last:, last:] += covariance_of_sums(parameters, sums)
    measured, each = without_gaps(values) @ sums, np.eye(len(covariance))
    exact = np.zeros((seen.sum(), seen.sum()))
    added, doubt = posterior(np.zeros(len(each)), covariance, each[last + count :], measured[count:], exact)
    wanted = np.vstack([-each[last : last + count], each[:last]])
    return np.append(measured[:count], np.zeros(last)) + wanted @ added, wanted @ doubt @ wanted.T


def _shapes(values: Floats) -> tuple[Floats, Floats]:
    """The knots that the record reaches, and for each its level, sine and cosine on the observed days."""
    seen = np.isfinite(values)
    back = (np.flatnonzero(seen)[-1] - np.arange(len(values))) / DAYS_PER_YEAR
    knots = _KNOTS[: _KNOTS.searchsorted(back[seen].max()) + 1]
    waves = np.resize(year_design(1), (len(values), 3)) * seen[:, None]
    return knots, np.hstack([np.interp(back, knots, own)[:, None] * waves for own in np.eye(len(knots))])
