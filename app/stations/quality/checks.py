"""Checks on an upload in Celsius, alone and beside what the station holds. They warn, and change no value."""

import calendar
from datetime import date

import numpy as np

from app.errors import InvalidError
from app.quant.arrays import Dates, Floats, Mask
from app.quant.series import DailyMean
from app.stations.findings import Findings, describe_dates
from app.stations.quality.seasons import Seasons, day_of_year, month_of, usual_steps
from app.stations.quality.spikes import is_folded_at_zero, lost_signs, spikes
from app.stations.record import AMID, ELEMENTS, SAME, TAVG, TMAX, TMIN, Record

_SHORTEST_RUN = 7
# A reported mean and the extremes may cover different 24 hours, so it can lie somewhat outside them.
_MEAN_MARGIN = 10.0
_SEASON_DAYS = 90
_OTHER_CLIMATE_DEGREES = 9.0


def check_upload(upload: Record, held: Record, merged: Record, findings: Findings) -> None:
    dates, here = upload.dates, merged.between(upload.start, upload.end)
    touched = np.logical_or.reduce(upload.present)
    _check_order(here, touched, findings)
    around = merged.around(upload)
    for element, name in enumerate(ELEMENTS):
        values, new = around.values[element], upload.present[element]
        if new.any():
            usual = usual_steps(around.dates, values)
            wild = spikes(around.dates, values, usual)[AMID] & new
            message = f"Values of {name} stand far from the days beside them. They were kept: check them."
            findings.on(dates[wild], "spikes", message)
            lost = lost_signs(values, usual, around.values[TMIN if element == TMAX else TMAX])[AMID] & new & ~wild
            message = f"Values of {name} amid a frost would fit it with a minus sign. They were kept: check them."
            findings.on(dates[lost], "lost_signs", message)
            if is_folded_at_zero(upload.values[element]):
                message = f"Values of {name} often come near zero and never pass it, so minus signs may have been lost"
                findings.on(dates[upload.values[element] < 5], "lost_signs", f"{message}. Check the cold days.")
            message = f"One value of {name} repeats for longer than chance explains. It was kept: check the sensor."
            findings.on(dates[_runs(around.dates, values)[AMID] & new], "constant_runs", message)
    message = "These days are in the future, so they are forecasts or misdated. They were kept as observations."
    findings.on(dates[touched & (dates > np.datetime64(date.today()) + 1)], "future_dates", message)
    _check_against_held(upload, held, findings)
    _check_rule(upload, held, merged, findings)


def _check_order(here: Record, touched: Mask, findings: Findings) -> None:
    tmax, tmin, tavg = here.values
    crossed = touched & (tmax < tmin - SAME)
    if crossed.sum() >= max(5, (touched & ~np.isnan(tmax + tmin)).sum() / 2):
        raise InvalidError(
            "maximum_below_minimum",
            f"The maximum is below the minimum on most days ({describe_dates(here.dates[crossed])}). The columns are "
            "swapped or in different units: set `tmax_column` and `tmin_column`, or `unit`.",
        )
    message = "The maximum is below the minimum, so the day has no midpoint until an upload corrects either."
    findings.on(here.dates[crossed], "maximum_below_minimum", message)
    outside = touched & ((tavg > tmax + _MEAN_MARGIN) | (tavg < tmin - _MEAN_MARGIN))
    message = f"The reported mean is over {_MEAN_MARGIN:g} C outside the day's extremes. All were kept: check them."
    findings.on(here.dates[outside], "mean_outside_extremes", message)


def _runs(dates: Dates, values: Floats) -> Mask:
    """Whole degrees in the tropics repeat for days on end, so the limit follows how often this series repeats."""
    steps = np.diff(values, prepend=np.nan)
    repeats = np.abs(steps) < SAME
    run = np.cumsum(~repeats)
    lengths = np.bincount(run)[run]
    # The longest run is the one in doubt, and must not vouch for itself.
    others = ~np.isnan(steps) & (lengths < max(lengths.max(), _SHORTEST_RUN))
    months = month_of(dates)[others]
    chance = np.max((np.bincount(months, repeats[others], 13) + 1) / (np.bincount(months, minlength=13) + 10))
    # The length that independent days would reach in one record of a thousand, and half again as calm spells persist.
    longest = 1.5 * np.log(1e-3 / max(others.sum(), 1)) / np.log(min(chance, 0.7))
    return lengths >= max(longest, _SHORTEST_RUN)


def _check_against_held(upload: Record, held: Record, findings: Findings) -> None:
    before = held.between(upload.start, upload.end).values
    changes = np.abs(upload.values - before)
    corrected = (changes >= SAME).any(axis=0)
    if corrected.any():
        message = f"This replaces stored values, by up to {np.nanmax(changes):.3g} C; earlier revisions keep them."
        findings.on(upload.dates[corrected], "values_corrected", message)
    for element, name in enumerate(ELEMENTS):
        known, new = held.present[element], upload.present[element]
        days = day_of_year(upload.dates[new])
        covered = np.isin(days, day_of_year(held.dates[known]))
        if covered.sum() >= 2 * _SEASON_DAYS:
            usual = Seasons.of(day_of_year(held.dates[known]), held.values[element, known]).mean[days]
            shift = np.median(np.abs(upload.values[element, new] - usual)[covered])
            if shift > _OTHER_CLIMATE_DEGREES:
                findings.on(
                    upload.dates[new],
                    "other_climate",
                    f"Values of {name} are typically {shift:.0f} C from the station's for the time of year. They were "
                    "kept: check the file's station and unit.",
                )


def _check_rule(upload: Record, held: Record, merged: Record, findings: Findings) -> None:
    rule = merged.default_rule
    if rule != held.default_rule and held.series(held.default_rule):
        findings.note(
            "daily_mean_changed",
            f"The station's default daily mean was `{held.default_rule}`, and with this upload is `{rule}`. Indices "
            "and calibrations that name no `daily_mean` will change.",
        )
    elif rule == DailyMean.REPORTED and upload.present[:TAVG].any() and merged.series(DailyMean.MIDPOINT):
        findings.note(
            "extremes_unused",
            "Far fewer days have a maximum and a minimum than a reported mean, so that is the station's daily mean. "
            "The extremes are stored, and are read where a request sets `daily_mean` to `midpoint`.",
        )
    if rule == DailyMean.MIDPOINT:
        unused = merged.present[TAVG] & np.isnan(merged.means(rule))
        switched = held.default_rule != rule and held.present[TAVG].any()
        if switched or not upload.present[:TAVG].any() or unused.sum() > np.isfinite(merged.means(rule)).sum():
            findings.on(
                merged.dates[unused],
                "reported_mean_unused",
                "The station has maxima and minima, so its daily mean is their midpoint. Days with only a reported "
                "mean are gaps unless a request sets `daily_mean` to `reported`.",
            )


def check_coverage(usable: Dates, findings: Findings) -> None:
    """`usable` are the upload's days that have a daily mean."""
    if not len(usable):
        findings.note(
            "no_daily_mean",
            "No day of this upload has a daily mean yet, which needs both tmax and tmin. Upload the other, or if it is "
            "in this file, name it in `tmax_column` or `tmin_column`. Covers on the one `element` need no more.",
        )
        return
    span = np.arange(usable[0], usable[-1] + 1)
    findings.on(span[~np.isin(span, usable)], "missing_days", "Days with no daily mean in this upload stay gaps.")
    for at in np.flatnonzero(np.diff(usable).astype(np.int64) > _SEASON_DAYS - 1):
        gap = np.arange(usable[at] + 1, usable[at + 1])
        findings.on(gap, "season_missing", "A whole season or more is missing.")
    if len(span) > 2 * 365:
        counts = np.bincount(month_of(usable), minlength=13)[1:]
        if thin := [calendar.month_name[int(at) + 1] for at in np.flatnonzero(counts < 0.2 * counts.max())]:
            message = f"In most years from {usable[0]} to {usable[-1]} there is no data for {', '.join(thin)}."
            findings.note("season_missing", message)
