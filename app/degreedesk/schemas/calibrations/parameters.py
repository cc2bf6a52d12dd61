"""Model parameters and their standard errors, as the API writes them."""

from typing import Annotated

from pydantic import Field

from degreedesk.quant.calibration.options import MOST_HARMONICS
from degreedesk.quant.models.day_shape import TERMS
from degreedesk.quant.models.parameters import KAPPA_HARMONICS, LARGEST_ETA2, LARGEST_SKEW, RATE_RANGE
from degreedesk.quant.models.quantile_map import SCORES
from degreedesk.schemas.base import Day, Schema

LARGEST_LEVEL_DOUBT = LARGEST_FADING = 5
_MOST_COEFFICIENTS = 4 + 2 * MOST_HARMONICS

_Degrees = Annotated[list[Annotated[float, Field(ge=-100, le=100)]], Field(max_length=MOST_HARMONICS)]
_Variances = Annotated[list[Annotated[float, Field(ge=-2000, le=2000)]], Field(max_length=MOST_HARMONICS)]
_Covariance = Annotated[float, Field(ge=-1000, le=1000)]
_CovarianceRow = Annotated[list[_Covariance], Field(max_length=_MOST_COEFFICIENTS)]
_KappaWaves = Annotated[list[Annotated[float, Field(ge=-1, le=1)]], Field(max_length=KAPPA_HARMONICS)]
_Shape = Annotated[list[Annotated[float, Field(ge=-20, le=20)]], Field(min_length=TERMS, max_length=TERMS)]
_SpreadTrend = Annotated[float, Field(ge=-0.2, le=0.2)]
_Skew = Annotated[float, Field(ge=-LARGEST_SKEW, le=LARGEST_SKEW)]
_Trend = Annotated[float, Field(ge=-0.05, le=0.05)]
_Quantiles = Annotated[
    list[Annotated[float, Field(ge=-20, le=20)]], Field(min_length=len(SCORES), max_length=len(SCORES))
]


def _is_none(value: object) -> bool:
    return value is None


class SlowFactorValues(Schema):
    """The slow factor. Its variance through the year is a Fourier series, which must never be negative."""

    kappa: float = Field(ge=0.0001, le=1)
    """Its rate of decay, per day."""
    gamma0: float = Field(ge=0, le=1000)
    """Its variance averaged over the year, in C^2."""
    gamma: _Variances = Field(default_factory=list)
    """Sine coefficients of its variance by harmonic, in C^2."""
    delta: _Variances = Field(default_factory=list)
    """Cosine coefficients of its variance by harmonic, in C^2; as many as `gamma`."""
    skew: _Skew | None = Field(default=None, exclude_if=_is_none)
    """Its skewness averaged over the year. With its harmonic it must stay within 2.5 of zero; left out, it is 0."""
    skew_sine: _Skew | None = Field(default=None, exclude_if=_is_none)
    """The sine coefficient of the skewness's annual harmonic."""
    skew_cosine: _Skew | None = Field(default=None, exclude_if=_is_none)
    """The cosine coefficient of that harmonic."""


class SpreadTrendValues(Schema):
    """The trend in the spread of days: that of log sigma(t), a decade. It stops 30 years from its pivot."""

    pivot: Day
    """The day on which sigma^2(t) is its Fourier series."""
    level: _SpreadTrend
    """The trend averaged over the year: -0.01 is 1% less spread a decade."""
    sine: _SpreadTrend = 0.0
    """The sine coefficient of its annual harmonic."""
    cosine: _SpreadTrend = 0.0
    """The cosine coefficient of that harmonic."""


class WanderValues(Schema):
    """How far the summers lie above the line of s(t). Away from `day` that fades, and grows less certain."""

    day: Day
    """The day on which it is known best: the last that was fitted."""
    level: float = Field(ge=-20, le=20)
    """As it stood on that day, in C at midsummer."""
    years: float = Field(ge=0.1, le=1000)
    """The time in which it fades by a factor of e."""
    spread: float = Field(ge=0, le=LARGEST_LEVEL_DOUBT)
    """Its standard deviation in the long run, in C."""
    covariance: list[_Covariance] | None = Field(default=None, max_length=_MOST_COEFFICIENTS + 1, exclude_if=_is_none)
    """Of the error in `level`: with each of the errors in `mean_covariance`, and last with itself. Without it, `level`
    is known."""


class ParameterValues(Schema):
    """In Celsius and days. Time t counts days from `origin`, on a 365-day calendar."""

    origin: Day
    """The day on which t is 0."""
    alpha0: float = Field(ge=-100, le=100)
    """The level of the seasonal mean s(t) at t = 0, in C."""
    beta0: float = Field(ge=-0.05, le=0.05)
    """The trend of s(t), in C per day: 0.0001 is 0.365 C a decade."""
    alpha: _Degrees
    """Sine coefficients of s(t) by harmonic, in C."""
    beta: _Degrees
    """Cosine coefficients of s(t) by harmonic, in C; as many as `alpha`."""
    kappa: float = Field(ge=RATE_RANGE[0], le=RATE_RANGE[1])
    """The rate at which the (fast) anomaly decays, per day. With `kappa_sines`, it is the year's geometric mean."""
    gamma0: float = Field(ge=1e-6, le=2000)
    """sigma^2(t) averaged over the year, in C^2 per day. sigma^2 must be positive all year."""
    gamma: _Variances
    """Sine coefficients of sigma^2(t) by harmonic, in C^2 per day."""
    delta: _Variances
    """Cosine coefficients of sigma^2(t) by harmonic, in C^2 per day; as many as `gamma`."""
    K: float | None = Field(default=None, ge=RATE_RANGE[0], le=RATE_RANGE[1])
    """The rate at which the variance reverts to sigma^2(t), per day. For `gaussian` it is 50 unless given."""
    eta2: float | None = Field(default=None, ge=0, le=LARGEST_ETA2)
    """The squared volatility of the variance, in C^2 per day^2. For `gaussian` it is 0, and may be left out."""
    rho: float = Field(default=0.0, ge=-1, le=1)
    """The correlation between the shocks to temperature and to variance, averaged over the year."""
    rho_sine: float | None = Field(default=None, ge=-1, le=1, exclude_if=_is_none)
    """`two_factor` only: the sine coefficient of rho's annual harmonic. rho must stay within [-1, 1] all year."""
    rho_cosine: float | None = Field(default=None, ge=-1, le=1, exclude_if=_is_none)
    """`two_factor` only: the cosine coefficient of rho's annual harmonic."""
    slow: SlowFactorValues | None = Field(default=None, exclude_if=_is_none)
    """`two_factor` only, and required there."""
    mean_covariance: list[_CovarianceRow] | None = Field(
        default=None, max_length=_MOST_COEFFICIENTS, exclude_if=_is_none
    )
    """`two_factor` only: the covariance of the errors in alpha0, beta0, each alpha, each beta and any
    `seasonal_trend`, in that order and in their units. It is carried into prices; without it the mean is known."""
    seasonal_trend: list[_Trend] | None = Field(default=None, min_length=2, max_length=2, exclude_if=_is_none)
    """`two_factor` only: the sine and the cosine coefficient of the trend's annual harmonic, in C per day."""
    level_doubt: float | None = Field(default=None, ge=0, le=LARGEST_LEVEL_DOUBT, exclude_if=_is_none)
    """`two_factor` only: the standard deviation of a lasting shift of s(t), in C; left out, it is 0."""
    quantile_map: list[_Quantiles] | None = Field(default=None, min_length=12, max_length=12, exclude_if=_is_none)
    """`two_factor` only: a row for each twelfth of the year from `origin`. It holds the anomalies that the model's
    normal scores -2.5, -2, ... 2.5 are mapped to, in standard deviations, and must rise by at least 0.01 a step."""
    day_shape: list[_Shape] | None = Field(default=None, min_length=12, max_length=12, exclude_if=_is_none)
    """`two_factor` with an `eta2` of 0 only: a row for each twelfth of the year from `origin`. It holds the lean,
    shoulder and tilt of the curve that bends the fast anomaly, which must rise everywhere."""
    kappa_sines: _KappaWaves | None = Field(default=None, exclude_if=_is_none)
    """`two_factor` only: sine coefficients of log kappa(t) by harmonic. kappa(t) must stay in the range of `kappa`."""
    kappa_cosines: _KappaWaves | None = Field(default=None, exclude_if=_is_none)
    """`two_factor` only: its cosine coefficients; as many as `kappa_sines`."""
    spread_trend: SpreadTrendValues | None = Field(default=None, exclude_if=_is_none)
    """`two_factor` only; without it the spread of days has no trend."""
    wander: WanderValues | None = Field(default=None, exclude_if=_is_none)
    """`two_factor` only; without it s(t) keeps to its line."""
    forecast_fading: float | None = Field(default=None, ge=0, le=LARGEST_FADING, exclude_if=_is_none)
    """`two_factor` only: on a forecast's day, kappa is multiplied by 1 + this times the forecast's weight."""
    daily_dependence: bool | None = Field(default=None, exclude_if=_is_none)
    """`two_factor` only: whether a basket or book that has this set correlates its stations' days as they have been,
    as well as their months."""


class SlowFactorErrors(Schema):
    kappa: float | None
    """Per day."""
    gamma0: float | None
    """In C^2."""
    gamma: list[float]
    """By harmonic, in C^2."""
    delta: list[float]
    """By harmonic, in C^2."""


class StandardErrorsOut(Schema):
    """The standard error of the parameter of the same name; null if fixed, not identified or at a limit."""

    alpha0: float
    """In C."""
    beta0: float | None
    """In C per day."""
    alpha: list[float]
    """By harmonic, in C."""
    beta: list[float]
    """By harmonic, in C."""
    kappa: float | None
    """Per day."""
    gamma0: float
    """In C^2 per day."""
    gamma: list[float]
    """By harmonic, in C^2 per day."""
    delta: list[float]
    """By harmonic, in C^2 per day."""
    K: float | None
    """Per day."""
    eta2: float | None
    """In C^2 per day^2."""
    rho: float | None
    """Of rho as measured, before any shrinking; no unit."""
    rho_sine: float | None = Field(default=None, exclude_if=_is_none)
    """Present where rho's harmonic was fitted; no unit."""
    rho_cosine: float | None = Field(default=None, exclude_if=_is_none)
    """Present where rho's harmonic was fitted; no unit."""
    slow: SlowFactorErrors | None = Field(default=None, exclude_if=_is_none)
    """Present where a slow factor was found."""
    seasonal_trend: list[float] | None = Field(default=None, exclude_if=_is_none)
    """Present where it was fitted; in C per day."""
