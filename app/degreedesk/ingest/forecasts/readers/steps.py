"""Makes days of a forecast's steps, which grow longer as it looks further ahead."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from degreedesk.ingest.dates.cells import DAY, HOUR
from degreedesk.ingest.dates.zones import hours_from_midnight
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.forecasts.ensemble import not_told_apart
from degreedesk.ingest.hours.periods import Instants, Periods, widened
from degreedesk.ingest.readings import Readings
from degreedesk.ingest.record import TMAX, TMIN
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.warnings import WarningCode

LONGEST_STEP_HOURS = 6
_COARSE_STEP_HOURS = 3
_THROUGH_THE_DAY = np.arange(0, DAY, 5)


def whole_days(
    steps: Readings,
    minutes: Ints,
    elements: list[int],
    findings: Findings,
    extremes: Mapping[int, Periods] | None = None,
) -> list[Readings]:
    """`minutes` are the steps' times of day. A day is whole if the steps neither begin, end nor break off in it.

    `extremes` are the file's own for the time between steps, for each element that has them.
    """
    if not len(minutes):
        return []
    # 24:00 belongs to the day that it ends, and then so does each stamp to the hour that it ends.
    minutes = minutes - 1 if minutes.min() > 0 and minutes.max() == DAY else np.minimum(minutes, DAY - 1)
    moments = steps.dates.view(np.int64) * DAY + minutes
    order = np.argsort(moments, kind="stable")
    moments, values = moments[order], steps.values[order]
    _refuse_repeats(moments, values)
    days, starts = np.unique(moments // DAY, return_index=True)
    stops = np.append(starts[1:], len(moments))
    longest = np.array([_longest_step(moments, *day) for day in zip(starts, stops, strict=True)])
    whole = longest <= LONGEST_STEP_HOURS * HOUR
    dates = days.view("M8[D]")
    if not whole.any():
        findings.note(
            WarningCode.INCOMPLETE_DAYS,
            f"A day needs steps of at most {LONGEST_STEP_HOURS} hours from its start to its end.",
        )
    own = extremes or {}
    covered = np.all([np.isin(dates, own[at].cover(dates) if at in own else dates[:0]) for at in (TMAX, TMIN)], axis=0)
    findings.on(
        dates[whole & ~covered & (longest >= _COARSE_STEP_HOURS * HOUR)],
        WarningCode.COARSE_STEPS,
        f"Steps of {_COARSE_STEP_HOURS} to {LONGEST_STEP_HOURS} hours miss the day's extremes, so maxima are too low "
        "and minima too high.",
    )
    summary = np.empty((3, whole.sum()))
    for at, (start, stop) in enumerate(zip(starts[whole], stops[whole], strict=True)):
        day = values[start:stop]
        # Interpolated, so that the hourly part of a day does not outweigh the rest.
        summary[:, at] = day.max(), day.min(), np.interp(_THROUGH_THE_DAY, moments[start:stop], day, period=DAY).mean()
    made = [replace(steps, element=at, dates=dates[whole], values=summary[at], from_hours=True) for at in elements]
    if not own:
        return made
    instants = Instants.of(steps.dates, minutes, steps.values)
    return [widened(days, own[days.element], instants) if days.element in own else days for days in made]


def _refuse_repeats(moments: Ints, values: Floats) -> None:
    """A change of the clocks repeats one hour. More are members or runs that nothing has told apart."""
    repeated = moments[1:][(np.diff(moments) == 0) & (np.diff(values) != 0)]
    if len(repeated) and (np.ptp(repeated) >= HOUR or len(np.unique(repeated)) < len(repeated)):
        raise not_told_apart(str(np.datetime64(int(repeated[0]), "m")))


def _longest_step(moments: Ints, start: int, stop: int) -> float:
    """Of those that lie in a day or reach into it. Infinite if the series, at its own pace, lacks one at either end."""
    day = np.unique(moments[start:stop])
    if len(day) < 2:
        return np.inf
    steps, midnight = np.diff(day), day[0] - day[0] % DAY
    before = day[0] - moments[start - 1] if start else np.inf
    after = moments[stop] - day[-1] if stop < len(moments) else np.inf
    opening = 0 if day[0] - steps[0] < midnight else before
    closing = 0 if day[-1] + steps[-1] >= midnight + DAY else after
    return max(steps.max(), opening, closing)


def check_clock(utc_offset: float, longitude: float | None, findings: Findings) -> None:
    """Warns if days on that clock are not those of the place."""
    clock = f"UTC{utc_offset:+g}" if utc_offset else "UTC"
    if longitude is None:
        if not utc_offset:
            findings.note(WarningCode.UTC_DATES, "The days run from midnight UTC. For local days, set `utc_offset`.")
    elif hours := hours_from_midnight(utc_offset, longitude):
        findings.note(
            WarningCode.UTC_DATES,
            f"The days run from midnight {clock}, about {hours:.0f} hours from midnight at longitude {longitude:.0f}, "
            "so their extremes may be another day's. Upload steps through the day with the station's `utc_offset`, or "
            "ask the provider for local days.",
        )
