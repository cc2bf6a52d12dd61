"""The joint law of the coming days' temperatures: all that a pricer needs to know of a model."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from app.quant.arrays import Floats
from app.quant.calendar import date_range, model_time
from app.quant.inputs import as_day
from app.quant.models.parameters import Parameters
from app.quant.models.seasonality import mean_design
from app.quant.models.state import State

_NEGLIGIBLE_VARIANCE = 1e-13  # relative to the largest principal component


@dataclass(frozen=True, eq=False)
class ForwardLaw:
    """On fixing day d, in Celsius:  T[d] = mean[d] + X[d] + slow_amplitude[d] S[d] + loadings[d] @ e.

    X is the fast anomaly, started at zero on the valuation date, `lead` whole days before the first fixing's step.
    S[d] = slow_decay S[d-1] + sqrt(1 - slow_decay^2) Z[d], started at zero on the eve of the first fixing.
    Z and e are independent standard normals; e carries the doubt about the state and the fitted mean.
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

    @property
    def fixings(self) -> int:
        return len(self.mean)

    @property
    def horizon(self) -> int:
        return self.lead + self.fixings


def forward_law(parameters: Parameters, state: State, start: date, end: date) -> ForwardLaw:
    """The law of the days from `start` to `end`, which all lie after the state's day."""
    start, end = as_day(start, "start"), as_day(end, "end")
    lead = (start - state.day).days - 1
    if lead < 0 or end < start:
        raise ValueError(f"cannot model {start} to {end} from {state.day}")
    time = model_time(parameters.origin, date_range(state.day, end))
    fixing_time = time[lead + 1 :]
    days_ahead = np.arange(lead + 1, len(time))
    fast_memory = np.exp(-parameters.kappa * days_ahead)
    slow_memory, slow_amplitude, slow_decay = np.zeros_like(fast_memory), np.zeros_like(fast_memory), 0.0
    loadings = []
    if parameters.slow is not None:
        slow_decay = float(np.exp(-parameters.slow.kappa))
        amplitude = parameters.slow.amplitude(time)
        slow_amplitude = amplitude[lead + 1 :]
        # Where the amplitude is zero today, the state says nothing of Y and it keeps its long-run law.
        seen = amplitude[0] > 0
        if seen:
            slow_memory = slow_amplitude / amplitude[0] * slow_decay**days_ahead
        gathered = np.sqrt(1 - seen * slow_decay ** (2 * lead))
        loadings.append((gathered * slow_amplitude * slow_decay ** (days_ahead - lead))[:, None])
    if any(map(any, state.covariance)):
        loadings.append(np.column_stack([fast_memory, slow_memory]) @ _square_root(np.array(state.covariance)))
    if parameters.mean_covariance is not None:
        design = mean_design(fixing_time, len(parameters.alpha))
        if state.mean_response is not None:
            # An error in the mean is also in today's anomaly, with the other sign, and cancels while that lasts.
            design -= np.column_stack([fast_memory, slow_memory]) @ np.array(state.mean_response)
        loadings.append(design @ _square_root(np.array(parameters.mean_covariance)))
    return ForwardLaw(
        lead=lead,
        mean=parameters.seasonal_mean(fixing_time) + state.fast * fast_memory + state.slow * slow_memory,
        kappa=parameters.kappa,
        K=parameters.K,
        eta2=parameters.eta2,
        # One rho for a contract: that of its own season.
        rho=float(np.clip(parameters.seasonal_rho(fixing_time).mean(), -1.0, 1.0)),
        variance=state.variance,
        sigma2=parameters.seasonal_variance(np.column_stack([time[:-1], (time[:-1] + time[1:]) / 2, time[1:]])),
        slow_amplitude=slow_amplitude,
        slow_decay=slow_decay,
        loadings=_principal_columns(np.hstack(loadings)) if loadings else np.zeros((len(fixing_time), 0)),
    )


def _square_root(covariance: Floats) -> Floats:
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
