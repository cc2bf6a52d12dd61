"""The parameters of every model, in Celsius and days.

    T(t) = s(t) + g(X(t)) + A(t) h(Y(t)) + e(t)
    dX = -kappa(t) X dt + sqrt(v) (rho dW + sqrt(1 - rho^2) dZ)
    dv = -K (v - sigma^2(t)) dt + eta sqrt(v) dW

The model of Alfonsi and Vadillo (2024), "the paper", stops at X; with eta2 = 0 it is the Gaussian one of Benth and
Benth (2007). The two-factor model adds Y, an independent Ornstein-Uhlenbeck process of unit variance; a parabola h
that skews it and keeps its mean and variance; and e, the Gaussian error of s. Its kappa and rho follow the season, its
sigma^2 has a trend, and its summers wander over the decades. Where v has no shocks, g may bend X to the shape of real
days. With a quantile map, T is not yet the temperature, but passes through that map.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from degreedesk.quant.models.seasonality import fourier_series, harmonics, mean_design
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, DECADE, model_day

# What the pricers are built for: every rate of decay, a day, and eta2.
RATE_RANGE = (0.005, 50.0)
LARGEST_ETA2 = 100.0
# With eta2 = 0, so fast a K holds v at sigma^2.
GAUSSIAN_K = RATE_RANGE[1]
LARGEST_SKEW = 2.5  # a parabola in a normal cannot pass the square root of 8
KAPPA_HARMONICS = 2  # with more, the transform could not interpolate between days
_FAINT_SEASONS = 2.0  # Celsius
_SPREAD_TREND_REACH = 3 * DECADE  # from its pivot: no record speaks for a time further off


@dataclass(frozen=True)
class SlowFactor:
    """The slow anomaly: its rate of decay, and the Fourier series of its variance A(t)^2 and of its skewness."""

    kappa: float
    gamma0: float
    gamma: tuple[float, ...] = ()
    delta: tuple[float, ...] = ()
    skew: float = 0.0
    skew_sine: float = 0.0
    skew_cosine: float = 0.0

    def amplitude(self, time: Floats) -> Floats:
        return np.sqrt(np.maximum(fourier_series(time, self.gamma0, self.gamma, self.delta), 0.0))

    def seasonal_skew(self, time: Floats) -> Floats:
        return fourier_series(time, self.skew, (self.skew_sine,), (self.skew_cosine,))

    def curvature(self, time: Floats) -> Floats:
        """b in h(Y) = sqrt(1 - 2 b^2) Y + b (Y^2 - 1), whose skewness is 6 b - 4 b^3."""
        return np.sqrt(2) * np.sin(np.arcsin(self.seasonal_skew(time) / np.sqrt(8)) / 3)


@dataclass(frozen=True)
class SpreadTrend:
    """The trend of log sigma, a decade, with its annual harmonic. On `pivot`, sigma^2 is its Fourier series."""

    pivot: date
    level: float
    sine: float = 0.0
    cosine: float = 0.0


@dataclass(frozen=True)
class Wander:
    """The summer's `level` above its line on `day`: an Ornstein-Uhlenbeck process of decades.

    It fades with the time constant `years`, and what has faded is drawn anew with the standard deviation `spread`.
    """

    day: date
    level: float
    years: float
    spread: float


@dataclass(frozen=True)
class Parameters:
    """`alpha` and `gamma` are sine coefficients by harmonic, `beta` and `delta` cosine ones; `beta0` is the trend."""

    origin: date
    alpha0: float
    beta0: float
    alpha: tuple[float, ...]
    beta: tuple[float, ...]
    kappa: float
    gamma0: float
    gamma: tuple[float, ...]
    delta: tuple[float, ...]
    K: float
    eta2: float
    rho: float
    slow: SlowFactor | None = None
    # Of the fitted mean's coefficients, in the order of `design`.
    mean_covariance: tuple[tuple[float, ...], ...] | None = None
    # The annual harmonic of rho: cold spells are the wild ones in a continental winter, and warm spells in summer.
    rho_sine: float = 0.0
    rho_cosine: float = 0.0
    # The annual harmonic of the trend, as sine and cosine.
    seasonal_trend: tuple[float, float] | None = None
    # The standard deviation of a lasting shift of s, which no record shows.
    level_doubt: float = 0.0
    # For each twelfth of the year from the origin, the anomaly at each of `quantile_map.SCORES`, in its own spreads.
    quantile_map: tuple[tuple[float, ...], ...] | None = None
    # The harmonics of log kappa: in some seasons the weather settles in for longer.
    kappa_sines: tuple[float, ...] = ()
    kappa_cosines: tuple[float, ...] = ()
    # For each twelfth of the year from the origin, the curve that bends X: see `day_shape`. It needs eta2 = 0.
    day_shape: tuple[tuple[float, ...], ...] | None = None
    spread_trend: SpreadTrend | None = None
    wander: Wander | None = None
    # A forecast's errors fade faster than the weather does: at 1 + this times its weight, in multiples of kappa.
    forecast_fading: float = 0.0
    # Whether it is joined to other stations as their days are correlated, as well as their months.
    daily_dependence: bool = False

    @property
    def mean_coefficients(self) -> Floats:
        """In the order of `design`."""
        wander = (self.wander.level,) if self.wander else ()
        return np.array([self.alpha0, self.beta0, *self.alpha, *self.beta, *(self.seasonal_trend or ()), *wander])

    @property
    def towards_summer(self) -> Floats:
        """The sine and cosine of a wave that is 1 at midsummer, or less where there are hardly any seasons."""
        seasons = np.array([sum(self.alpha[:1]), sum(self.beta[:1])])
        return seasons / max(float(np.hypot(*seasons)), _FAINT_SEASONS)

    def design(self, time: Floats) -> Floats:
        """The regressors of s(t): those of `mean_design`, then the seasonal trend's, then the wander's."""
        columns = [mean_design(time, len(self.alpha))]
        if self.seasonal_trend:
            columns.append(time[:, None] * harmonics(time, 1))
        if self.wander:
            columns.append((self.wander_left(time) * self.summer_weight(time))[:, None])
        return np.hstack(columns)

    def summer_weight(self, time: Floats) -> Floats:
        """1 at midsummer, and 0 in the colder half of the year."""
        sine, cosine = self.towards_summer
        return np.maximum(fourier_series(time, 0.0, (sine,), (cosine,)), 0.0) ** 2

    def wander_left(self, time: Floats) -> Floats:
        """The share of the wander that has not faded."""
        assert self.wander is not None
        years = np.abs(time - model_day(self.origin, self.wander.day)[0]) / DAYS_PER_YEAR
        return np.exp(-years / self.wander.years)

    def seasonal_mean(self, time: Floats) -> Floats:
        """s(t)."""
        trend: Floats | float = self.beta0
        if self.seasonal_trend:
            trend = fourier_series(time, self.beta0, self.seasonal_trend[:1], self.seasonal_trend[1:])
        mean = fourier_series(time, self.alpha0, self.alpha, self.beta) + trend * time
        if wander := self.wander:
            mean += wander.level * self.wander_left(time) * self.summer_weight(time)
        return mean

    def seasonal_variance(self, time: Floats) -> Floats:
        """sigma^2(t), the level to which the variance reverts."""
        variance = fourier_series(time, self.gamma0, self.gamma, self.delta)
        return variance * self.spread_growth(time) ** 2 if self.spread_trend else variance

    def spread_growth(self, time: Floats) -> Floats:
        """sigma(t), over what it is without its trend."""
        if (trend := self.spread_trend) is None:
            return np.ones(time.shape)
        days = (time - model_day(self.origin, trend.pivot)[0]).clip(-_SPREAD_TREND_REACH, _SPREAD_TREND_REACH)
        return np.exp(fourier_series(time, trend.level, (trend.sine,), (trend.cosine,)) * days / DECADE)

    def relative_kappa(self, time: Floats) -> Floats:
        """kappa(t) over `kappa`."""
        return np.exp(fourier_series(time, 0.0, self.kappa_sines, self.kappa_cosines))

    def seasonal_rho(self, time: Floats) -> Floats:
        return fourier_series(time, self.rho, (self.rho_sine,), (self.rho_cosine,))
