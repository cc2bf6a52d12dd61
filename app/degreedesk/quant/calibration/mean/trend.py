"""A station's trend weighed against what is usual. Thirty years alone give a slope only to about half its size."""

from dataclasses import replace

import numpy as np

from degreedesk.quant.calibration.mean.regression import least_squares
from degreedesk.quant.calibration.mean.wander import krige
from degreedesk.quant.calibration.statistics import posterior, without_gaps
from degreedesk.quant.models.climate import TREND_SPREAD, USUAL_TREND, covariance_of_sums
from degreedesk.quant.models.parameters import Parameters, Wander
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DECADE
from degreedesk.warnings import ResultWarning, WarningCode

_SEASONAL_SPREAD = 0.1  # Celsius a decade: how the trends of a station's seasons differ
_UNUSUAL = 3.0  # standard deviations


def weigh_trend(
    parameters: Parameters, values: Floats, shrunk: bool, seasonal: bool, wander: Wander | None
) -> tuple[Parameters, list[ResultWarning]]:
    """The mean and its covariance, refitted with normal priors: on a `shrunk` trend, a `seasonal` one and a wander."""
    parameters = replace(parameters, seasonal_trend=(0.0, 0.0) if seasonal else None)
    influence = least_squares(parameters.design(np.arange(float(len(values)))), values)[1]
    measured, covariance = without_gaps(values) @ influence, covariance_of_sums(parameters, influence)
    fitted, uncertainty = krige(parameters, values, wander) if wander else (measured, covariance)
    count, line = len(parameters.alpha), len(measured)
    priors = [(1, USUAL_TREND, TREND_SPREAD)] if shrunk else []
    if seasonal:
        priors += [(place, 0.0, _SEASONAL_SPREAD) for place in (line - 2, line - 1)]
    if priors:
        places, usual, spreads = map(np.array, zip(*priors, strict=True))
        fitted, uncertainty = posterior(
            fitted, uncertainty, DECADE * np.eye(len(fitted))[places], usual, np.diag(spreads**2)
        )
    alpha0, beta0, *waves = fitted[:line].tolist()
    weighed = replace(
        parameters,
        alpha0=alpha0,
        beta0=beta0,
        alpha=tuple(waves[:count]),
        beta=tuple(waves[count : 2 * count]),
        seasonal_trend=(waves[-2], waves[-1]) if seasonal else None,
        wander=wander and replace(wander, level=float(fitted[-1])),
        mean_covariance=tuple(map(tuple, ((uncertainty + uncertainty.T) / 2).tolist())),
    )
    own, error = DECADE * measured[1], DECADE * np.sqrt(covariance[1, 1])
    if not shrunk or abs(own - USUAL_TREND) < _UNUSUAL * np.hypot(error, TREND_SPREAD):
        return weighed, []
    message = (
        f"The station's own trend is {own:+.2f} ± {error:.2f} C a decade, far from the usual {USUAL_TREND:+g}, and "
        f"was shrunk to {DECADE * beta0:+.2f}. The station may have moved. If its trend is real, calibrate with the "
        "`trend` `linear`."
    )
    return weighed, [ResultWarning(WarningCode.UNUSUAL_TREND, message)]
