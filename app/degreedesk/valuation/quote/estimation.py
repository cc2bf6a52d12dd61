"""What a calibration leaves uncertain about a contract's index."""

import math
from datetime import timedelta

import numpy as np

from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.engines.joint.basket import ModelledBasket
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.models.forward import mean_response
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR
from degreedesk.quant.risk.estimation import ParameterUncertainty
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg

# The variance, from one year of record, of the logarithm of a period's fitted spread: for a day, and what a long period
# adds to it. They were measured on simulated records, and `python -m benchmarks.estimation` checks the range.
_SPREAD_VARIANCES = {True: (0.06, 0.45), False: (0.03, 0.01)}  # with a slow factor, and without
_HALF_LONG_DAYS = 90
_PATH_CORRELATION = 0.6  # of a spell or an extreme with the sum of its period's days
_uncertainty_of = cached_on_argument(ParameterUncertainty)


@cached_on_argument
def parameter_uncertainty(result: PricingResult, contract: ResolvedContract) -> ParameterUncertainty | None:
    """None if any set was given by hand."""
    distribution = result.distribution
    legs, weights = list(contract.open), np.array(list(contract.open.values()))
    if not all(leg.parameter_set and leg.parameter_set.start for leg in legs):
        return None
    is_included = all(leg.parameters.mean_covariance is not None for leg in legs)
    if len(legs) == 1:
        size = abs(weights[0])
        mean_error, spread_error = _errors(contract.first, distribution.std / size)
        return _uncertainty_of(distribution, size * mean_error, spread_error, is_included)
    assert isinstance(contract.underlying, ModelledBasket)
    # Stations were fitted on the same years' weather, so their errors go together as their indices do.
    stds = np.sqrt(contract.underlying.covariance.diagonal())
    means, spreads = np.array(list(map(_errors, legs, stds))).T
    shares = weights * means / np.where(stds > 0, stds, 1.0)
    mean_error = math.sqrt(max(shares @ contract.underlying.covariance @ shares, 0.0))
    # However the correlations are out, the basket's spread is as good as its own months make it, two a year.
    by_months = 1 / math.sqrt(2 * 2 * contract.stations.dependence.least_years.min())
    return ParameterUncertainty(
        distribution, mean_error, max(np.average(spreads, weights=np.abs(weights)), by_months), is_included
    )


def _errors(leg: ResolvedLeg, index_std: float) -> tuple[float, float]:
    """Of one station's expected index, and of the logarithm of its spread."""
    fitted, parameters, underlying = leg.parameter_set, leg.parameters, leg.underlying
    assert fitted and fitted.start and fitted.end
    days, window = underlying.forward.fixings, (fitted.end - fitted.start).days + 1
    if (exposure := _exposure(underlying)) is None:  # by regression on the plain sum of the days
        slope = index_std / np.linalg.norm(underlying.view.exposure(underlying.forward.scale))
        exposure = _response(underlying).sum(axis=0) * slope * (1.0 if underlying.index.is_sum else _PATH_CORRELATION)
    if parameters.mean_covariance is None:
        covariance = _covariance(fitted.mean_errors, middle=(fitted.start - parameters.origin).days + window / 2)
    else:
        covariance = np.array(parameters.mean_covariance)
    short, long = _SPREAD_VARIANCES[parameters.slow is not None]
    spread_error = math.sqrt((short + long * days / (days + _HALF_LONG_DAYS)) * DAYS_PER_YEAR / window)
    return math.sqrt(max(float(exposure @ covariance @ exposure), 0.0)), spread_error


@cached_on_argument
def _exposure(underlying: ModelledIndex) -> Floats | None:
    """Of the expected index, to each of the mean's coefficients, where that is known exactly."""
    sensitivity = underlying.daily_sensitivity()
    return None if sensitivity is None else sensitivity @ _response(underlying)


def _response(underlying: ModelledIndex) -> Floats:
    end, forward, model = underlying.index.end, underlying.forward, underlying.model
    first = end - timedelta(days=forward.fixings - 1)
    return forward.scale[:, None] * mean_response(model.parameters, model.state, first, end)


def _covariance(errors: tuple[float, ...], middle: float) -> Floats:
    """From standard errors alone. A fitted line turns about the window's middle, and the harmonics stand apart."""
    covariance = np.diag(np.square(errors))
    covariance[0, 1] = covariance[1, 0] = -min(middle * errors[1], errors[0]) * errors[1]
    return covariance
