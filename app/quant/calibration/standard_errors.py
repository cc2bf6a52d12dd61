"""Standard errors of a fitted model's parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.quant.calibration.fit import Fit
from app.quant.calibration.options import Trend
from app.quant.models.parameters import Parameters, SlowFactor

_GROUPS = 12


@dataclass(frozen=True)
class StandardErrors:
    """Laid out as Parameters are. None marks a value that was fixed rather than estimated."""

    alpha0: float
    beta0: float | None
    alpha: tuple[float, ...]
    beta: tuple[float, ...]
    kappa: float
    gamma0: float
    gamma: tuple[float, ...]
    delta: tuple[float, ...]
    K: float | None
    eta2: float | None
    rho: float | None
    rho_sine: float | None
    rho_cosine: float | None
    slow: SlowFactor | None


def standard_errors(fit: Fit) -> StandardErrors:
    """The mean's come from the model's own covariance. The rest are refitted with each twelfth of the record left out
    (a block jackknife), which holds whatever the dependence between days and between the estimator's stages."""
    parameters, anomaly = fit.parameters, fit.fitter.mean.anomaly
    covariance = parameters.mean_covariance or fit.fitter.mean.covariance(parameters)
    alpha0, beta0, *waves = np.sqrt(np.diag(covariance)).tolist()

    refits = []
    for group in np.array_split(np.flatnonzero(np.isfinite(anomaly)), _GROUPS):
        rest = anomaly.copy()
        rest[group] = np.nan
        refits.append(fit.fitter.fit(rest, fit.options.estimator))
    every = [refit.parameters for refit in refits]
    # A refit that fell back to another estimator, or to Gaussian shocks, has no K or rho to compare.
    alike = [refit.parameters for refit in refits if refit.estimator is fit.options.estimator and refit.parameters.eta2]

    def volatility(name: str, estimated: bool = True) -> float | None:
        return _jackknife(alike, name) if estimated and parameters.eta2 and len(alike) > _GROUPS // 2 else None

    slows = [refit.slow for refit in every if refit.slow is not None]
    seasonal_rho = bool(parameters.rho_sine or parameters.rho_cosine)
    return StandardErrors(
        alpha0=alpha0,
        beta0=beta0 if fit.options.trend is Trend.LINEAR else None,
        alpha=tuple(waves[: len(waves) // 2]),
        beta=tuple(waves[len(waves) // 2 :]),
        **_rate_and_variance(every),
        K=volatility("K"),
        eta2=volatility("eta2"),
        rho=volatility("rho"),
        rho_sine=volatility("rho_sine", seasonal_rho),
        rho_cosine=volatility("rho_cosine", seasonal_rho),
        slow=SlowFactor(**_rate_and_variance(slows)) if slows else None,
    )


def _rate_and_variance(refits: list[Parameters] | list[SlowFactor]) -> dict[str, Any]:
    return {name: _jackknife(refits, name) for name in ("kappa", "gamma0", "gamma", "delta")}


def _jackknife(refits: list[Parameters] | list[SlowFactor], name: str) -> Any:
    values = np.array([getattr(refit, name) for refit in refits])
    errors = np.sqrt((_GROUPS - 1) * values.var(axis=0)).tolist()
    return tuple(errors) if isinstance(errors, list) else errors
