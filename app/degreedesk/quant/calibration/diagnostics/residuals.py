"""Whether the model's day-to-day behaviour is the station's."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_toeplitz, toeplitz
from scipy.special import gammainc, gammainccinv, gammaincinv, ndtr, ndtri

from degreedesk.quant.calibration.dynamics.moments import shock_moments
from degreedesk.quant.calibration.record import previous
from degreedesk.quant.calibration.statistics import sample_autocorrelation, without_gaps
from degreedesk.quant.models.climate import autocorrelation, daily_spread, expected_variance, shock_variances
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

_RESIDUAL_LAGS = 30
_ANOMALY_LAGS = 180
_SHORT_COVERS = (1, 2, 3, 5, 7)
# The paper names no lags; these give its table on Berlin and Paris.
_HURST_LAGS = np.array([1, 2, 3])
_HURST_POWERS = np.array([0.5, 1.0, 1.5, 2.0, 3.0])
_TAILS = np.array([0.001, 0.002, 0.005, 0.01, 0.025])
_PROBABILITIES = np.round(np.concatenate([_TAILS, np.linspace(0.05, 0.95, 19), 1 - _TAILS[::-1]]), 3)


@dataclass(frozen=True)
class Compared:
    observed: float
    model: float


@dataclass(frozen=True)
class Autocorrelation:
    lags: list[int]
    observed: list[float]
    model: list[float]


@dataclass(frozen=True)
class QuantilePlot:
    probabilities: list[float]
    observed: list[float]
    model: list[float]
    normal: list[float]


@dataclass(frozen=True)
class ShortCover:
    days: int
    spread_ratio: float


def standard_anomaly(parameters: Parameters, anomaly: Floats) -> Floats:
    return anomaly / np.resize(daily_spread(parameters), len(anomaly))


def standard_residuals(parameters: Parameters, anomaly: Floats) -> Floats:
    """The error of the model's forecast from the day before, over its standard deviation for that day of the year."""
    correlation = autocorrelation(parameters, np.arange(_RESIDUAL_LAGS + 1))
    weights = solve_toeplitz(correlation[:-1], correlation[1:])
    errors = anomaly - np.convolve(without_gaps(anomaly), np.append(0.0, weights))[: len(anomaly)]
    errors[np.isnan(previous(anomaly))] = np.nan
    return errors / np.resize(np.sqrt(sum(shock_variances(parameters))), len(anomaly))


def residual_autocorrelation(residuals: Floats) -> Autocorrelation:
    observed = sample_autocorrelation(residuals, _RESIDUAL_LAGS)[1:]
    return Autocorrelation(list(range(1, _RESIDUAL_LAGS + 1)), observed.tolist(), [0.0] * _RESIDUAL_LAGS)


def anomaly_autocorrelation(parameters: Parameters, standard: Floats) -> Autocorrelation:
    lags = np.arange(1, _ANOMALY_LAGS + 1)
    observed = sample_autocorrelation(standard, _ANOMALY_LAGS)[1:]
    return Autocorrelation(lags.tolist(), observed.tolist(), autocorrelation(parameters, lags).tolist())


def partial_autocorrelation(correlation: Autocorrelation) -> Autocorrelation:
    """At each lag, the last coefficient of the autoregression of that order, from Yule and Walker's equations."""
    lags = correlation.lags[:_RESIDUAL_LAGS]

    def partial(values: list[float]) -> list[float]:
        return [float(solve_toeplitz([1.0, *values[: lag - 1]], values[:lag])[-1]) for lag in lags]

    return Autocorrelation(lags, partial(correlation.observed), partial(correlation.model))


def short_covers(parameters: Parameters, residuals: Floats, correlation: Autocorrelation) -> list[ShortCover]:
    """The spread of the real forecast errors of the next few days' sum, over the spread that the model expects."""
    longest = max(_SHORT_COVERS)
    covariance = np.nanmean(residuals**2) * toeplitz([1.0, *correlation.observed[: longest - 1]])
    response = np.cumsum(autocorrelation(parameters, np.arange(longest)))
    covers = []
    for days in _SHORT_COVERS:
        weights = response[:days]
        ratio = weights @ covariance[:days, :days] @ weights / (weights @ weights)
        covers.append(ShortCover(days, float(np.sqrt(max(ratio, 0.0)))))
    return covers


def shape(parameters: Parameters, residuals: Floats) -> tuple[Compared, Compared]:
    """Skewness and excess kurtosis."""
    seen = residuals[np.isfinite(residuals)]
    seen = (seen - seen.mean()) / seen.std()
    squares = seen**2
    fast, slow = shock_variances(parameters)
    share, level = fast / (fast + slow), expected_variance(parameters).daily
    moments = shock_moments(parameters.kappa, np.array([parameters.K]), 0)
    leverage = parameters.seasonal_rho(np.arange(float(DAYS_PER_YEAR))) * np.sqrt(parameters.eta2)
    skewness = share**1.5 * leverage * moments.leverage[0, 0] / np.sqrt(level)
    kurtosis = share**2 * (parameters.eta2 * moments.clustering[0, 0] + leverage**2 * moments.feedback[0, 0]) / level
    return (
        Compared(float((squares * seen).mean()), float(skewness.mean())),
        Compared(float((squares**2).mean() - 3), float(kurtosis.mean())),
    )


def quantile_plot(residuals: Floats, skewness: float, kurtosis: float) -> QuantilePlot:
    """The model's residual is taken as a normal whose variance is gamma, as v is, with its skew and kurtosis."""
    observed = np.quantile(residuals[np.isfinite(residuals)], _PROBABILITIES)
    normal = model = ndtri(_PROBABILITIES)
    if kurtosis > 1e-3:
        # The mixture's kurtosis is near 3 spread + 4 skewness^2 / 3, and its skewness near 3 drift spread.
        spread = max(kurtosis - 4 * skewness**2 / 3, kurtosis / 4) / 3
        drift = np.clip(skewness / (3 * spread), -0.9 / np.sqrt(spread), 0.9 / np.sqrt(spread))
        roots = np.linspace(np.cbrt(gammaincinv(1 / spread, 1e-7)), np.cbrt(gammainccinv(1 / spread, 1e-7)), 49)
        variances = spread * ((roots[1:] + roots[:-1]) / 2) ** 3
        levels = np.linspace(-10, 10, 501)
        scores = (levels[:, None] - drift * (variances - 1)) / np.sqrt((1 - drift**2 * spread) * variances)
        model = np.interp(_PROBABILITIES, ndtr(scores) @ np.diff(gammainc(1 / spread, roots**3)), levels)
    return QuantilePlot(_PROBABILITIES.tolist(), observed.tolist(), model.tolist(), normal.tolist())


def hurst(parameters: Parameters, anomaly: Floats) -> Compared:
    """As Gatheral, Jaisson and Rosenbaum (2018) estimate it: the mean of |change|^q over a lag grows as lag^(qH)."""
    changes = [np.abs(anomaly[lag:] - anomaly[:-lag]) for lag in _HURST_LAGS]
    sizes = np.array([(change[np.isfinite(change)] ** _HURST_POWERS[:, None]).mean(axis=1) for change in changes])
    observed = np.polyfit(np.log(_HURST_LAGS), np.log(sizes), 1)[0] / _HURST_POWERS
    model = np.polyfit(np.log(_HURST_LAGS), np.log(1 - autocorrelation(parameters, _HURST_LAGS)), 1)[0] / 2
    return Compared(float(observed.mean()), float(model))
