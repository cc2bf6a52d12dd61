"""Simulated stations."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.kernels.blocks import simulate_paths
from degreedesk.quant.engines.paths.scheme import path_scheme, steps_a_day
from degreedesk.quant.models.forward import forward_distribution
from degreedesk.quant.models.gaussian import GaussianView
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.state import given_state
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import model_day
from degreedesk.quant.observations.series import DailySeries

_RUN_IN = timedelta(days=365)  # so that the first day is already drawn from the long-run distribution
_MOST_STEPS = 400_000  # 200 MB of shocks


def simulate_series(parameters: Parameters, start: date, end: date, seed: int) -> DailySeries:
    """One path of daily means in Celsius."""
    return DailySeries(start, simulate_many(parameters, start, end, seed)[0])


def simulate_many(parameters: Parameters, start: date, end: date, seed: int) -> Floats:
    """LANES independent paths of daily means in Celsius, a row each, from the model's long-run distribution."""
    state = given_state(parameters, start - _RUN_IN)
    if parameters.slow:  # which may remember for longer than any run-in
        variance = parameters.slow.amplitude(model_day(parameters.origin, state.day))[0] ** 2
        state = replace(state, covariance=((0.0, 0.0), (0.0, float(variance))))
    view = GaussianView(forward := forward_distribution(parameters, state, start, end))
    steps = steps_a_day(view)
    if steps * forward.horizon > _MOST_STEPS:
        message = (
            f"These parameters need {steps} steps a day, so at most {_MOST_STEPS // steps - forward.lead:,} days fit."
        )
        raise Refusal(ErrorCode.PERIOD_TOO_LONG, message, "end")
    return forward.temperatures(simulate_paths(path_scheme(view, steps), forward.fixings, np.uint64(seed))).T
