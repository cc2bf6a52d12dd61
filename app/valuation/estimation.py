"""What a calibration leaves in doubt about one cover's index."""

import math
from contextlib import suppress
from datetime import timedelta

import numpy as np

from app.quant.arrays import Floats
from app.quant.caching import kept_on_first
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.models.forward_law import mean_response
from app.quant.models.parameters import Parameters
from app.quant.models.state import State
from app.quant.portfolio.basket import Basket
from app.quant.pricing.fourier import TransformError
from app.quant.pricing.index_law import Underlying
from app.quant.risk.distribution import Distribution
from app.quant.risk.estimation import FitDoubt
from app.valuation.basket import DatedBasket
from app.valuation.cover import DatedCover

# The variance, from one year of record, of the logarithm of a period's fitted spread: for a day, and what a long period
# adds to it. They were measured on simulated records, and `python -m benchmarks.estimation` checks the range.
_SPREAD_VARIANCES = {True: (0.06, 0.45), False: (0.03, 0.01)}  # with a slow factor, and without
_HALF_LONG_DAYS = 90
_PATH_CORRELATION = 0.6  # of a spell or an extreme with the sum of its period's days
_doubt_of = kept_on_first(FitDoubt)


def fit_doubt(basket: DatedBasket, law: Distribution) -> FitDoubt | None:
    """None if any set was given by hand."""
    covers, weights = list(basket.open), np.array(list(basket.open.values()))
    if not all(cover.parameter_set and cover.parameter_set.start for cover in covers):
        return None
    in_law = all(cover.parameters.mean_covariance is not None for cover in covers)
    if len(covers) == 1:
        size = abs(weights[0])
        mean_error, spread_error = _errors(basket.first, law.std / size)
        return _doubt_of(law, size * mean_error, spread_error, in_law)
    assert isinstance(basket.underlying, Basket)
    # Stations were fitted on the same years' weather, so their errors go together as their indices do.
    stds = np.sqrt(basket.underlying.covariance.diagonal())
    means, spreads = np.array(list(map(_errors, covers, stds))).T
    shares = weights * means / np.where(stds > 0, stds, 1.0)
    mean_error = math.sqrt(max(shares @ basket.underlying.covariance @ shares, 0.0))
    # However the correlations are out, the basket's spread is as good as its own months make it, two a year.
    by_months = 1 / math.sqrt(2 * 2 * basket.stations.dependence.least_years.min())
    return FitDoubt(law, mean_error, max(np.average(spreads, weights=np.abs(weights)), by_months), in_law)


def _errors(cover: DatedCover, index_std: float) -> tuple[float, float]:
    """Of one station's expected index, and of the logarithm of its spread."""
    fitted, parameters, underlying = cover.parameter_set, cover.parameters, cover.underlying
    assert fitted and fitted.start and fitted.end
    days, window = underlying.law.fixings, (fitted.end - fitted.start).days + 1
    exposure = None
    if underlying.is_sum:
        with suppress(TransformError):
            exposure = _exposure(underlying, parameters, cover.state)
    if exposure is None:  # by regression on the plain sum of the days
        slope = index_std / np.linalg.norm(underlying.view.exposure(underlying.law.scale))
        exposure = _response(underlying, parameters, cover.state).sum(axis=0) * slope
        exposure *= 1.0 if underlying.is_sum else _PATH_CORRELATION
    if parameters.mean_covariance is None:
        covariance = _covariance(fitted.mean_errors, middle=(fitted.start - parameters.origin).days + window / 2)
    else:
        covariance = np.array(parameters.mean_covariance)
    short, long = _SPREAD_VARIANCES[parameters.slow is not None]
    spread_error = math.sqrt((short + long * days / (days + _HALF_LONG_DAYS)) * DAYS_PER_YEAR / window)
    return math.sqrt(max(float(exposure @ covariance @ exposure), 0.0)), spread_error


@kept_on_first
def _exposure(underlying: Underlying, parameters: Parameters, state: State) -> Floats:
    """Of the expected index, to each of the mean's coefficients."""
    return underlying.daily_sensitivity() @ _response(underlying, parameters, state)


def _response(underlying: Underlying, parameters: Parameters, state: State) -> Floats:
    end, law = underlying.index.end, underlying.law
    return law.scale[:, None] * mean_response(parameters, state, end - timedelta(days=law.fixings - 1), end)


def _covariance(errors: tuple[float, ...], middle: float) -> Floats:
    """From standard errors alone. A fitted line turns about the window's middle, and the harmonics stand apart."""
    covariance = np.diag(np.square(errors))
    covariance[0, 1] = covariance[1, 0] = -min(middle * errors[1], errors[0]) * errors[1]
    return covariance
