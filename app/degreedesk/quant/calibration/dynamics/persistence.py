"""Splits the anomaly into a fast and a slow factor, by the time scales on which it varies.

The rates and the slow share maximise Whittle's (1953) likelihood. The spectrum suits this better than autocorrelations
do: fitting a mean and a trend biases every autocorrelation down, but empties only a few known frequencies.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from degreedesk.quant.calibration.dynamics.seasons import MONTH, fit_seasons
from degreedesk.quant.calibration.statistics import pair_counts, without_gaps
from degreedesk.quant.models.cycle import Cycle
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

# A day. The slow factor remembers for at least a month, so that it carries the seasons' variance and not the weeks'.
FAST_RATES = (0.05, 5.0)
SLOW_RATES = (0.002, 1 / 30)
_LARGEST_SLOW_SHARE = 0.95
_BAND_WIDTH = 0.2  # in log frequency
_BOUNDS = np.array([(0.0, _LARGEST_SLOW_SHARE), np.log(FAST_RATES), np.log(SLOW_RATES)])
_STARTS = np.stack(
    np.meshgrid(
        [0.02, 0.1, 0.25, 0.5, 0.8], np.log(np.geomspace(*FAST_RATES, 12)), np.log(np.geomspace(*SLOW_RATES, 4))
    ),
    axis=-1,
).reshape(-1, 3)
_DAMPINGS = np.geomspace(1e-4, 1e4, 7)[:, None, None]
_NUDGE = 1e-6
_MOST_STEPS = 50
_CONVERGED = 1e-5


@dataclass(frozen=True)
class Factors:
    """Each factor's rate of decay, and its long-run variance through the year."""

    kappa: float
    fast: Cycle
    slow_kappa: float
    slow: Cycle
    log_kappa: Cycle  # less that of `kappa`


class Spectrum:
    """Bands of equal width in log frequency, and how much of each was lost to the mean fitted on `basis`."""

    def __init__(self, basis: Floats) -> None:
        seen = basis.any(axis=1)
        self.span = int(np.ptp(np.flatnonzero(seen))) + 1
        self.size = next_fast_len(len(basis) + DAYS_PER_YEAR, real=True)
        self.lost = np.minimum((np.abs(rfft(basis.T, self.size)) ** 2).sum(axis=0) / seen.sum(), 1.0)
        cycles = np.arange(len(self.lost)) * self.span / self.size
        self.band = np.unique(np.floor(np.log(np.maximum(cycles, 1.0)) / _BAND_WIDTH), return_inverse=True)[1]
        self.kept = np.bincount(self.band, 1 - self.lost)
        frequency = np.bincount(self.band, (1 - self.lost) * 2 * np.pi * cycles / self.span) / self.kept
        self.cosine = np.cos(frequency)
        # Most frequencies are days long, where two decay rates fit least and prices depend least. So below a month
        # every octave counts alike.
        self.weight = self.kept * self.span / self.size * np.minimum(2 * np.pi / MONTH / frequency, 1.0)
        self.absorbed = (2 * np.bincount(self.band, self.lost) - (np.arange(len(self.kept)) == 0)) / self.size

    def power(self, standard: Floats) -> Floats:
        """The periodogram by band. Gaps break pairs of days, so the autocovariances are scaled up to make good."""
        filled = without_gaps(standard)
        covariance = irfft(np.abs(rfft(filled, self.size)) ** 2, self.size) / (filled @ filled)
        pairs = pair_counts(standard, DAYS_PER_YEAR)
        repair = np.minimum((1 - np.arange(DAYS_PER_YEAR + 1) / self.span) * pairs[0] / pairs, 3.0)
        lag = np.minimum(np.arange(self.size), self.size - np.arange(self.size))
        periodogram = rfft(covariance * repair.take(lag, mode="clip")).real
        return np.maximum(np.bincount(self.band, periodogram) / self.kept, 0.0)

    def model(self, points: Floats) -> tuple[Floats, Floats]:
        """For rows of (slow share, log kappa, log slow kappa): the expected power, and the variance left in view."""
        decay = np.exp(-np.exp(points[:, 1:, None]))
        shapes = (1 - decay**2) / (1 - 2 * decay * self.cosine + decay**2)
        density = (1 - points[:, :1]) * shapes[:, 0] + points[:, :1] * shapes[:, 1]
        in_view = np.maximum(1 - density @ self.absorbed, 0.2)
        return density / in_view[:, None], in_view


def fit_factors(anomaly: Floats, variance: Cycle, spectrum: Spectrum, seasonal_kappa: bool) -> Factors:
    """`variance` is the anomaly's own through the year, which the factors share."""
    standard = anomaly / np.sqrt(variance.over(len(anomaly)))
    best = _most_likely(spectrum, spectrum.power(standard))
    share, kappa, slow_kappa = float(best[0]), float(np.exp(best[1])), float(np.exp(best[2]))
    total = variance.daily / spectrum.model(best[None])[1]
    by_season, log_kappa = fit_seasons(standard, share, kappa, slow_kappa, seasonal_kappa)
    shares = np.minimum(by_season.daily, _LARGEST_SLOW_SHARE)
    return Factors(
        kappa=kappa,
        fast=Cycle.fit((1 - shares) * total, variance.count),
        slow_kappa=slow_kappa,
        slow=Cycle.fit(shares * total, variance.count).at_least(0.02),
        log_kappa=log_kappa,
    )


def _most_likely(spectrum: Spectrum, power: Floats) -> Floats:
    """Fisher scoring within the bounds, from the best of a grid: five times as fast here as a general optimiser."""

    def best_of(points: Floats) -> tuple[Floats, float]:
        expected = spectrum.model(points)[0]
        deviance = (np.log(expected) + power / expected) @ spectrum.weight
        return points[np.argmin(deviance)], float(deviance.min())

    point, deviance = best_of(_STARTS)
    for _ in range(_MOST_STEPS):
        expected = spectrum.model(point + _NUDGE * np.eye(4, 3, -1))[0]
        slopes = np.log(expected[1:] / expected[0]) / _NUDGE
        pull = slopes @ (spectrum.weight * (power / expected[0] - 1))
        free = np.where(pull > 0, point < _BOUNDS[:, 1], point > _BOUNDS[:, 0])
        information = (slopes * spectrum.weight) @ slopes.T * np.outer(free, free)
        steps = np.linalg.solve(information + _DAMPINGS * np.eye(3), pull * free)
        point, improved = best_of(np.clip(point + np.vstack([np.zeros(3), steps, steps / 3]), *_BOUNDS.T))
        if deviance - improved < _CONVERGED:
            break
        deviance = improved
    return point
