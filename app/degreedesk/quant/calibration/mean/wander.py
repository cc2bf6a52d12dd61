"""How far the summers lie off their line. They drift for decades, so the latest ones say the most about the next.

Out of sample, the other seasons do not: their level is foretold as well by the line alone.
"""

from datetime import date

import numpy as np

from degreedesk.quant.calibration.mean.regression import least_squares
from degreedesk.quant.calibration.statistics import posterior, without_gaps
from degreedesk.quant.models.climate import covariance_of_sums
from degreedesk.quant.models.parameters import Parameters, Wander
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

_YEARS = 10.0
_SPREAD = 0.6  # Celsius
_KNOTS = np.array([0.0, 3, 6, 10, 15, 21, 30, 45, 70, 100])  # years back; between them the wander is taken as straight
_UNSEEN = 1e-6  # a sum of squares, for each day of the record


def usual_wander(day: date) -> Wander:
    """Before any record is read."""
    return Wander(day, 0.0, _YEARS, _SPREAD)


def krige(parameters: Parameters, values: Floats, wander: Wander) -> tuple[Floats, Floats]:
    """The line's coefficients and then the last day's wander, with their covariance. `parameters` have no wander.

    What least squares leave shows how the level has wandered, and so how much of their line is wander.
    """
    time, seen = np.arange(float(len(values))), np.isfinite(values)
    basis, influence = least_squares(parameters.design(time), values)
    back = (time[seen][-1] - time) / DAYS_PER_YEAR
    knots = _KNOTS[: _KNOTS.searchsorted(back[seen].max()) + 1]
    shapes = np.column_stack([np.interp(back, knots, own) for own in np.eye(len(knots))])
    shapes *= (seen * parameters.summer_weight(time))[:, None]
    left = shapes - basis @ (basis.T @ shapes)
    sizes, axes = np.linalg.eigh(left.T @ left)
    shown = sizes > _UNSEEN * len(values)
    sums = np.hstack([influence, left @ (axes[:, shown] / np.sqrt(sizes[shown]))])

    # The unknowns are the last day's wander, and what weather and wander have added to each of those sums.
    prior = wander.spread**2 * np.exp(-np.abs(np.subtract.outer(knots, knots)) / wander.years)
    by_wander = np.vstack([np.eye(1, len(knots)), sums.T @ shapes])
    covariance = by_wander @ prior @ by_wander.T
    covariance[1:, 1:] += covariance_of_sums(parameters, sums)
    line, leftovers = np.split(without_gaps(values) @ sums, [influence.shape[1]])
    last, in_line, in_leftovers = np.split(np.eye(len(covariance)), [1, 1 + len(line)])
    exactly = np.zeros((len(leftovers), len(leftovers)))
    added, uncertainty = posterior(np.zeros(len(covariance)), covariance, in_leftovers, leftovers, exactly)
    wanted = np.vstack([-in_line, last])
    return np.append(line, 0.0) + wanted @ added, wanted @ uncertainty @ wanted.T
