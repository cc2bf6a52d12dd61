"""Which day a daily row is of, when its time of day may mark that day's start or its end."""

from dataclasses import dataclass, replace

import numpy as np

from app.errors import InvalidError
from app.quant.arrays import Dates, Floats, Ints
from app.stations.findings import Findings, quoted
from app.stations.options import Stamp
from app.stations.readers.measure import Measure
from app.stations.readers.readings import Readings, paired
from app.stations.record import TMAX, TMIN

HOUR, DAY = 60, 1440
# Days from the stamp to the day of the maximum, the minimum and the mean. A day from one morning to the next has its
# maximum and most of its hours on the first date, and its minimum on the second.
_DAYS_LATER: dict[Stamp, tuple[int, int, int]] = {
    "midnight_start": (0, 0, 0),
    "midnight_end": (-1, -1, -1),
    "morning_start": (0, 1, 0),
    "morning_end": (-1, 0, -1),
}
# Midnight in New Zealand's summer is 11:00 UTC. Any earlier stamp is nearer to its own date's midnight.
_NEXT_MIDNIGHT_FROM = 11 * HOUR
_MORNING = (5 * HOUR, 10 * HOUR + 30)
_FEW_DAYS, _DAYS_TO_TELL = 20, 300


@dataclass(frozen=True)
class Clock:
    """What the header and the cells say of a table's stamps."""

    name: str
    in_utc: bool
    marks_end: bool


def in_local_time(measure: Measure, utc_offset: float) -> Measure:
    timed = measure.minutes >= 0
    days, minutes = np.divmod(measure.minutes + round(utc_offset * HOUR), DAY)
    return measure.at(measure.readings.dates + days * timed, np.where(timed, minutes, measure.minutes))


def on_their_days(measures: list[Measure], clock: Clock, stamp: Stamp | None, findings: Findings) -> list[Readings]:
    """`measures` have a value a day."""
    if stamp is None and any(len(measure.rows) for measure in measures):
        stamp = _settle(measures, clock, findings)
    if stamp not in _DAYS_LATER:
        return [measure.readings for measure in measures]
    return [_moved(measure, stamp) for measure in measures]


def _moved(measure: Measure, stamp: Stamp) -> Readings:
    readings = measure.readings
    dates = _nearest_midnights(measure) if stamp.startswith("midnight") else readings.dates
    dates = dates + _DAYS_LATER[stamp][readings.element]
    return replace(readings, dates=dates, remarks=(*readings.remarks, f"its dates were read as `{stamp}`"))


def _nearest_midnights(measure: Measure) -> Dates:
    return measure.readings.dates + (measure.minutes >= _NEXT_MIDNIGHT_FROM).astype(np.int64)


def _settle(measures: list[Measure], clock: Clock, findings: Findings) -> Stamp:
    fullest = max(measures, key=lambda measure: len(measure.rows))
    # A spreadsheet shows midnight as a date alone.
    minutes = np.maximum(fullest.minutes, 0)
    usual = int(np.quantile(minutes, 0.5, method="lower"))
    example = f"The column {quoted(clock.name)} is stamped like {fullest.readings.dates[np.argmax(minutes == usual)]}"
    example += f" {usual // HOUR:02}:{usual % HOUR:02}" + " UTC" * clock.in_utc
    if _straddles_midnight(fullest, minutes):
        if clock.marks_end or (minutes % HOUR).any():
            raise _refusal(f"{example}, on either side of midnight", "midnight_end", "midnight_start")
        message = "Midnight stamps slip into the evening before, as at a change of the clocks, and were put back."
        findings.on(_nearest_midnights(fullest)[minutes >= _NEXT_MIDNIGHT_FROM], "stamps_moved", message)
        return "midnight_start"
    # Irregular times are those of the reading, or of the extreme itself.
    if np.mean(np.abs(minutes - usual) <= 2 * HOUR) < 0.8:
        return "as_written"
    if _MORNING[0] <= usual <= _MORNING[1]:
        return _settle_morning(measures, clock, example, findings)
    dates, timed = fullest.readings.dates, (fullest.minutes >= 0).any()
    if usual < _MORNING[0] and (clock.marks_end or (timed and _months_off_by(dates, 1))):
        cause = f"{example}, which may be the day itself or the midnight that ends the day before"
        raise _refusal(cause, "midnight_end", "morning_end", "as_written")
    if _NEXT_MIDNIGHT_FROM <= usual <= DAY - 30 and usual % 15 == 0 and not clock.marks_end:
        if _may_be_midnight_elsewhere(dates, minutes, usual, clock):
            cause = f"{example}, which may be the midnight that starts or ends a local day in another time zone"
            raise _refusal(cause, "midnight_start", "midnight_end", "as_written")
        if usual != 12 * HOUR:
            remedy = "If that is the next day's local midnight, the series is a day early: set `stamp=midnight_start`."
            findings.note("utc_dates", f"{example}, and was dated as written. {remedy}")
    return "as_written"


def _straddles_midnight(measure: Measure, minutes: Ints) -> bool:
    """Whether stamps on both sides of midnight double and skip dates, which the nearest midnight would not."""
    if ((minutes > 3 * HOUR) & (minutes < 21 * HOUR)).any() or not (minutes < DAY).all():
        return False
    written, rounded = (
        np.diff(np.sort(days)).astype(int) for days in (measure.readings.dates, _nearest_midnights(measure))
    )
    return bool((rounded != 1).sum() < (written != 1).sum())


def _may_be_midnight_elsewhere(dates: Dates, minutes: Ints, usual: int, clock: Clock) -> bool:
    times = np.unique(minutes)
    follows_summer_time = len(times) == 2 and np.ptp(times) == HOUR
    # Noon and 18:00 UTC are common stamps in their own right.
    eastern_midnight = usual >= 13 * HOUR and usual != 18 * HOUR if clock.in_utc else usual >= 22 * HOUR
    return eastern_midnight or follows_summer_time or _months_off_by(dates, -1)


def _months_off_by(dates: Dates, days: int) -> bool:
    """Whether the dates would be whole months if they were not that many days late."""
    return (dates.min() - days).item().day == (dates.max() - days + 1).item().day == 1


def _settle_morning(measures: list[Measure], clock: Clock, example: str, findings: Findings) -> Stamp:
    if clock.marks_end and not clock.in_utc:
        message = "so each maximum and mean was dated the day before, and each minimum as written"
        findings.note("stamps_moved", f"{example}, the end of a day from morning to morning, {message}.")
        return "morning_end"
    cause = f"{example}, so a row may cover the 24 hours from one morning to the next"
    by_element = {measure.readings.element: measure.readings for measure in measures}
    days = paired(by_element[TMAX], by_element[TMIN]) if {TMAX, TMIN} <= set(by_element) else np.empty((2, 0))
    # In UTC these hours are also America's midnights.
    doubtful = (
        _maximum_lags(days) if days.shape[1] >= _DAYS_TO_TELL else days.shape[1] >= _FEW_DAYS and not clock.in_utc
    )
    if doubtful or clock.marks_end:
        raise _refusal(cause, "morning_end", "morning_start", "as_written")
    if TMAX in by_element:
        remedy = "If the maximum is that of the day before, set `stamp=morning_end`."
        findings.note("morning_stamps", f"{cause}. It was dated as written. {remedy}")
    return "as_written"


def _maximum_lags(extremes: Floats) -> bool:
    """An afternoon is as like the morning after as the one before. Filed a day late, it is like the row above."""
    highs, lows = np.diff(extremes)
    return bool(np.mean(highs[1:] * lows[:-1]) > np.mean(highs[:-1] * lows[1:]))


def _refusal(cause: str, *choices: Stamp) -> InvalidError:
    meanings: dict[Stamp, str] = {
        "as_written": "the date is the day itself",
        "midnight_start": "the nearest midnight starts the day",
        "midnight_end": "the nearest midnight ends the day",
        "morning_start": "the 24 hours start then",
        "morning_end": "the 24 hours end then, so that the maximum is that of the day before",
    }
    ways = ", or ".join(f"`{choice}` if {meanings[choice]}" for choice in choices)
    return InvalidError("ambiguous_stamps", f"{cause}. Set `stamp` to {ways}.", "stamp")
