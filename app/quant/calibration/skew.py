"""rho and the slow factor's skew, set so that days and fortnights lean as the season's own do.

Leverage alone can give a season the wrong skew: a London winter's mild spells are the unsettled ones, yet its long tail
is the cold one. Both skews are linear in rho and in the slow factor's, so one Bayesian regression weighs all three.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from app.quant.arrays import Floats
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.calibration.statistics import moving_means, posterior, without_gaps
from app.quant.models.climate import skew_responses
from app.quant.models.cycle import Cycle, year_design
from app.quant.models.parameters import Parameters

_SPANS = (1, 15)  # days
_LEAST_SEEN = 0.85  # of a span
_LARGEST_SCORE = 5.0  # one wrong reading would otherwise decide the skew
_SCALE_HARMONICS = 3
# Standard deviations of each coefficient, about the rho that leverage gives and about the usual slow skew.
_RHO_DOUBT, _SKEW_DOUBT = 0.3, 0.4
# The slow factor usually leans the way of its season: cold in winter and warm in summer, if there are seasons.
_USUAL_SKEW, _FAINT_SEASONS = 0.6, 2.0  # at midsummer; Celsius
_LARGEST_RHO, _LARGEST_SKEW = 0.95, 2.0


def fit_skew(parameters: Parameters, anomaly: Floats) -> Parameters:
    assert parameters.slow is not None
    design = year_design(1)
    projection = np.linalg.pinv(design)
    responses = np.block(
        [[projection @ (each[:, None] * design) for each in skew_responses(parameters, span)] for span in _SPANS]
    )
    seen, errors = _seasonal_skews(anomaly)
    leverage = [parameters.rho, parameters.rho_sine, parameters.rho_cosine]
    seasons = np.array([sum(parameters.alpha[:1]), sum(parameters.beta[:1])])
    usual = _USUAL_SKEW * seasons / max(float(np.hypot(*seasons)), _FAINT_SEASONS)
    doubts = np.diag(np.repeat([_RHO_DOUBT**2, _SKEW_DOUBT**2], 3))
    best = posterior(np.append(leverage, [0.0, *usual]), doubts, responses, seen, errors)[0]
    rho, skew = _within(best[:3], _LARGEST_RHO), _within(best[3:], _LARGEST_SKEW)
    slow = replace(parameters.slow, skew=skew[0], skew_sine=skew[1], skew_cosine=skew[2])
    return replace(parameters, rho=rho[0], rho_sine=rho[1], rho_cosine=rho[2], slow=slow)


def _seasonal_skews(anomaly: Floats) -> tuple[Floats, Floats]:
    """The level and annual harmonic of each span's skew, and the covariance of their errors."""
    standard = _standardised(anomaly)
    scores = [_standardised(moving_means(standard, span, _LEAST_SEEN)) for span in _SPANS]
    # The third Hermite polynomial has the same mean as the cube, and under half its variance.
    cubes = [score**3 - 3 * score for score in np.clip(scores, -_LARGEST_SCORE, _LARGEST_SCORE)]
    cycles = [Cycle.fit(cube, 1) for cube in cubes]
    scatter = np.array([cube - cycle.over(len(cube)) for cube, cycle in zip(cubes, cycles, strict=True)])
    # Fifths of a year are all but independent, and there are enough of them on a short record.
    blocks = without_gaps(scatter).reshape(len(_SPANS), -1, DAYS_PER_YEAR // 5).sum(axis=2)
    blocks /= np.maximum(np.isfinite(scatter).sum(axis=1, keepdims=True), 1)
    # A few years may agree by luck, but no record knows its skew better than a normal one would.
    least = block_diag(
        *[6 * span / max(np.isfinite(each).sum(), 1) for span, each in zip(_SPANS, scatter, strict=True)]
    )
    errors = blocks @ blocks.T
    errors += np.maximum(least - errors, 0.0) * np.eye(len(_SPANS))
    return np.concatenate([cycle.coefficients for cycle in cycles]), np.kron(errors, np.diag([1.0, 2.0, 2.0]))


def _standardised(values: Floats) -> Floats:
    return values / np.sqrt(np.maximum(Cycle.fit(values**2, _SCALE_HARMONICS).at_least(0.1).over(len(values)), 1e-12))


def _within(cycle: Floats, bound: float) -> list[float]:
    """A level and harmonic, scaled to stay within the bound all year."""
    return (cycle * bound / max(abs(cycle[0]) + np.hypot(*cycle[1:]), bound) + 0.0).tolist()
