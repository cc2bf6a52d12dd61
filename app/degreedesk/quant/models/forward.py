"""The joint distribution of the coming days' temperatures: all that a pricer needs to know of a model."""

import cmath
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from propcache import cached_property

from degreedesk.quant.models.day_shape import TERMS, through_the_year
from degreedesk.quant.models.parameters import Parameters, SlowFactor
from degreedesk.quant.models.quantile_map import DailyMap, daily_map, error_loading
from degreedesk.quant.models.seasonality import ANNUAL_FREQUENCY, fourier_series
from degreedesk.quant.models.state import State
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import date_range, model_time

_NEGLIGIBLE_VARIANCE = 1e-13  # relative to the largest principal component
# The clock of rho and kappa runs evenly through 29 February, so that the transform can interpolate between days.
_EVEN_DAY = 365 / 365.2425
_RHO_FREQUENCY = ANNUAL_FREQUENCY * 365 / 365.2425


class DailyLines(NamedTuple):
    """Each day's temperature as intercept + slope A + the sum over its knots of kink (A - knot)+."""

    intercepts: Floats
    slopes: Floats
    knots: Floats
    kinks: Floats


@dataclass(frozen=True, eq=False)
class ForwardDistribution:
    """On fixing day d, in Celsius:

        T[d] = quantile_map(mean[d] + scale[d] A[d])
        A[d] = g[d](X[d]) + slow_amplitude[d] S[d] + slow_curvature[d] (S[d]^2 - E S[d]^2)
               + slow_echo[d] S[0] + loadings[d] @ e

    A is the day's anomaly, which is what transforms and paths give. A forecast leaves the share `scale` of it.
    X is the fast anomaly, started at zero on the valuation date, `lead` whole days before the first fixing's step.
    g is the curve of the day's `shape`, which keeps X's mean and variance.
    S[d] = slow_decay S[d-1] + sqrt(1 - slow_decay^2) Z[d], with the variance `slow_start` on the first one's eve.
    Z and e are independent standard normals; e carries the uncertainty about the fitted mean and today's fast anomaly.
    The more of today's anomaly was slow, the less was fast: `slow_echo` is that part of the uncertainty.
    """

    lead: int
    mean: Floats
    kappa: float
    K: float
    eta2: float
    rho: float
    variance: float
    # sigma^2 at the start, middle and end of each day's step from the valuation date on.
    sigma2: Floats
    slow_amplitude: Floats
    slow_decay: float
    loadings: Floats
    rho_wave: complex = 0j  # rho's annual harmonic, in its phase on the valuation date
    slow_start: float = 0.0
    slow_curvature: Floats = field(default_factory=lambda: np.empty(0))  # empty where the slow factor is Gaussian
    slow_echo: Floats = field(default_factory=lambda: np.empty(0))  # empty without a slow factor
    narrowing: Floats | None = None  # the scale, where there is a forecast
    quantile_map: DailyMap | None = None
    kappa_waves: tuple[tuple[float, ...], tuple[float, ...]] = ((), ())  # the sines and cosines of log kappa
    days_from_origin: int = 0  # of the valuation date
    shape: Floats = field(default_factory=lambda: np.empty((0, TERMS)))  # a row a day; none where X is not bent
    hastening: Floats = field(default_factory=lambda: np.empty(0))  # multiples of kappa in a forecast's first steps

    @property
    def fixings(self) -> int:
        return len(self.mean)

    @property
    def horizon(self) -> int:
        return self.lead + self.fixings

    @cached_property
    def scale(self) -> Floats:
        return np.ones(self.fixings) if self.narrowing is None else self.narrowing

    def temperatures(self, anomalies: Floats) -> Floats:
        """Of a row of anomalies a day, or of one row for all days."""
        unmapped = self.mean[:, None] + self.scale[:, None] * anomalies
        return self.quantile_map(unmapped) if self.quantile_map else unmapped

    def anomalies_at(self, celsius: Floats) -> Floats:
        """The inverse of `temperatures`."""
        unmapped = self.quantile_map.inverse(celsius) if self.quantile_map else celsius
        return (unmapped - self.mean[:, None]) / self.scale[:, None]

    @cached_property
    def lines(self) -> DailyLines:
        """`temperatures`, in the form that the pricers take."""
        if (days := self.quantile_map) is None:
            return DailyLines(self.mean, self.scale, np.empty((self.fixings, 0)), np.empty((self.fixings, 0)))
        scale, first = self.scale[:, None], days.slopes[:, 0]
        knots = (days.knots[:, 1:-1] - self.mean[:, None]) / scale
        intercepts = days.values[:, 0] + first * (self.mean - days.knots[:, 0])
        return DailyLines(intercepts, first * self.scale, knots, scale * np.diff(days.slopes))

    @cached_property
    def centre(self) -> Floats:
        """Each day's temperature if it has no anomaly."""
        return self.temperatures(np.zeros(1))[:, 0]

    def rho_in(self, steps: Floats) -> Floats:
        """During each of these daily steps, the first after the valuation date being 0."""
        if not self.eta2:  # rho then means nothing, and would only send noise through the scheme's cruder variate
            return np.zeros(steps.shape)
        size, phase = cmath.polar(self.rho_wave)
        return (self.rho + size * np.cos(_RHO_FREQUENCY * (steps + 0.5) + phase)).clip(-1.0, 1.0)

    @cached_property
    def daily_rho(self) -> Floats:
        return self.rho_in(np.arange(float(self.horizon)))

    def kappa_in(self, steps: Floats) -> Floats:
        """As `rho_in`, and without any hastening."""
        time = _EVEN_DAY * (self.days_from_origin + steps + 0.5)
        return self.kappa * np.exp(fourier_series(time, 0.0, *self.kappa_waves))

    @cached_property
    def daily_kappa(self) -> Floats:
        kappas = self.kappa_in(np.arange(float(self.horizon)))
        kappas[: len(self.hastening)] *= self.hastening[: self.horizon]
        return kappas

    @cached_property
    def slow_variance(self) -> Floats:
        """Of S on each fixing day."""
        return 1 - (1 - self.slow_start) * self.slow_decay ** (2 * np.arange(1, self.fixings + 1, dtype=np.float64))

    def slow_slopes(self, weights: Floats) -> Floats:
        """Of a weighted sum of the days, on each day's S; `weights` may be a stack."""
        slopes = weights * self.slow_amplitude
        if len(self.slow_echo):
            slopes[..., 0] += weights @ self.slow_echo
        return slopes

    @cached_property
    def slow_by_day(self) -> tuple[Floats, Floats]:
        """Each day's slope on its own S, and the variance of the echo that is independent of that S."""
        if not len(self.slow_echo):
            return self.slow_amplitude, np.zeros(self.fixings)
        first, own = self.slow_variance[0], self.slow_variance
        shared = first * self.slow_decay ** np.arange(self.fixings)
        return self.slow_amplitude + self.slow_echo * shared / own, self.slow_echo**2 * (first - shared**2 / own)

    @cached_property
    def slow_shocks(self) -> Floats:
        """The standard deviation of what each fixing day adds to S. The first takes in all the days before it."""
        return np.sqrt(np.append(self.slow_variance[0], np.full(self.fixings - 1, 1 - self.slow_decay**2)))


def forward_distribution(parameters: Parameters, state: State, start: date, end: date) -> ForwardDistribution:
    """The distribution of the days from `start` to `end`, which all lie after the state's day."""
    lead = (start - state.day).days - 1
    if lead < 0 or end < start:
        raise ValueError(f"cannot model {start} to {end} from {state.day}")
    time = model_time(parameters.origin, date_range(state.day, end))
    fixing_time = time[lead + 1 :]
    memory = _memory(parameters, time, lead)
    phase = _RHO_FREQUENCY * (state.day - parameters.origin).days
    forward = ForwardDistribution(
        lead=lead,
        mean=parameters.seasonal_mean(fixing_time) + state.fast * memory[:, 0] + state.slow * memory[:, 1],
        kappa=parameters.kappa,
        K=parameters.K,
        eta2=parameters.eta2,
        rho=parameters.rho,
        variance=state.variance,
        sigma2=parameters.seasonal_variance(np.column_stack([time[:-1], (time[:-1] + time[1:]) / 2, time[1:]])),
        slow_amplitude=np.zeros(len(fixing_time)),
        slow_decay=0.0,
        loadings=np.zeros((len(fixing_time), 0)),
        rho_wave=complex(parameters.rho_cosine, -parameters.rho_sine) * complex(np.exp(1j * phase)),
        quantile_map=daily_map(parameters, fixing_time),
        kappa_waves=(parameters.kappa_sines, parameters.kappa_cosines),
        days_from_origin=(state.day - parameters.origin).days,
    )
    if parameters.day_shape:
        # A day takes on the climate's shape as fast as it takes on its variance.
        forward = replace(forward, shape=through_the_year(parameters.day_shape, fixing_time) * (1 - memory[:, :1] ** 2))
    fast_uncertainty = state.covariance[0][0]
    if parameters.slow:
        forward, fast_uncertainty = _with_slow_factor(forward, parameters.slow, state, time, memory[:, 0])
    loadings = [np.sqrt(fast_uncertainty) * memory[:, :1]] if fast_uncertainty > 0 else []
    if parameters.mean_covariance is not None or parameters.level_doubt or forward.quantile_map or parameters.wander:
        response = _mean_response(parameters, state, fixing_time, memory)
        loadings.append(parameters.level_doubt * response[:, :1])
        if forward.quantile_map:
            loadings.append(error_loading(forward.quantile_map)[:, None] * response[:, :1])
        if parameters.mean_covariance is not None:
            loadings.append(response @ _square_root(parameters.mean_covariance))
        if parameters.wander:
            # What has faded of the wander is drawn anew.
            anew = parameters.wander.spread * np.sqrt(1 - parameters.wander_left(fixing_time) ** 2)
            loadings.append((anew * parameters.summer_weight(fixing_time))[:, None] * response[:, :1])
    return replace(forward, loadings=_principal_columns(np.hstack(loadings))) if loadings else forward


def mean_response(parameters: Parameters, state: State, start: date, end: date) -> Floats:
    """A row a day from `start` to `end`: how far its expectation rises with each of the mean's coefficients."""
    time, lead = model_time(parameters.origin, date_range(state.day, end)), (start - state.day).days - 1
    return _mean_response(parameters, state, time[lead + 1 :], _memory(parameters, time, lead))


def _mean_response(parameters: Parameters, state: State, fixing_time: Floats, memory: Floats) -> Floats:
    design = parameters.design(fixing_time)
    # An error in the mean is also in today's anomaly, with the other sign, and cancels while that lasts.
    return design if state.mean_response is None else design - memory @ np.array(state.mean_response)


def _memory(parameters: Parameters, time: Floats, lead: int) -> Floats:
    """A row a fixing: the share that is left of today's fast and slow anomaly. `time` starts today."""
    days_ahead = np.arange(lead + 1, len(time))
    slow = np.zeros(len(days_ahead))
    if parameters.slow and (amplitude := parameters.slow.amplitude(time))[0] > 0:
        slow = amplitude[lead + 1 :] / amplitude[0] * np.exp(-parameters.slow.kappa * days_ahead)
    fast_days = np.cumsum(parameters.relative_kappa((time[:-1] + time[1:]) / 2))[lead:]
    return np.column_stack([np.exp(-parameters.kappa * fast_days), slow])


def _with_slow_factor(
    forward: ForwardDistribution, slow: SlowFactor, state: State, time: Floats, fast_memory: Floats
) -> tuple[ForwardDistribution, float]:
    """Also the variance of today's fast anomaly that is left once S is known.

    S is all that is unknown of Y. The parabola bends it alone, so a day keeps the mean that the linear filter gives it.
    """
    amplitude, decay = slow.amplitude(time), float(np.exp(-slow.kappa))
    (fast_uncertainty, between), (_, slow_uncertainty) = state.covariance
    # Where the amplitude is zero today, the state says nothing of Y and it keeps its long-run distribution.
    unknown, between = (
        (slow_uncertainty / amplitude[0] ** 2, between / amplitude[0]) if amplitude[0] > 0 else (1.0, 0.0)
    )
    amplitude, between = amplitude[forward.lead + 1 :], between * decay ** (forward.lead + 1)
    forward = replace(
        forward, slow_amplitude=amplitude, slow_decay=decay, slow_start=1 - (1 - unknown) * decay ** (2 * forward.lead)
    )
    variance, curvature = forward.slow_variance, slow.curvature(time[forward.lead + 1 :])
    if (curvature * amplitude).any():
        straight = np.sqrt(np.maximum(1 - 2 * curvature**2 * variance, 0.0))
        forward = replace(forward, slow_amplitude=straight * amplitude, slow_curvature=curvature * amplitude)
    echo = fast_memory * between / variance[0] if amplitude.any() else np.empty(0)
    return replace(forward, slow_echo=echo), float(fast_uncertainty - amplitude.any() * between**2 / variance[0])


@lru_cache(maxsize=64)
def _square_root(rows: tuple[tuple[float, ...], ...]) -> Floats:
    covariance = np.array(rows)
    # Through the correlation matrix: the trend's variance is some ten orders of magnitude below the level's.
    scale = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    safe = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(safe, safe))
    return scale[:, None] * vectors * np.sqrt(np.maximum(values, 0.0))


def _principal_columns(loadings: Floats) -> Floats:
    """The same covariance from as few columns as it needs, since each costs a normal on every path."""
    values, vectors = np.linalg.eigh(loadings.T @ loadings)
    columns = loadings @ vectors[:, values > _NEGLIGIBLE_VARIANCE * values[-1]]
    # An eigenvector's sign is arbitrary; fixing it keeps random numbers common to neighbouring models.
    return np.ascontiguousarray(columns * np.where(columns[-1] < 0, -1.0, 1.0))
