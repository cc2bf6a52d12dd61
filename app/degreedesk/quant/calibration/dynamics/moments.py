"""A consistent estimator of K, eta2 and rho, from the moments of daily shocks.

With x a day's shock over its seasonal standard deviation, the variance's own noise shows in the kurtosis of x and in
the autocovariances of x^2, which fade at the rate K; rho shows in the covariances of x with later x^2. Given K, the
model's values of all these are linear in eta2 and in rho eta, so K alone needs a search.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import exprel

from degreedesk.quant.calibration import statistics
from degreedesk.quant.calibration.record import previous
from degreedesk.quant.models.cycle import Cycle, year_design
from degreedesk.quant.models.parameters import LARGEST_ETA2
from degreedesk.quant.models.seasonality import scaled_within
from degreedesk.quant.numerics.arrays import Floats

_LAGS = 40
# Above 2 a day, variance is new every day, and daily data cannot tell one K from another.
_RATES = np.geomspace(0.02, 2.0, 161)
# Real shocks are correlated over two or three days, which would pass for clustered variance.
_WHITENING_LAGS = 3
# One wrong reading would otherwise decide the kurtosis.
_LARGEST_SHOCK = 7.0
_SCALE_HARMONICS = 4
# In standard errors, of the best of the rates: about one Gaussian record in a hundred passes by chance.
_LEAST_EVIDENCE = 3.0
LARGEST_RHO = 0.95
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class MomentFit:
    """`rho` is the correlation through the year, with one harmonic: `measured_rho` as far as it is to be believed."""

    K: float
    eta2: float
    rho: Cycle
    measured_rho: Cycle


@dataclass(frozen=True, eq=False)
class ShockMoments:
    """Cumulants of x where E[v] = 1, a row a value of K and a column a lag h, from 0.

    Cov(x[t], x[t+h]^2) is rho eta `leverage`. Cov(x[t]^2, x[t+h]^2), less the normal distribution's 2 at lag 0, is
    eta2 `clustering` + (rho eta)^2 `feedback`.
    """

    leverage: Floats
    clustering: Floats
    feedback: Floats


def shock_moments(kappa: float, rates: Floats, lags: int) -> ShockMoments:
    """Exact for a day's step of X from zero, with v stationary: each moment solves a linear equation in the last."""
    K = rates[:, None]
    time, weights = np.append((_NODES + 1) / 2, 1.0), np.append(_NODE_WEIGHTS / 2, 0.0)

    def gathered(rate: Floats) -> Floats:
        return time * exprel(-rate * time)

    shock = exprel(-2 * kappa)
    # A later day's squared shock responds to v at the end of this day by:
    response = np.exp(-K * np.arange(lags)) * np.exp(-2 * kappa) * exprel(2 * kappa - K) / shock

    def by_lag(with_variance: Floats, order: int, ways: int) -> Floats:
        own = ways * (with_variance * np.exp(-order * kappa * (1 - time))) @ weights / shock
        return np.column_stack([own, with_variance[:, -1:] * response]) / shock ** (order / 2 - 1)

    return ShockMoments(
        leverage=by_lag(gathered(kappa + K), 3, 3),
        clustering=by_lag(gathered(2 * kappa + K) / (2 * K), 4, 6),
        feedback=by_lag(2 * (gathered(kappa + K) - gathered(2 * kappa + K)) / kappa, 4, 6),
    )


def fit_moments(anomaly: Floats, kappa: float, expected: Cycle, fast_share: Floats) -> MomentFit | None:
    """None where the variance cannot be told from its seasonal mean, so that K and rho mean nothing.

    `expected` is E[v], and `fast_share` the part of a day's shock variance that v drives, by day of the year.
    """
    shocks = _standard_shocks(anomaly)
    days = len(shocks)
    # Rescaled so that the moments are those of a process with E[v] = 1, whatever the season.
    scale = np.resize(np.sqrt(expected.daily) / fast_share, days)
    squares = statistics.without_gaps(shocks**2 - 1) * scale
    signed = statistics.without_gaps(shocks) / np.resize(np.sqrt(fast_share), days)
    pairs = statistics.pair_counts(shocks, _LAGS)
    normal_part = 2 * scale**2 @ np.isfinite(shocks) / pairs[0]
    clustering = statistics.lagged_sums(squares, squares, _LAGS) / pairs
    square_variance = clustering[0]
    clustering[0] -= normal_part
    clustering_weight = pairs / square_variance**2
    # The sample kurtosis has six times the variance of an autocovariance of squares.
    clustering_weight[0] /= 6
    # A shock's own skew has other causes than rho, so lag 0 is left out.
    leverage_weight = np.append(0.0, pairs[1:]) / (square_variance * (signed @ signed) / pairs[0])
    seasons = (year_design(1) * [1.0, 2.0, 2.0]).T
    leverage = (
        np.array([statistics.lagged_sums(signed * np.resize(season, days), squares, _LAGS) for season in seasons])
        / pairs
    )

    model = shock_moments(kappa, _RATES, _LAGS)
    leverage_precision = model.leverage**2 @ leverage_weight
    slopes = (model.leverage * leverage_weight) @ leverage.T / leverage_precision[:, None]
    mean_square_slope = slopes**2 @ np.array([1.0, 0.5, 0.5])
    unexplained = clustering - mean_square_slope[:, None] * model.feedback
    precision = model.clustering**2 @ clustering_weight
    eta2 = np.maximum((model.clustering * unexplained) @ clustering_weight / precision, 0.0)
    misfit = (unexplained - eta2[:, None] * model.clustering) ** 2 @ clustering_weight
    best = int(np.argmin(misfit - mean_square_slope * leverage_precision))
    if eta2[best] * np.sqrt(precision[best]) < _LEAST_EVIDENCE:
        return None
    measured = slopes[best] / np.sqrt(eta2[best])
    rho = _believed(measured, 1 / (leverage_precision[best] * eta2[best]))
    return MomentFit(float(_RATES[best]), min(float(eta2[best]), LARGEST_ETA2), Cycle(rho), Cycle(measured))


def _believed(measured: Floats, variance: float) -> Floats:
    """rho's level and harmonic, shrunk; `variance` is the level's, and half that of the sine or the cosine."""
    harmonic = measured[1:] * statistics.credible_share(measured[1:], 4 * variance)
    # On real weather a constant rho did not help out of sample, and was mostly what was left of seasons pulling apart.
    level = measured[0] * statistics.credible_share(measured[:1], variance + float(harmonic @ harmonic) / 2)
    return scaled_within(np.append(level, harmonic), LARGEST_RHO)


def _standard_shocks(anomaly: Floats) -> Floats:
    """What the days before do not predict, over its seasonal standard deviation."""
    correlation = statistics.sample_autocorrelation(anomaly, _WHITENING_LAGS)
    weights = np.linalg.lstsq(toeplitz(correlation[:-1]), correlation[1:])[0]
    shocks = anomaly - sum(weight * previous(anomaly, lag) for lag, weight in enumerate(weights, 1))
    # Just after a gap there is only the day before to go on.
    shocks = np.where(np.isnan(shocks), anomaly - correlation[1] * previous(anomaly), shocks)
    shocks /= np.sqrt(Cycle.fit(shocks**2, _SCALE_HARMONICS).at_least(0.1).over(len(shocks)))
    shocks = np.clip(shocks, -_LARGEST_SHOCK, _LARGEST_SHOCK)
    return shocks / np.sqrt(np.nanmean(shocks**2))
