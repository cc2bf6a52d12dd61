"""A day shape under which the model's days, slow factor and all, have the station's quantiles."""

from dataclasses import replace

import numpy as np
from scipy import special

from degreedesk.quant.calibration.shape.quantiles import around_each_month
from degreedesk.quant.calibration.statistics import posterior
from degreedesk.quant.models import day_shape
from degreedesk.quant.models.climate import daily_spread, factor_variances
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats

_SCORES = np.linspace(-2.75, 2.75, 12)
_DAYS_ALIKE = 2.5  # that count as one independent day
_USUAL, _PRIOR_STDS = np.array([0.0, 0.6, 0.0]), np.array([0.3, 1.0, 0.7])  # of lean, shoulder and tilt
_FREE = 0.3  # the uncertainty about a month's own level and spread, which are no matter of its shape
_ROUNDS, _NUDGE = 3, 1e-3
_SLOW_SCORES, _SLOW_WEIGHTS = np.polynomial.hermite_e.hermegauss(12)
_GRID = np.linspace(-8.0, 8.0, 161)


def fit_day_shape(parameters: Parameters, anomaly: Floats) -> Parameters:
    """`anomaly` holds whole years of days from the origin."""
    assert parameters.slow is not None
    fast, slow = factor_variances(parameters)
    shares = (slow / (fast + slow))[day_shape.MONTH_MIDDLES.astype(int)]
    months = around_each_month(anomaly / np.resize(daily_spread(parameters), len(anomaly)))
    shapes = map(_fit_month, months, shares, parameters.slow.curvature(day_shape.MONTH_MIDDLES))
    return replace(parameters, day_shape=tuple(shapes))


def _fit_month(days: Floats, slow_share: float, curvature: float) -> tuple[float, ...]:
    """By Gauss and Newton's method under a normal prior, on the normal scores of the sample's quantiles."""
    chances, densities = special.ndtr(_SCORES), np.exp(-(_SCORES**2) / 2) / np.sqrt(2 * np.pi)
    quantiles = np.quantile((days - days.mean()) / (days.std() or 1.0), chances, method="median_unbiased")
    errors = (np.minimum.outer(chances, chances) - np.outer(chances, chances)) / np.outer(densities, densities)
    errors = errors * _DAYS_ALIKE / len(days) + _FREE**2 * (1 + np.outer(_SCORES, _SCORES))
    slow = np.sqrt(1 - 2 * curvature**2) * _SLOW_SCORES + curvature * (_SLOW_SCORES**2 - 1)
    left_to_fast = (quantiles[:, None] - np.sqrt(slow_share) * slow) / np.sqrt(1 - slow_share)

    def scores_under(shapes: Floats) -> Floats:
        curves = day_shape.standardised(shapes) @ day_shape.basis(_GRID)
        below = special.ndtr([np.interp(left_to_fast, curve, _GRID) for curve in curves])
        return special.ndtri((below @ _SLOW_WEIGHTS / _SLOW_WEIGHTS.sum()).clip(1e-9, 1 - 1e-9))

    shape = _USUAL
    for _ in range(_ROUNDS):
        here, *nudged = scores_under(shape + _NUDGE * np.eye(day_shape.TERMS + 1, day_shape.TERMS, -1))
        slopes = (np.array(nudged) - here).T / _NUDGE
        shape = _rising(posterior(_USUAL, np.diag(_PRIOR_STDS**2), slopes, _SCORES - here + slopes @ shape, errors)[0])
    return tuple(shape.tolist())


def _rising(shape: Floats) -> Floats:
    """Drawn back towards a straight line, as far as it must be to rise everywhere."""
    shapes = np.linspace(0.0, 1.0, 41)[:, None] * shape
    return shapes[np.logical_and.accumulate(day_shape.least_slopes(shapes) > day_shape.LEAST_SLOPE)][-1] + 0.0
