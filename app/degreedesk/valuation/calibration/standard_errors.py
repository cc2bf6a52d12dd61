"""Standard errors of a fitted model's parameters."""

from typing import Any

import numpy as np

from degreedesk.quant.calibration.fit import Fit
from degreedesk.quant.calibration.options import Estimator, Model, Trend
from degreedesk.quant.models.parameters import Parameters, SlowFactor
from degreedesk.schemas.calibrations.parameters import SlowFactorErrors, StandardErrorsOut

_GROUPS = 12


def standard_errors(fit: Fit) -> StandardErrorsOut:
    """The mean's come from the model's own covariance. The rest are refitted with each twelfth of the record left out
    (a block jackknife: Künsch, 1989), which holds whatever the dependence between days and between stages."""
    parameters, anomaly = fit.parameters, fit.fitter.mean.anomaly
    covariance = parameters.mean_covariance or fit.fitter.mean.covariance(parameters)
    alpha0, beta0, *waves = np.sqrt(np.diag(covariance)).tolist()
    count = len(parameters.alpha)

    refits = []
    for group in np.array_split(np.flatnonzero(np.isfinite(anomaly)), _GROUPS):
        rest = anomaly.copy()
        rest[group] = np.nan
        refits.append(fit.fitter.fit(rest, fit.options.estimator))
    every = [refit.parameters for refit in refits]
    slows = [refit.slow for refit in every if refit.slow is not None]
    # A refit that fell back to another estimator, or to Gaussian shocks, has no K or rho to compare.
    alike = [refit for refit in refits if refit.estimator is fit.options.estimator and refit.parameters.eta2]
    K = eta2 = rho = rho_sine = rho_cosine = None
    # Under a day shape they are of the variance that was measured, and then set aside.
    if (parameters.eta2 or parameters.day_shape) and len(alike) > _GROUPS // 2:
        K, eta2 = (_jackknife([getattr(refit.parameters, name) for refit in alike]) for name in ("K", "eta2"))
        # Of rho as measured: one that was shrunk to zero in every refit is not thereby known exactly.
        rho, *harmonic = _jackknife([refit.measured_rho.coefficients for refit in alike])
        if fit.options.model is Model.TWO_FACTOR and fit.options.estimator is Estimator.MOMENTS:
            rho_sine, rho_cosine = harmonic
    return StandardErrorsOut(
        alpha0=alpha0,
        beta0=None if fit.options.trend is Trend.NONE else beta0,
        alpha=waves[:count],
        beta=waves[count : 2 * count],
        **_rate_and_variance(every),
        K=K,
        eta2=eta2,
        rho=rho,
        rho_sine=rho_sine,
        rho_cosine=rho_cosine,
        slow=SlowFactorErrors(**_rate_and_variance(slows)) if parameters.slow and parameters.slow.gamma0 else None,
        seasonal_trend=waves[2 * count : 2 * count + 2] if parameters.seasonal_trend else None,
    )


def _rate_and_variance(refits: list[Parameters] | list[SlowFactor]) -> dict[str, Any]:
    return {
        name: _jackknife([getattr(each, name) for each in refits]) for name in ("kappa", "gamma0", "gamma", "delta")
    }


def _jackknife(estimates: list[Any]) -> Any:
    """Of numbers, or of sequences of them. A number that never moves is held by a limit, and has no error to give."""
    errors = np.sqrt((_GROUPS - 1) * np.var(estimates, axis=0)).tolist()
    return errors if isinstance(errors, list) or np.ptp(estimates) > 0 else None
