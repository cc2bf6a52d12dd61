"""The parameters of every model, in Celsius and days.

    T(t) = s(t) + X(t) + A(t) Y(t) + e(t)
    dX = -kappa X dt + sqrt(v) (rho dW + sqrt(1 - rho^2) dZ)
    dv = -K (v - sigma^2(t)) dt + eta sqrt(v) dW

The model of Alfonsi and Vadillo (2024), "the paper", stops at X; with eta2 = 0 it is the Gaussian one of Benth and
Benth (2007). The two-factor model adds Y, an independent Ornstein-Uhlenbeck process of unit variance, and e, the
Gaussian error of the fitted s.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from app.quant.arrays import Floats
from app.quant.inputs import as_day, convert
from app.quant.models.seasonality import fourier_series

# What the pricers are built for: every rate of decay, a day, and eta2.
RATE_RANGE = (0.005, 50.0)
LARGEST_ETA2 = 100.0
# With eta2 = 0, so fast a K holds v at sigma^2.
GAUSSIAN_K = RATE_RANGE[1]


@dataclass(frozen=True)
class SlowFactor:
    """The slow anomaly A(t) Y(t): its rate of decay, and the Fourier series of its variance A(t)^2."""

    kappa: float
    gamma0: float
    gamma: tuple[float, ...] = ()
    delta: tuple[float, ...] = ()

    def amplitude(self, time: Floats) -> Floats:
        return np.sqrt(np.maximum(fourier_series(time, self.gamma0, self.gamma, self.delta), 0.0))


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
    # Of the fitted mean's coefficients, in the order of `mean_design`.
    mean_covariance: tuple[tuple[float, ...], ...] | None = None
    # The annual harmonic of rho: cold spells are the wild ones in a continental winter, and warm spells in summer.
    rho_sine: float = 0.0
    rho_cosine: float = 0.0

    def __post_init__(self) -> None:
        convert(self, origin=as_day)

    @property
    def mean_coefficients(self) -> Floats:
        """In the order of `mean_design`."""
        return np.array([self.alpha0, self.beta0, *self.alpha, *self.beta])

    def seasonal_mean(self, time: Floats) -> Floats:
        """s(t)."""
        return fourier_series(time, self.alpha0, self.alpha, self.beta) + self.beta0 * time

    def seasonal_variance(self, time: Floats) -> Floats:
        """sigma^2(t), the level to which the variance reverts."""
        return fourier_series(time, self.gamma0, self.gamma, self.delta)

    def seasonal_rho(self, time: Floats) -> Floats:
        return fourier_series(time, self.rho, (self.rho_sine,), (self.rho_cosine,))
