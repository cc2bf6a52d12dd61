"""Settles the day of issue, and keeps the days that are forecasts from it."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, listed
from degreedesk.ingest.forecasts.limits import MAX_LEAD_DAYS
from degreedesk.ingest.readings import Source
from degreedesk.schemas.stations.upload_options import ForecastOptions
from degreedesk.warnings import WarningCode

_ZONE_HOURS = (-12, 14)
_USUAL_WAIT_DAYS = 3


def issue_date(sources: list[Source], options: ForecastOptions) -> date:
    stated = [source.issued for source in sources if source.issued]
    if options.issued:
        for moment in stated:
            first, last = _days_anywhere(moment)
            if not first <= options.issued <= last:
                detail = f"`issued` is {options.issued}, but the file says {moment}. Leave `issued` out, or check it."
                raise Refusal(ErrorCode.ISSUED_CONTRADICTION, detail, "issued")
        return options.issued
    days = sorted({_day_of(moment, options.utc_offset) for moment in stated})
    if len(days) == 1:
        return days[0]
    if days:
        detail = f"The files were issued on different days: {listed(list(map(str, days)))}. Upload each forecast apart."
        raise Refusal(ErrorCode.SEVERAL_FORECASTS, detail)
    detail = "The file does not say when the forecast was made. Set `issued` to that day, as YYYY-MM-DD."
    raise Refusal(ErrorCode.ISSUED_REQUIRED, detail, "issued")


def _day_of(moment: date | datetime, utc_offset: float | None) -> date:
    if not isinstance(moment, datetime):
        return moment
    return (moment if utc_offset is None else moment.astimezone(UTC) + timedelta(hours=utc_offset)).date()


def _days_anywhere(moment: date | datetime) -> tuple[date, date]:
    """The first and the last date that it has in any time zone."""
    if isinstance(moment, datetime):
        return _day_of(moment, _ZONE_HOURS[0]), _day_of(moment, _ZONE_HOURS[1])
    return moment - timedelta(1), moment + timedelta(1)


def from_issue(sources: list[Source], issued: date, findings: Findings) -> list[Source]:
    """Without the days before `issued`, and the sources that have no others."""
    days = np.concatenate([np.empty(0, "M8[D]"), *(each.dates for source in sources for each in source.readings)])
    if not len(days):
        raise findings.no_values()
    first, last = days.min().item(), days.max().item()
    extent = f"The forecast's days run from {first} to {last}"
    if last < issued:
        detail = f"{extent}, all before its issue on {issued}. Check it."
        raise Refusal(ErrorCode.FORECAST_IN_THE_PAST, detail, "issued")
    if (last - issued).days >= MAX_LEAD_DAYS:
        detail = f"{extent}, and the limit is {MAX_LEAD_DAYS} days from its issue on {issued}. Check it, or send fewer."
        raise Refusal(ErrorCode.FORECAST_TOO_LONG, detail, "issued")
    if (first - issued).days > _USUAL_WAIT_DAYS:
        findings.note(
            WarningCode.LATE_START, f"{extent}, {(first - issued).days} days after its issue. Check `issued`."
        )
    start = np.datetime64(issued)
    findings.on(
        days[days < start], WarningCode.DAYS_BEFORE_ISSUE, "Days before the issue are no forecast, and were left out."
    )
    kept = [
        replace(source, readings=[each.where(each.dates >= start) for each in source.readings]) for source in sources
    ]
    return [source for source in kept if any(len(each.dates) for each in source.readings)]
