"""What a calibration leaves in doubt about one cover's index."""

import math
from datetime import timedelta
from functools import lru_cache

import numpy as np

from app.quant.arrays import Floats
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.models.forward_law import mean_response
from app.quant.models.state import State
from app.quant.pricing.fourier import TransformError
from app.quant.pricing.index_law import Underlying
from app.quant.risk.distribution import Distribution
from app.quant.risk.estimation import FitDoubt
from app.valuation.cover import RECENT_INDICES, DatedCover
from app.valuation.market import ParameterSet

# The variance, from one year of record, of the logarithm of a period's fitted spread: for a day, and what a long period
# adds to it. They were measured on simulated records, and `python -m benchmarks.estimation` checks the range.
_SPREAD_VARIANCES = {True: (0.06, 0.45), False: (0.03, 0.01)}  # with a slow factor, and without
_HALF_LONG_DAYS = 90


def fit_doubt(cover: DatedCover, law: Distribution) -> FitDoubt | None:
    """None for a set that was given by hand."""
    assert cover.parameter_set is not None
    return _fit_doubt(cover.parameter_set, cover.state, cover.underlying, law)


@lru_cache(maxsize=RECENT_INDICES)
def _fit_doubt(fitted: ParameterSet, state: State, underlying: Underlying, law: Distribution) -> FitDoubt | None:
    if not (fitted.start and fitted.end):
        return None
    parameters, end = fitted.parameters, underlying.index.end
    days, window = underlying.law.fixings, (fitted.end - fitted.start).days + 1
    response = mean_response(parameters, state, end - timedelta(days=days - 1), end)
    try:
        exposure = underlying.daily_sensitivity() @ response
    except TransformError:  # as if the index were the plain sum of the days
        exposure = response.sum(axis=0) * law.std / np.linalg.norm(underlying.view.exposure(np.ones(days)))
    if parameters.mean_covariance is None:
        covariance = _covariance(fitted.mean_errors, middle=(fitted.start - parameters.origin).days + window / 2)
    else:
        covariance = np.array(parameters.mean_covariance)
    short, long = _SPREAD_VARIANCES[parameters.slow is not None]
    spread_error = math.sqrt((short + long * days / (days + _HALF_LONG_DAYS)) * DAYS_PER_YEAR / window)
    mean_error = math.sqrt(max(float(exposure @ covariance @ exposure), 0.0))
    return FitDoubt(law, mean_error, spread_error, in_law=parameters.mean_covariance is not None)


def _covariance(errors: tuple[float, ...], middle: float) -> Floats:
    """From standard errors alone. A fitted line turns about the window's middle, and the harmonics stand apart."""
    covariance = np.diag(np.square(errors))
    covariance[0, 1] = covariance[1, 0] = -min(middle * errors[1], errors[0]) * errors[1]
    return covariance
