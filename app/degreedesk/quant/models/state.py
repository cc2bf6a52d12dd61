"""What is known of the weather on the valuation date."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.quantile_map import mapped, unmapped
from degreedesk.quant.numerics.caching import cached_on_argument
from degreedesk.quant.observations.calendar import model_day


@dataclass(frozen=True)
class State:
    """The fast anomaly X and slow anomaly A Y in Celsius, the variance v, and the covariance of the two anomalies."""

    day: date
    fast: float
    variance: float
    slow: float = 0.0
    covariance: tuple[tuple[float, float], tuple[float, float]] = ((0.0, 0.0), (0.0, 0.0))
    # The anomalies were measured from the fitted mean: how far each falls when one of its coefficients rises by 1.
    mean_response: tuple[tuple[float, ...], tuple[float, ...]] | None = None

    @cached_on_argument
    def temperature(self, parameters: Parameters) -> float:
        """In Celsius."""
        time = model_day(parameters.origin, self.day)
        return float(mapped(parameters, time, parameters.seasonal_mean(time) + self.fast + self.slow)[0])


def given_state(
    parameters: Parameters, day: date, temperature: float | None = None, variance: float | None = None
) -> State:
    """The state from one day's values alone; what is not given takes its seasonal value."""
    time = model_day(parameters.origin, day)
    seasonal_variance = float(parameters.seasonal_variance(time)[0])
    variance = seasonal_variance if variance is None else variance
    anomaly = 0.0
    if temperature is not None:
        anomaly = float((unmapped(parameters, time, np.array([temperature])) - parameters.seasonal_mean(time))[0])
    if parameters.slow is None:
        return State(day, anomaly, variance)
    # With no history, the factors share the anomaly in proportion to their long-run variances.
    fast_spread = seasonal_variance / (2 * parameters.kappa * float(parameters.relative_kappa(time)[0]))
    slow_spread = float(parameters.slow.amplitude(time)[0]) ** 2
    slow_share = slow_spread / (slow_spread + fast_spread)
    uncertainty = slow_share * fast_spread
    design = parameters.design(time)[0] * (temperature is not None)
    return State(
        day,
        fast=(1 - slow_share) * anomaly,
        variance=variance,
        slow=slow_share * anomaly,
        covariance=((uncertainty, -uncertainty), (-uncertainty, uncertainty)),
        mean_response=(tuple(((1 - slow_share) * design).tolist()), tuple((slow_share * design).tolist())),
    )
