"""Keeps days that have not ended out of the observations."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, describe_dates
from degreedesk.ingest.readings import Source
from degreedesk.warnings import WarningCode

_EARLIEST_ZONE = timedelta(hours=14)


def ended_days(sources: list[Source], utc_offset: float | None, findings: Findings) -> list[Source]:
    """A download often ends with today so far. A day that has begun nowhere shows a forecast, or wrong dates."""
    now = datetime.now(UTC)
    today = np.datetime64((now + timedelta(hours=utc_offset or 0)).date())
    dates = [readings.dates for source in sources for readings in source.readings]
    late = np.concatenate([np.empty(0, "M8[D]"), *(days[days >= today] for days in dates)])
    if not len(late):
        return sources
    if len(future := late[late > np.datetime64((now + _EARLIEST_ZONE).date())]):
        raise Refusal(
            ErrorCode.FUTURE_DATES,
            f"The upload has days that are still to come ({describe_dates(future)}), so it is a forecast or misdated. "
            "Send a forecast to /v1/stations/{id}/forecasts, or to `read_forecast`. Otherwise remove those rows, or "
            "set `date_order`.",
        )
    cause = f"Days that have not ended {'in UTC' if utc_offset is None else 'at `utc_offset`'} are no observations yet"
    remedy = "Send them again when they have" + ", or set `utc_offset` if they have at the station" * (not utc_offset)
    if len(late) == sum(map(len, dates)):
        detail = f"{cause}, and the upload has no other ({describe_dates(late)}). {remedy}."
        raise Refusal(ErrorCode.FUTURE_DATES, detail)
    findings.on(late, WarningCode.UNFINISHED_DAYS, f"{cause}, and were left out. {remedy}.")
    return [
        replace(source, readings=[each.where(each.dates < today) for each in source.readings]) for source in sources
    ]
