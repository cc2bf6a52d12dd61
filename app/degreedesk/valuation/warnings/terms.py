"""Warnings about terms that look like a slip, and about the days that they read."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from degreedesk.quant.numerics.arrays import Dates
from degreedesk.quant.products.reducers import Mean
from degreedesk.valuation.objection import as_warnings
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.warnings.adjustments import adjustment_warnings
from degreedesk.valuation.warnings.objections import MOST_LATE_DAYS, leg_objections
from degreedesk.warnings import ResultWarning, WarningCode

_FRESH_DAYS_BY_DEFAULT = 7  # providers publish some days late
_DAY = timedelta(days=1)


def term_warnings(contract: ResolvedContract, leg: ResolvedLeg, today: date) -> Iterator[ResultWarning]:
    index, payoff, day = leg.index, contract.terms.payoff, leg.valuation_date
    yield from as_warnings(leg_objections(contract, leg))
    yield from leg.observed.warnings
    # An open contract also rests on the past years, through its model or its burn.
    yield from utc_day_warnings(leg.utc_days, None if leg.open_days else index.start, min(day, index.end))
    if leg.unreported_days:
        yield ResultWarning(
            WarningCode.UNREPORTED_DAYS,
            f"The station has not reported since {leg.last_known}, so {leg.unreported_days:,} of the period's days "
            f"up to {day} are modelled, and not known. Upload them.",
        )
    yield from adjustment_warnings(leg)
    in_degrees = index.is_one_reading or isinstance(index.reducer, Mean)
    if payoff.limit and payoff.tick and payoff.limit < payoff.tick and not in_degrees:
        message = f"The limit of {payoff.limit:g} is less than one tick of {payoff.tick:g}. It is money, not points."
        yield ResultWarning(WarningCode.LIMIT_BELOW_TICK, message)
    is_old = not contract.is_date_given and (today - day).days > _FRESH_DAYS_BY_DEFAULT
    if is_old and leg.open_days and leg.unreported_by(today - _DAY) <= MOST_LATE_DAYS:
        yield ResultWarning(
            WarningCode.STALE_DATA,
            f"The valuation date was taken from the latest data, and {day} is {(today - day).days} days ago. The price "
            "knows nothing of the weather since; upload the latest days.",
        )


def settled_warnings(contract: ResolvedContract) -> Iterator[ResultWarning]:
    leg = contract.first
    if not contract.is_date_given:
        yield ResultWarning(
            WarningCode.ALREADY_SETTLED,
            f"The period was over by the station's last observation, on {leg.last_known}, so this is what the "
            f"contract paid. To price it as it stood, give a `valuation_date` before {leg.index.start}.",
        )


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
