"""Regressions and lagged products on series with gaps."""

import numpy as np

from degreedesk.quant.numerics.arrays import Floats


def regress(regressors: Floats, target: Floats) -> Floats:
    """Least squares over the rows with no gap."""
    complete = np.isfinite(target + regressors @ np.ones(regressors.shape[1]))
    regressors = regressors[complete]
    gram = regressors.T @ regressors
    # Scaled, because a column of days is four orders of magnitude above a column of sines.
    scale = np.sqrt(np.maximum(np.diag(gram), np.finfo(float).tiny))
    return np.linalg.lstsq(gram / np.outer(scale, scale), target[complete] @ regressors / scale)[0] / scale


def without_gaps(values: Floats) -> Floats:
    """Zero in each gap, where it adds nothing to a sum."""
    return np.where(np.isnan(values), 0.0, values)


def lagged_sums(earlier: np.ndarray, later: np.ndarray, lags: int) -> Floats:
    """The sum of earlier[t] later[t + h] for each h from 0 to `lags`; neither series has a gap."""
    return np.correlate(np.concatenate([later, np.zeros(lags, later.dtype)]), earlier)


def pair_counts(values: Floats, lags: int) -> Floats:
    """How many pairs of observed days lie h apart, for each h from 0 to `lags`; never under 1, to divide by."""
    seen = np.isfinite(values).astype(np.float32)  # exact for any count of days, and twice as fast
    return np.maximum(lagged_sums(seen, seen, lags), 1.0, dtype=np.float64)


def sample_autocorrelation(values: Floats, lags: int) -> Floats:
    """For lags 0 to `lags`, of a series whose mean is zero."""
    filled = without_gaps(values)
    covariance = lagged_sums(filled, filled, lags) / pair_counts(values, lags)
    return covariance / covariance[0]


def credible_share(estimate: Floats, variance: float) -> float:
    """How much of a noisy vector to believe, when its squared error is expected to be `variance`.

    This is empirical Bayes shrinkage (Efron and Morris, 1973).
    """
    size = float(estimate @ estimate)
    return 1 - variance / size if size > variance else 0.0


def moving_means(values: Floats, days: int, least_seen: float) -> Floats:
    """Over an odd number of days centred on each; a gap unless more than that share of them is observed."""

    def means(of: np.ndarray) -> Floats:
        totals = np.cumsum(np.pad(of, (days // 2 + 1, days // 2)))
        return (totals[days:] - totals[:-days]) / days

    seen = means(np.isfinite(values))
    return means(without_gaps(values)) / np.where(seen > least_seen, seen, np.nan)


def posterior(mean: Floats, covariance: Floats, rows: Floats, seen: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """A normal vector's mean and covariance, once `rows` times it is `seen` with errors of that covariance."""
    gain = np.linalg.solve(rows @ covariance @ rows.T + errors, rows @ covariance).T
    left = covariance - gain @ rows @ covariance
    return mean + gain @ (seen - rows @ mean), (left + left.T) / 2
