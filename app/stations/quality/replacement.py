"""Tells a correction of stored values from another station's file."""

import math

import numpy as np

from app.errors import ConflictError
from app.stations.findings import Findings, describe_dates
from app.stations.options import UploadOptions
from app.stations.record import SAME, Record

# More than rounding to a whole degree moves a value; and than the midpoint usually lies from the reported mean.
_DIFFERENT, _DIFFERENT_BY_ANOTHER_RULE = 0.5, 1.5
# Many days are a week that makes a quarter of those in common, or this many of any number.
_SOME_DAYS, _SHARE, _MANY_DAYS = 7, 0.25, 180.0


def check_replacement(upload: Record, held: Record, merged: Record, options: UploadOptions, findings: Findings) -> None:
    before = held.between(upload.start, upload.end)
    changes, least, many = upload.values - before.values, _DIFFERENT, _MANY_DAYS
    # Extremes replace no stored mean, but they take its place as the daily mean.
    if np.isnan(changes).all() and (rule := merged.default_rule) != held.default_rule:
        changes = np.array([merged.between(upload.start, upload.end).means(rule) - before.means(held.default_rule)])
        least, many = _DIFFERENT_BY_ANOTHER_RULE, math.inf
    far = np.abs(changes) > least + SAME
    common, different, sizes = np.isfinite(changes).any(axis=0), far.any(axis=0), changes[far]
    if different.sum() < min(max(_SOME_DAYS, _SHARE * common.sum()), many):
        return
    cause = (
        f"Of the {common.sum():,} days that the station holds already, {different.sum():,} differ in this upload by "
        f"more than {least:g} C: typically by {np.median(np.abs(sizes)):.1f} C, at most by "
        f"{np.abs(sizes).max():.1f} C, and on average by {sizes.mean():+.1f} C. It is probably another station's, or "
        "misdated"
    )
    if options.if_different == "refuse":
        when = describe_dates(upload.dates[different])
        remedy = "Upload it to a new station, or leave out `if_different` to replace them"
        raise ConflictError("other_station", f"{cause} ({when}). Nothing was stored. {remedy}.", "if_different")
    remedy = "`restore` undoes an upload, and `if_different=refuse` stops such a one"
    findings.on(upload.dates[different], "other_station", f"{cause}. {remedy}.")
