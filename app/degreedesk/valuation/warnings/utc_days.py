"""The warning on any figure that rests on days which are not the station's own."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from degreedesk.quant.numerics.arrays import Dates
from degreedesk.warnings import ResultWarning, WarningCode

UTC_DAYS = (
    "UTC days, or on another clock than the station's. A contract settles on local days, whose degree days may differ "
    "by several percent. Upload those, or hours with `utc_offset`."
)


def utc_day_warnings(utc_days: Dates, first: date | None, last: date) -> Iterator[ResultWarning]:
    """For a figure that reads the days from `first`, or from the station's first, to `last`."""
    days = utc_days[(utc_days >= np.datetime64(first or date.min)) & (utc_days <= np.datetime64(last))]
    if len(days):
        yield ResultWarning(
            WarningCode.UTC_DATES, f"Of the days read, {len(days):,} from {days[0]} to {days[-1]} are {UTC_DAYS}"
        )
