"""From an ensemble's members to their mean and spread."""

from datetime import date

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings
from degreedesk.ingest.forecasts.forecast import daily_means
from degreedesk.ingest.readings import Source
from degreedesk.ingest.record import Record
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.warnings import WarningCode

_LEAST_SHARE = 0.75


def not_told_apart(when: str) -> Refusal:
    detail = (
        f"There are different values for {when}. If they are an ensemble's, or of several forecasts, set "
        "`member_column` or `issued_column`; if they are hourly, `time_column`."
    )
    return Refusal(ErrorCode.CONFLICTING_VALUES, detail, "member_column")


def refuse_conflicts(member: list[Source]) -> None:
    first_values: dict[tuple[int, date], float] = {}
    for readings in (readings for source in member for readings in source.readings):
        for day, value in zip(readings.dates.tolist(), readings.values.tolist(), strict=True):
            if first_values.setdefault((readings.element, day), value) != value:
                raise not_told_apart(str(day))


def mean_and_spread(members: list[Record], findings: Findings) -> tuple[Record, Floats]:
    """From the first day to the last that enough members have. A few that stop early may be the warm ones."""
    start, end = min(member.start for member in members), max(member.end for member in members)
    members = [member.between(start, end) for member in members]
    values, dates = np.array([member.values for member in members]), members[0].dates
    counts = np.isfinite(values).sum(axis=0)
    enough = counts >= _LEAST_SHARE * len(members)
    if not enough.any():
        raise Refusal(
            ErrorCode.TOO_FEW_MEMBERS,
            f"No day has a value from {_LEAST_SHARE:.0%} of the {len(members)} members. Give each member a row for "
            "each day, or check `member_column`.",
            "member_column",
        )
    message = f"Values that fewer than {_LEAST_SHARE:.0%} of the members give were left out."
    findings.on(dates[((counts > 0) & ~enough).any(axis=0)], WarningCode.TOO_FEW_MEMBERS, message)
    message = f"Some of the {len(members)} members have no value, so the mean is that of the others."
    findings.on(dates[(enough & (counts < len(members))).any(axis=0)], WarningCode.MEMBERS_MISSING, message)
    mean = Record(start, np.where(enough, np.nansum(values, axis=0) / np.maximum(counts, 1), np.nan)).trimmed()
    each = np.array([daily_means(member.between(mean.start, mean.end)) for member in members])
    spread, known = np.full(len(mean), np.nan), (np.isfinite(each).sum(axis=0) > 1) & np.isfinite(daily_means(mean))
    if known.any():
        spread[known] = np.nanstd(each[:, known], axis=0, ddof=1)
    return mean, spread
