"""Faults that show among a day's readings, and would be hidden in its extremes and mean."""

import numpy as np

from degreedesk.ingest.findings import Findings
from degreedesk.ingest.hours.measure import Measure
from degreedesk.ingest.record import TAVG, TMAX, TMIN
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.runs import neighbours, runs_of
from degreedesk.warnings import WarningCode

# Zero, and zero Celsius in Fahrenheit. The unit is not known yet.
_ZEROS = (0.0, 32.0)
# A jump is this many of the series' usual steps, and this many degrees of whatever size.
_ZERO_STEPS, _ZERO_DEGREES = 3.0, 4.0
_SPIKE_STEPS, _SPIKE_DEGREES = 8.0, 10.0


def checked_hours(measure: Measure, leave_out_zeros: bool, findings: Findings) -> Measure:
    """In order of time, and without the zeros that the readings jump to and from."""
    if (np.diff(measure.moments) < 0).any():
        measure = measure.where(np.argsort(measure.moments, kind="stable"))
    dates, values = measure.readings.dates, measure.readings.values
    usual, zeros = _usual_step(values), np.zeros(len(values), bool)
    for zero in _ZEROS if leave_out_zeros else ():
        starts, stops = runs_of(values == zero)
        beside = neighbours(values, starts, stops) - zero
        far = np.fmin(*np.abs(beside)) >= max(_ZERO_STEPS * usual, _ZERO_DEGREES)
        # Weather passes through zero on its way from one side to the other.
        far &= ~(beside.prod(axis=0) < 0) | (stops - starts > 2)
        zeros[values == zero] = np.repeat(far, stops - starts)
    findings.on(
        dates[zeros], WarningCode.ZEROS_FOR_MISSING, "Readings jump to zero (or 32 F) and back, so those were left out."
    )
    measure = measure.where(~zeros)
    steps, jump = np.diff(measure.readings.values), max(_SPIKE_STEPS * usual, _SPIKE_DEGREES)
    up, down = steps >= jump, steps <= -jump
    cause = "A reading stands far from the one before and the one after"
    for extreme, wild in ((TMAX, up[:-1] & down[1:]), (TMIN, down[:-1] & up[1:])):
        own = measure.readings.element
        for element in (extreme, TAVG) if own == TAVG else (own,):
            findings.doubt(measure.readings.dates[1:-1][wild], element, WarningCode.SPIKES, cause)
    return measure


def _usual_step(values: Floats) -> float:
    steps = np.abs(np.diff(values))
    return float(np.quantile(steps[steps > 0], 0.8, overwrite_input=True)) if steps.any() else 0.0
