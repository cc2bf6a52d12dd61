"""Reads a whole column of dates. The order of day and month is settled for all of it, never cell by cell."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import NO_ZONE, ORDERS, UNREAD, WrittenDate, day_number, full_year, parse_stamp
from degreedesk.ingest.dates.counted_dates import days_of_the_year, unix_times
from degreedesk.ingest.dates.halves import halves
from degreedesk.ingest.dates.swapped import unswapped
from degreedesk.ingest.findings import Findings, quoted
from degreedesk.ingest.tables.column import Places, Texts
from degreedesk.quant.numerics.arrays import Ints, Mask
from degreedesk.schemas.base import FIRST_DAY, LAST_DAY
from degreedesk.schemas.stations.upload_options import DateOrder
from degreedesk.warnings import WarningCode

_PLAIN = re.compile(r"\d{4}-\d\d-\d\d|\d{8}", re.ASCII)
# What a text says: its day in each order, and whether its spelling allows that order. No order means no date.
_FLAGS = ("short_year", "is_serial", *(f"allows_{order}" for order in ORDERS))
_READING = np.dtype(
    [(name, "<i4") for name in (*ORDERS, "minute")] + [("zone", "<i2")] + [(name, "?") for name in _FLAGS]
)
_pack = struct.Struct("<4ih5?").pack
# Enough for a few centuries of days, so that rows in any order parse each day once.
_REMEMBERED = 2**17
_BATCH_TEXTS = 2**15
_DAYS_1900_TO_1904 = 1462

_Readings = NDArray[np.void]


@dataclass(frozen=True)
class DateColumn:
    """`beside` are other columns of dates, which may show the order. `from_1904` is of the numbers in a workbook."""

    texts: Texts
    name: str = ""
    beside: Sequence[Texts] = ()
    from_1904: bool = False


@dataclass(frozen=True)
class ParsedDates:
    """For each text, days since 1970, the minute of the day, and the minutes by which it says it is ahead of UTC."""

    days: Ints
    minutes: Ints
    zones: Ints

    @classmethod
    def of_days(cls, days: Ints) -> "ParsedDates":
        return cls(days, np.full(len(days), UNREAD, np.int32), np.full(len(days), NO_ZONE, np.int16))

    def at(self, places: Places | Mask) -> "ParsedDates":
        return ParsedDates(self.days[places], self.minutes[places], self.zones[places])


def parse_dates(column: DateColumn, order: DateOrder | None, findings: Findings) -> ParsedDates:
    if times := unix_times(column.texts):
        return ParsedDates(*times, np.zeros(len(column.texts), np.int16))
    if (days := days_of_the_year(column.texts, column.name, order)) is not None:
        note_two_digit_years(findings)
        return ParsedDates.of_days(days)
    parsed, is_text = _plain_dates(column.texts) or _any_dates(column, order if order in ORDERS else None, findings)
    if order != "ymd":
        read = parsed.days != UNREAD
        parsed.days[read] = unswapped(parsed.days[read].view("M8[D]"), is_text[read], findings).view(np.int64)
    return parsed


def note_two_digit_years(findings: Findings) -> None:
    message = f"Years have two digits, and were read as the hundred years up to {date.today().year}."
    findings.note(WarningCode.TWO_DIGIT_YEARS, message)


def _plain_dates(texts: Texts) -> tuple[ParsedDates, Mask] | None:
    """All at once, if each is a real date as YYYY-MM-DD or YYYYMMDD. Most long daily files have no other kind."""
    if not texts or not all(map(_PLAIN.fullmatch, texts)):
        return None
    try:
        dates = np.fromiter((text if "-" in text else f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in texts), "M8[D]")
    except ValueError:
        return None
    days = np.where(
        (dates >= np.datetime64(FIRST_DAY)) & (dates <= np.datetime64(LAST_DAY)), dates.view(np.int64), UNREAD
    )
    return ParsedDates.of_days(days), np.zeros(len(days), bool)


def _any_dates(column: DateColumn, order: str | None, findings: Findings) -> tuple[ParsedDates, Mask]:
    """With which of them are written with the day or the month first."""
    readings = _read(column.texts)
    ways = _count_ways(readings)
    is_date, is_open = ways > 0, ways > 1
    chosen = order or (_settle_order(readings, is_open, column) if is_open.any() else "ymd")
    days = readings[chosen].astype(np.int64)
    if readings["short_year"].any():
        note_two_digit_years(findings)
    if readings["is_serial"].any():
        later = _DAYS_1900_TO_1904 * column.from_1904
        days[readings["is_serial"] & (days != UNREAD)] += later
        message = f"Dates are plain numbers, and were read as Excel's, where {43831 - later} is 2020-01-01."
        findings.note(WarningCode.EXCEL_DATES, f"{message} Check `first_date`.")
    return ParsedDates(days, np.where(is_date, readings["minute"], UNREAD), readings["zone"].copy()), is_open


def _count_ways(readings: _Readings) -> Ints:
    return np.add.reduce([readings[f"allows_{order}"] for order in ORDERS], dtype=np.int8)


def _read(texts: Texts) -> _Readings:
    """Hourly stamps all differ, but their days and their times of day repeat, and each of those is parsed once."""
    reading = lru_cache(_REMEMBERED)(_reading)
    readings = np.empty(len(texts), _READING)
    for at in range(0, len(texts), _BATCH_TEXTS):
        stamps, days, times = halves(texts.where(slice(at, at + _BATCH_TEXTS)))
        read, part = np.frombuffer(b"".join(map(reading, stamps)), _READING), readings[at : at + _BATCH_TEXTS]
        part[:], part["minute"], part["zone"] = read.take(days), read["minute"][times], read["zone"][times]
    return readings


def _reading(text: str) -> bytes:
    if (stamp := parse_stamp(text)) is None:
        return _pack(*[UNREAD] * 4, NO_ZONE, *[False] * len(_FLAGS))
    days = {order: _day(stamp, order) for order in stamp.orders}
    # A date that can be read in one way is read so, whatever the order of the others.
    otherwise = days[stamp.orders[0]] if len(days) == 1 else UNREAD
    flags = stamp.short_year, stamp.is_serial, *map(days.__contains__, ORDERS)
    return _pack(*[days.get(order, otherwise) for order in ORDERS], stamp.minute, stamp.zone, *flags)


def _day(stamp: WrittenDate, order: str) -> int:
    year, month, day = (stamp.parts[order.index(letter)] for letter in "ymd")
    return day_number(full_year(year) if stamp.short_year else year, month, day)


def _settle_order(readings: _Readings, is_open: Mask, column: DateColumn) -> str:
    def example(among_open: Mask) -> str:
        return quoted(column.texts[np.flatnonzero(is_open)[np.argmax(among_open)]])

    orders = [order for order in ORDERS if readings[f"allows_{order}"][is_open].any()]
    days = {order: readings[order][is_open] for order in orders}
    read = {order: days[order] != UNREAD for order in orders}
    readable = np.any(list(read.values()), axis=0)
    fitting = [order for order in orders if read[order][readable].all()]
    if not fitting:
        first, second = sorted(orders, key=lambda order: -read[order].sum())[:2]
        raise Refusal(
            ErrorCode.MIXED_DATE_ORDER,
            f"The dates {example(read[first] & ~read[second])} and {example(readable & ~read[first])} put day and "
            "month in different orders. Write all dates one way, best as YYYY-MM-DD.",
        )
    if "ymd" in fitting and len(readable) > 40:
        # With two-digit years, the wrong end read as the day makes neighbouring rows a year apart.
        fitting = [order for order in fitting if np.median(np.abs(np.diff(days[order]))) < 300] or fitting
    for texts in column.beside if len(fitting) > 1 else ():
        others = _read(texts)
        others = others[_count_ways(others) > 1]
        fitting = [order for order in fitting if (others[order] != UNREAD).all()] or fitting
    for other in fitting[1:]:
        if (differ := days[other] != days[fitting[0]]).any():
            at = int(np.argmax(differ))
            ways = " or ".join(f"`{order}` ({np.datetime64(int(days[order][at]), 'D')})" for order in fitting)
            detail = f"The date {example(differ)} can be read in more than one way. Set `date_order` to {ways}."
            raise Refusal(ErrorCode.AMBIGUOUS_DATES, detail, "date_order")
    return fitting[0]
