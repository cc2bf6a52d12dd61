"""Faults of a whole upload that only its values show."""

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.swapped import swap_day_and_month
from degreedesk.ingest.findings import describe_dates, listed
from degreedesk.ingest.quality.placeholders import equal_extremes
from degreedesk.ingest.record import ELEMENTS, Record

_DAYS_TO_TELL, _DAYS_NEAR_ZERO = 10, 15
_STEPS_IN_A_YEAR, _SMOOTHER = 300, 0.8


def refuse_identical_extremes(record: Record) -> None:
    equal, on_most_days = equal_extremes(record)
    if on_most_days and equal.sum() >= _DAYS_TO_TELL:
        raise Refusal(
            ErrorCode.IDENTICAL_EXTREMES,
            f"The maximum and the minimum are the same ({describe_dates(record.dates[equal])}), so one element is in "
            "both columns. Upload the two extremes or, if these are daily means, set `check_values=false`.",
            "tmin_column",
        )


def refuse_folded_values(record: Record) -> None:
    """Weather that so often comes within a degree of zero also passes it. Which days did, nothing shows."""
    for name, values in zip(ELEMENTS, record.values, strict=True):
        if not (values < 0).any() and (near := (values > 0) & (values < 1)).sum() >= _DAYS_NEAR_ZERO:
            raise Refusal(
                ErrorCode.LOST_SIGNS,
                f"Values of {name} often come near zero ({describe_dates(record.dates[near])}) and never pass it, so "
                "their minus signs have probably been lost. Export the file again, or set `check_values=false` if they "
                "are right.",
            )


def refuse_swapped_dates(record: Record) -> None:
    """A sheet that was sorted after its dates were spoilt has lost the order that showed it, but not the seasons."""
    dates = record.dates
    values = record.values[np.argmax(record.present.sum(axis=1))]
    places = (swap_day_and_month(dates)[0] - dates[0]).astype(np.int64)
    swapped = np.where((places >= 0) & (places < len(dates)), values.take(places, mode="clip"), np.nan)
    steps = np.abs(np.diff([values, swapped]))
    both = np.isfinite(steps).all(axis=0)
    years = dates[1:][both].astype("datetime64[Y]").astype(np.int64) + 1970
    written, turned = (np.bincount(years, row[both]) for row in steps)
    if len(spoilt := np.flatnonzero((np.bincount(years) >= _STEPS_IN_A_YEAR) & (turned < _SMOOTHER * written))):
        raise Refusal(
            ErrorCode.MIXED_DATE_ORDER,
            f"In {listed(list(map(str, spoilt)))}, days 1 to 12 fit the seasons only with day and month swapped, as a "
            "spreadsheet of another country leaves them. Import the original file again with its dates as text, or "
            "set `check_values=false` if they are right.",
        )
