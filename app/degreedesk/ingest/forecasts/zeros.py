"""Leaves out the zeros with which a forecast fills a cell: past its horizon, or for a night that is over."""

import numpy as np

from degreedesk.ingest.findings import Findings
from degreedesk.ingest.quality.placeholders import equal_extremes, jump_to_zero
from degreedesk.ingest.record import SAME, TMAX, TMIN, Record
from degreedesk.ingest.units.scales import CELSIUS, FAHRENHEIT, Scale
from degreedesk.quant.numerics.arrays import Floats, Mask
from degreedesk.quant.numerics.runs import neighbours, runs_of, within_runs
from degreedesk.warnings import WarningCode

# Degrees Celsius from the days beside it that make a zero false: alone, and in a run.
_JUMPS = 8.0, 3.0
# In whole degrees a true zero is ten times as common.
_JUMPS_IN_WHOLE_DEGREES = 12.0, 8.0


def without_false_zeros(member: Record, scale: Scale, in_ensemble: bool, findings: Findings) -> Record:
    """An ensemble has so many values that some lone zero is likely to be true."""
    from_zero = member.values - scale.to_celsius(np.zeros(1))
    at_zero = np.abs(from_zero) < SAME
    if not at_zero.any():
        return member
    alone, to_a_run = _JUMPS_IN_WHOLE_DEGREES if _is_in_whole_degrees(member) else _JUMPS
    alone = np.inf if in_ensemble else alone
    false = np.array([_jumped_to(*each, alone, to_a_run) for each in zip(at_zero, from_zero, strict=True)])
    # A day with no range at all is rare, and two in a row are no weather, unless means stand for both extremes.
    if at_zero[member.present].all() or not equal_extremes(member)[1]:
        flat = at_zero[TMAX] & at_zero[TMIN]
        false |= at_zero & np.any([_jumped_to(flat, from_zero[at], _JUMPS[1], 0) for at in (TMAX, TMIN)], axis=0)
    message = "Zeros that stand for missing values were left out. Set `check_values=false` if they are right."
    findings.on(member.dates[false.any(axis=0)], WarningCode.ZEROS_FOR_MISSING, message)
    return member.without(false)


def _is_in_whole_degrees(member: Record) -> bool:
    """Also where whole degrees Fahrenheit are written as tenths of Celsius."""
    celsius = member.values[member.present]
    written = (scale.from_celsius(celsius) for scale in (CELSIUS, FAHRENHEIT))
    return any((np.abs(values - values.round()) < 0.095).all() for values in written)


def _jumped_to(zeros: Mask, values: Floats, alone: float, to_a_run: float) -> Mask:
    starts, stops = runs_of(zeros)
    jumps = np.nan_to_num(jump_to_zero(*neighbours(values, starts, stops)))
    false = jumps >= np.where(stops - starts > 1, to_a_run, alone)
    return within_runs(starts[false], stops[false], len(zeros))
