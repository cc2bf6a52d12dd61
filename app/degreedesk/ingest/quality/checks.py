"""Checks on an upload in Celsius, alone and beside what the station holds. They warn, and change no value."""

import calendar

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, describe_dates
from degreedesk.ingest.quality.seasons import month_of
from degreedesk.ingest.record import SAME, TAVG, Record
from degreedesk.quant.numerics.arrays import Dates, Mask
from degreedesk.quant.observations.series import DailyMean
from degreedesk.warnings import WarningCode

_SEASON_DAYS = 90


def check_upload(upload: Record, held: Record, merged: Record, findings: Findings) -> None:
    _check_order(merged.between(upload.start, upload.end), np.logical_or.reduce(upload.present), findings)
    _check_corrections(upload, held, findings)
    _check_rule(upload, held, merged, findings)


def _check_order(here: Record, touched: Mask, findings: Findings) -> None:
    tmax, tmin, _ = here.values
    crossed = touched & (tmax < tmin - SAME)
    if crossed.sum() >= max(5, (touched & ~np.isnan(tmax + tmin)).sum() / 2):
        raise Refusal(
            ErrorCode.MAXIMUM_BELOW_MINIMUM,
            f"The maximum is below the minimum on most days ({describe_dates(here.dates[crossed])}). The columns are "
            "swapped or in different units: set `tmax_column` and `tmin_column`, or `unit`.",
        )
    message = "The maximum is below the minimum, so the day has no midpoint until an upload corrects either."
    findings.on(here.dates[crossed], WarningCode.MAXIMUM_BELOW_MINIMUM, message)


def _check_corrections(upload: Record, held: Record, findings: Findings) -> None:
    changes = np.abs(upload.values - held.between(upload.start, upload.end).values)
    corrected = (changes >= SAME).any(axis=0)
    if corrected.any():
        message = f"This replaces stored values, by up to {np.nanmax(changes):.3g} C; earlier revisions keep them."
        findings.on(upload.dates[corrected], WarningCode.VALUES_CORRECTED, message)


def _check_rule(upload: Record, held: Record, merged: Record, findings: Findings) -> None:
    rule = merged.default_rule
    if rule != held.default_rule and held.series(held.default_rule):
        findings.note(
            WarningCode.DAILY_MEAN_CHANGED,
            f"The station's default daily mean was `{held.default_rule}`, and with this upload is `{rule}`. Indices "
            "and calibrations that name no `daily_mean` will change.",
        )
    elif rule == DailyMean.REPORTED and upload.present[:TAVG].any() and merged.series(DailyMean.MIDPOINT):
        findings.note(
            WarningCode.EXTREMES_UNUSED,
            "Far fewer days have a maximum and a minimum than a reported mean, so that is the station's daily mean. "
            "The extremes are stored, and are read where a request sets `daily_mean` to `midpoint`.",
        )
    if rule == DailyMean.MIDPOINT:
        unused = merged.present[TAVG] & np.isnan(merged.means(rule))
        switched = held.default_rule != rule and held.present[TAVG].any()
        if switched or not upload.present[:TAVG].any() or unused.sum() > np.isfinite(merged.means(rule)).sum():
            findings.on(
                merged.dates[unused],
                WarningCode.REPORTED_MEAN_UNUSED,
                "The station has maxima and minima, so its daily mean is their midpoint. Days with only a reported "
                "mean are gaps unless a request sets `daily_mean` to `reported`.",
            )


def check_coverage(usable: Dates, findings: Findings) -> None:
    """`usable` are the upload's days that have a daily mean."""
    if not len(usable):
        findings.note(
            WarningCode.NO_DAILY_MEAN,
            "No day of this upload has a daily mean yet, which needs both tmax and tmin. Upload the other, or if it is "
            "in this file, name it in `tmax_column` or `tmin_column`. Covers on the one `element` need no more.",
        )
        return
    span = np.arange(usable[0], usable[-1] + 1)
    findings.on(
        span[~np.isin(span, usable)], WarningCode.MISSING_DAYS, "Days with no daily mean in this upload stay gaps."
    )
    for at in np.flatnonzero(np.diff(usable).astype(np.int64) > _SEASON_DAYS - 1):
        gap = np.arange(usable[at] + 1, usable[at + 1])
        findings.on(gap, WarningCode.SEASON_MISSING, "A whole season or more is missing.")
    if len(span) > 2 * 365:
        counts = np.bincount(month_of(usable), minlength=13)[1:]
        if thin := [calendar.month_name[int(at) + 1] for at in np.flatnonzero(counts < 0.2 * counts.max())]:
            message = f"In most years from {usable[0]} to {usable[-1]} there is no data for {', '.join(thin)}."
            findings.note(WarningCode.SEASON_MISSING, message)
