"""Warnings about adjustments for a station's moves."""

from collections.abc import Iterator, Sequence
from datetime import date

from degreedesk.quant.observations.series import Adjustment
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.warnings import ResultWarning, WarningCode


def window_warnings(adjustments: Sequence[Adjustment], start: date, end: date) -> Iterator[ResultWarning]:
    """For those that put no step between the first and the last day that were fitted."""
    if idle := [each for each in adjustments if each.date <= start or not each.size]:
        yield ResultWarning(
            WarningCode.ADJUSTMENT_WITHOUT_EFFECT,
            f"No day of the window, {start} to {end}, is changed by {named_steps(idle)}. An adjustment changes the "
            "days before its date, so it can still reach past years from before the window.",
        )
    if late := [each for each in adjustments if each.date > end and each.size]:
        yield ResultWarning(
            WarningCode.ADJUSTMENT_SHIFTS_WINDOW,
            f"The whole window, {start} to {end}, lies before {named_steps(late)}, so every fitted day was shifted. "
            "That is right only if the station moved, or will, after the window; otherwise check the date.",
        )


def adjustment_warnings(leg: ResolvedLeg) -> Iterator[ResultWarning]:
    fitted = leg.parameter_set
    if fitted and fitted.adjustments and not leg.adjustments:
        yield ResultWarning(
            WarningCode.ADJUSTMENTS_NOT_APPLIED,
            f"The parameter set's adjustments belong to {fitted.station_id}, so the state and the past years of "
            f"{leg.station_id} are as written. If that is the same station, calibrate on it with the adjustments.",
        )


def named_steps(adjustments: Sequence[Adjustment]) -> str:
    return " and ".join(f"the step of {each.size:+.2f} C on {each.date}" for each in adjustments)
