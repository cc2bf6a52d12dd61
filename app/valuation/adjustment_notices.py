"""Warnings about adjustments for a station's moves."""

from collections.abc import Iterator, Sequence
from datetime import date

from app.quant.adjustments import Adjustment
from app.quant.notice import Notice
from app.valuation.cover import DatedCover


def window_notices(adjustments: Sequence[Adjustment], start: date, end: date) -> Iterator[Notice]:
    """For those that put no step between the first and the last day that were fitted."""
    if idle := [each for each in adjustments if each.date <= start or not each.size]:
        yield Notice(
            "adjustment_without_effect",
            f"No day of the window, {start} to {end}, is changed by {named_steps(idle)}. An adjustment changes the "
            "days before its date, so it can still reach past years from before the window.",
        )
    if late := [each for each in adjustments if each.date > end and each.size]:
        yield Notice(
            "adjustment_shifts_window",
            f"The whole window, {start} to {end}, lies before {named_steps(late)}, so every fitted day was shifted. "
            "That is right only if the station moved, or will, after the window; otherwise check the date.",
        )


def adjustment_notices(cover: DatedCover) -> Iterator[Notice]:
    fitted = cover.parameter_set
    if fitted and fitted.adjustments and not cover.adjustments:
        yield Notice(
            "adjustments_not_applied",
            f"The parameter set's adjustments belong to {fitted.station_id}, so the state and the past years of "
            f"{cover.station_id} are as written. If that is the same station, calibrate on it with the adjustments.",
        )


def named_steps(adjustments: Sequence[Adjustment]) -> str:
    return " and ".join(f"the step of {each.size:+.2f} C on {each.date}" for each in adjustments)
