"""Which day a daily row is of, when its time of day may mark that day's start or its end."""

from dataclasses import replace

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import DAY, HOUR, NOON
from degreedesk.ingest.dates.clock import Clock
from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.hours.measure import DAYS_TO_TELL, Measure
from degreedesk.ingest.readings import Readings, paired
from degreedesk.ingest.record import TMAX, TMIN
from degreedesk.quant.numerics.arrays import Dates, Ints
from degreedesk.schemas.stations.upload_options import Stamp
from degreedesk.warnings import WarningCode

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
# From then on, a morning in UTC is mostly that of the next date, in the Pacific.
_NEXT_MORNING_FROM = 17 * HOUR
_MORNING = (5 * HOUR, 10 * HOUR + 30)


def on_their_days(measures: list[Measure], clock: Clock, stamp: Stamp | None, findings: Findings) -> list[Readings]:
    """`measures` have a value a day."""
    if stamp is None and any(measure.stamp for measure in measures):
        return _as_their_columns_say(measures, findings)
    if any(len(measure.rows) for measure in measures):
        stamp = _settle(measures, clock, stamp, findings)
    return [_moved(measure, stamp) for measure in measures]


def _as_their_columns_say(measures: list[Measure], findings: Findings) -> list[Readings]:
    # Some observers have dated their maxima back already.
    mornings = [each.where(each.minutes < NOON) for each in measures if each.stamp == "morning_end"]
    if _maximum_lags(mornings) is False:
        cause = "The readings were taken in the morning, yet the maxima do not look a day late"
        raise _refusal(cause, "morning_end", "as_written")
    for measure in measures:
        if measure.stamp and (later := _DAYS_LATER[measure.stamp][measure.readings.element]):
            findings.note(
                WarningCode.STAMPS_MOVED,
                f"Where {quoted(measure.readings.column)} runs from morning to morning, it was dated the day "
                f"{'after' if later > 0 else 'before'}. `stamp=as_written` keeps the file's dates.",
            )
    return [_moved(measure, measure.stamp) for measure in measures]


def _moved(measure: Measure, stamp: Stamp | None) -> Readings:
    readings = measure.readings
    if stamp is None or stamp == "as_written":
        return readings
    dates = _nearest_midnights(measure) if stamp.startswith("midnight") else readings.dates
    moves = measure.minutes < NOON if measure.stamp == stamp else np.ones(len(dates), bool)
    dates = dates + _DAYS_LATER[stamp][readings.element] * moves
    moved = replace(readings, dates=dates, remarks=(*readings.remarks, f"its dates were read as `{stamp}`"))
    # Where an observer changes from evenings to mornings, one day has two maxima, and the higher is its own.
    _, evening, morning = np.intersect1d(dates[~moves], dates[moves], return_indices=True)
    evening, morning = np.flatnonzero(~moves)[evening], np.flatnonzero(moves)[morning]
    lower = np.where(moved.values[evening] < moved.values[morning], evening, morning)
    return moved.where(~np.isin(np.arange(len(dates)), lower))


def _nearest_midnights(measure: Measure) -> Dates:
    return measure.readings.dates + (measure.minutes >= _NEXT_MIDNIGHT_FROM).astype(np.int64)


def _settle(measures: list[Measure], clock: Clock, asked: Stamp | None, findings: Findings) -> Stamp:
    fullest = max(measures, key=lambda measure: len(measure.rows))
    # A spreadsheet shows midnight as a date alone.
    minutes = np.maximum(fullest.minutes, 0)
    usual = int(np.quantile(minutes, 0.5, method="lower"))
    example = f"The column {quoted(clock.name)} is stamped like {fullest.readings.dates[np.argmax(minutes == usual)]}"
    example += f" {usual // HOUR:02}:{usual % HOUR:02}" + " UTC" * clock.in_utc
    if asked in ("morning_start", "morning_end") and clock.in_utc and usual >= _NEXT_MORNING_FROM:
        raise _zone_needed(example)
    if asked:
        return asked
    straddles = _straddles_midnight(fullest, minutes)
    if clock.looks_back and (straddles or usual < _MORNING[0]):
        message = "the midnight that ends the day, so each row was dated the day before"
        findings.note(WarningCode.STAMPS_MOVED, f"{example}, {message}. `stamp=as_written` keeps the file's dates.")
        return "midnight_end"
    if straddles:
        if clock.marks_end or (minutes % HOUR).any():
            raise _refusal(f"{example}, on either side of midnight", "midnight_end", "midnight_start")
        message = "Midnight stamps slip into the evening before, as at a change of the clocks, and were put back."
        findings.on(_nearest_midnights(fullest)[minutes >= _NEXT_MIDNIGHT_FROM], WarningCode.STAMPS_MOVED, message)
        return "midnight_start"
    # Irregular times are those of the reading, or of the extreme itself.
    if np.mean(np.abs(minutes - usual) <= 2 * HOUR) < 0.8:
        return "as_written"
    dates, timed = fullest.readings.dates, (fullest.minutes >= 0).any()
    if usual < _MORNING[0] and (clock.marks_end or (timed and _months_off_by(dates, 1))):
        cause = f"{example}, which may be the day itself or the midnight that ends the day before"
        raise _refusal(cause, "midnight_end", "morning_end", "as_written")
    # Asia's mornings are the small hours in UTC.
    if (1 if clock.in_utc else _MORNING[0]) <= usual <= _MORNING[1]:
        return _settle_morning(measures, clock, example, findings)
    if clock.in_utc and usual and _maximum_lags(measures):
        raise _zone_needed(example)
    if _NEXT_MIDNIGHT_FROM <= usual <= DAY - 30 and usual % 15 == 0 and (clock.in_utc or not clock.marks_end):
        if _may_be_another_day(dates, minutes, usual, clock):
            cause = f"{example}, which may be the midnight that starts or ends a local day in another time zone"
            raise (
                _zone_needed(example)
                if clock.in_utc
                else _refusal(cause, "midnight_start", "midnight_end", "as_written")
            )
        if usual != NOON and not clock.marks_end:
            remedy = "If that is the next day's local midnight, the series is a day early: set `stamp=midnight_start`."
            findings.note(WarningCode.UTC_DATES, f"{example}, and was dated as written. {remedy}")
    return "as_written"


def _straddles_midnight(measure: Measure, minutes: Ints) -> bool:
    """Whether stamps on both sides of midnight double and skip dates, which the nearest midnight would not."""
    if ((minutes > 3 * HOUR) & (minutes < 21 * HOUR)).any() or not (minutes < DAY).all():
        return False
    written, rounded = (
        np.diff(np.sort(days)).astype(int) for days in (measure.readings.dates, _nearest_midnights(measure))
    )
    return bool((rounded != 1).sum() < (written != 1).sum())


def _may_be_another_day(dates: Dates, minutes: Ints, usual: int, clock: Clock) -> bool:
    times = np.unique(minutes)
    follows_summer_time = len(times) == 2 and np.ptp(times) == HOUR
    # Noon and 18:00 UTC are common stamps in their own right.
    elsewhere = usual not in (NOON, 18 * HOUR) if clock.in_utc else usual >= 22 * HOUR
    return elsewhere or follows_summer_time or _months_off_by(dates, -1)


def _months_off_by(dates: Dates, days: int) -> bool:
    """Whether the dates would be whole months if they were not that many days late."""
    return (dates.min() - days).item().day == (dates.max() - days + 1).item().day == 1


def _settle_morning(measures: list[Measure], clock: Clock, example: str, findings: Findings) -> Stamp:
    if (clock.marks_end or clock.looks_back) and not clock.in_utc:
        message = "so each maximum and mean was dated the day before, and each minimum as written"
        findings.note(WarningCode.STAMPS_MOVED, f"{example}, the end of a day from morning to morning, {message}.")
        return "morning_end"
    cause = f"{example}, so a row may cover the 24 hours from one morning to the next"
    has_maxima, lags = any(measure.readings.element == TMAX for measure in measures), _maximum_lags(measures)
    # A forecast's day may start in the morning, but no forecast reads yesterday's maximum.
    if lags or clock.marks_end or clock.looks_back or (lags is None and has_maxima and not clock.of_forecast):
        raise _zone_needed(example) if clock.in_utc else _refusal(cause, "morning_end", "morning_start", "as_written")
    if has_maxima:
        remedy = "If the maximum is that of the day before, set `stamp=morning_end`."
        findings.note(WarningCode.MORNING_STAMPS, f"{cause}. It was dated as written. {remedy}")
    return "as_written"


def _maximum_lags(measures: list[Measure]) -> bool | None:
    """An afternoon is as like the morning after as the one before. Filed a day late, it is like the row above.

    None if the days are too few to tell.
    """
    by_element = {measure.readings.element: measure.readings for measure in measures}
    if (
        not {TMAX, TMIN} <= set(by_element)
        or (days := paired(by_element[TMAX], by_element[TMIN])).shape[1] < DAYS_TO_TELL
    ):
        return None
    highs, lows = np.diff(days)
    return bool(np.mean(highs[1:] * lows[:-1]) > np.mean(highs[:-1] * lows[1:]))


def _zone_needed(example: str) -> Refusal:
    return Refusal(
        ErrorCode.AMBIGUOUS_STAMPS,
        f"{example}, which may be midnight or a morning in local time, and on another date. Set `utc_offset` to the "
        "station's hours from UTC. If that makes it a morning's reading of the last 24 hours, add `stamp=morning_end`.",
        "utc_offset",
    )


def _refusal(cause: str, *choices: Stamp) -> Refusal:
    meanings: dict[Stamp, str] = {
        "as_written": "the date is the day itself",
        "midnight_start": "the nearest midnight starts the day",
        "midnight_end": "the nearest midnight ends the day",
        "morning_start": "the 24 hours start then",
        "morning_end": "the 24 hours end then, so that the maximum is that of the day before",
    }
    ways = ", or ".join(f"`{choice}` if {meanings[choice]}" for choice in choices)
    return Refusal(ErrorCode.AMBIGUOUS_STAMPS, f"{cause}. Set `stamp` to {ways}.", "stamp")
