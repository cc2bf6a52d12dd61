"""Simulated stations."""

from datetime import date, timedelta

import numpy as np

from app.quant.inputs import as_day
from app.quant.models.forward_law import forward_law
from app.quant.models.gaussian import GaussianView
from app.quant.models.parameters import Parameters
from app.quant.models.state import given_state
from app.quant.pricing.monte_carlo.kernels.blocks import simulate_paths
from app.quant.pricing.monte_carlo.scheme import path_scheme, steps_a_day
from app.quant.series import DailySeries

_RUN_IN = timedelta(days=365)  # so that the first day is already drawn from the long-run law


def simulate_series(parameters: Parameters, start: date, end: date, seed: int) -> DailySeries:
    """One path of daily means in Celsius."""
    start = as_day(start, "start")
    law = forward_law(parameters, given_state(parameters, start - _RUN_IN), start, end)
    view = GaussianView(law)
    anomalies = simulate_paths(path_scheme(view, steps_a_day(view)), law.fixings, np.uint64(seed))
    return DailySeries(start, law.mean + anomalies[:, 0])
