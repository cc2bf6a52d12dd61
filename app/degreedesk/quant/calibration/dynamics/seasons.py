"""How long the weather lasts in each season: kappa and the slow share of the variance, through the year.

Changes from day to day say most about kappa, and monthly means about the slow share. Each moves the other's measure.
"""

import numpy as np

from degreedesk.quant.calibration.record import previous
from degreedesk.quant.calibration.statistics import credible_share, moving_means, without_gaps
from degreedesk.quant.models.cycle import Cycle, year_design
from degreedesk.quant.models.parameters import KAPPA_HARMONICS
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

MONTH = 31
_LEAST_YEARS = 5
_LARGEST_LOG_KAPPA = 0.7  # either way


def fit_seasons(
    standard: Floats, share: float, kappa: float, slow_kappa: float, with_kappa: bool
) -> tuple[Cycle, Cycle]:
    """The slow share and log kappa, about the whole year's. `standard` is the anomaly over its seasonal spread."""
    monthly = moving_means(standard, MONTH, least_seen=0.7)
    if np.isfinite(monthly).sum() < _LEAST_YEARS * DAYS_PER_YEAR:
        return Cycle.of(share), Cycle(np.zeros(1 + 2 * KAPPA_HARMONICS * with_kappa))
    lags = np.abs(np.arange(1 - MONTH, MONTH))
    month_by_share = (MONTH - lags) @ (np.exp(-slow_kappa * lags) - np.exp(-kappa * lags)) / MONTH**2
    if not with_kappa:
        return Cycle(np.append(share, _credible_waves(monthly**2) / month_by_share)).at_least(0.0), Cycle.of(0.0)

    # How each measure moves with log kappa and with the share.
    month_by_kappa = -(1 - share) * kappa * (MONTH - lags) @ (lags * np.exp(-kappa * lags)) / MONTH**2
    change_by_kappa, change_by_share = (1 - share) * kappa * np.exp(-kappa), np.exp(-kappa) - np.exp(-slow_kappa)
    month_by_change = month_by_kappa / change_by_kappa
    changes = _credible_waves((standard - previous(standard)) ** 2 / 2)
    unexplained = _credible_waves(monthly**2 - Cycle(np.append(0.0, month_by_change * changes)).over(len(monthly)))
    gain = max(month_by_share - month_by_change * change_by_share, month_by_share / 2)
    shares = Cycle(np.append(share, unexplained / gain)).at_least(0.0)
    log_kappa = Cycle(np.append(0.0, (changes - change_by_share * shares.coefficients[1:]) / change_by_kappa))
    size = np.abs(log_kappa.daily).max()
    return shares, Cycle(log_kappa.coefficients * _LARGEST_LOG_KAPPA / max(size, _LARGEST_LOG_KAPPA))


def _credible_waves(values: Floats) -> Floats:
    """The sines and cosines of their mean through the year. Each harmonic is kept as far as the years agree on it."""
    waves = Cycle.fit(values, KAPPA_HARMONICS)
    scatter = without_gaps(values - waves.over(len(values))).reshape(-1, DAYS_PER_YEAR)
    by_year = 2 / int(np.isfinite(values).sum()) * scatter @ year_design(KAPPA_HARMONICS)[:, 1:]
    pairs, errors = waves.coefficients[1:].reshape(2, -1), (by_year**2).sum(axis=0).reshape(2, -1).sum(axis=0)
    return (pairs * [credible_share(pair, error) for pair, error in zip(pairs.T, errors, strict=True)]).ravel()
