"""Dates that a spreadsheet of another country has turned round.

It takes 05/01 for the first of May, and leaves 13/01 as text because there is no such month. So days 1 to 12 are wrong
and the others right, and the order of the rows shows it.
"""

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings
from degreedesk.quant.numerics.arrays import Dates, Mask
from degreedesk.warnings import WarningCode

_REMEDY = "Import the original file again with its dates as text, or set `date_order=ymd` if they are right."


def swap_day_and_month(dates: Dates) -> tuple[Dates, Mask]:
    """Each date with the two exchanged where that gives a date, and where it does."""
    years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    month, day = (months - years).astype(np.int64), (dates - months).astype(np.int64)
    swapped = (years.astype("datetime64[M]") + day).astype("datetime64[D]") + month
    return np.where(day < 12, swapped, dates), day < 12


def unswapped(dates: Dates, is_text: Mask, findings: Findings) -> Dates:
    """`dates` are in the order of the rows. `is_text` marks those written with day or month first."""
    # Of a day's many hours, only the first and the last have a neighbour that tells anything.
    changes = (dates[1:] != dates[:-1]) | (is_text[1:] != is_text[:-1])
    ends = np.ones(len(dates), bool)
    ends[1:-1] = changes[:-1] | changes[1:]
    return _unswapped(dates[ends], is_text[ends], findings)[np.cumsum(ends) - 1]


def _unswapped(dates: Dates, is_text: Mask, findings: Findings) -> Dates:
    swapped, early = swap_day_and_month(dates)
    follows, would_follow = (np.abs(np.diff(days).astype(np.int64)) == 1 for days in (dates, swapped))
    mended, spoiled = would_follow & ~follows, follows & ~would_follow
    # Monthly rows turn into consecutive days too, but never lead on to a 13th.
    crossing = early[:-1] != early[1:]
    beside_mended = np.r_[False, mended[:-1]] | mended | np.r_[mended[1:], False]
    if (would_follow & crossing & beside_mended).any() and mended.sum() >= 2:
        if spoiled.any():
            detail = "Some rows have day and month swapped, as a spreadsheet leaves them, and others do not"
            raise Refusal(ErrorCode.MIXED_DATE_ORDER, f"{detail}: see {dates[1:][mended][0]}. {_REMEDY}")
        message = "Day and month were swapped on days 1 to 12, as the order of the rows shows, and were put back."
        findings.on(swapped[swapped != dates], WarningCode.DATES_SWAPPED, message)
        return swapped
    left_as_text = is_text.any() and (is_text != early).all() and (swapped != dates).any()
    gaps, gaps_if_swapped = ((np.diff(np.unique(days)).astype(np.int64) > 1).sum() for days in (dates, swapped))
    if (left_as_text and follows[crossing].mean() < 0.9) or (crossing.any() and gaps > 3 * gaps_if_swapped + 2):
        cause = "are written as dates and the others as text" if left_as_text else "lie scattered among the months"
        detail = f"Days 1 to 12 {cause}, so a spreadsheet has probably swapped their day and month. {_REMEDY}"
        raise Refusal(ErrorCode.MIXED_DATE_ORDER, detail)
    return dates
