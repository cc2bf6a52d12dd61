"""Reads a whole column of dates. The order of day and month is settled for all of it, never cell by cell."""

import re
import struct
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from app.errors import InvalidError
from app.quant.arrays import Ints, Mask
from app.schemas import FIRST_DAY, LAST_DAY
from app.stations.findings import Findings, quoted
from app.stations.options import DateOrder
from app.stations.readers.column import Texts
from app.stations.readers.dates import UNREAD, WrittenDate, day_number, parse_stamp
from app.stations.readers.halves import halves
from app.stations.readers.swapped_dates import unswapped

_ORDERS = get_args(DateOrder)
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d|\d{8}", re.ASCII)
# What a text says: its day in each order, and whether its spelling allows that order. No order means no date.
_FLAGS = ("short_year", "is_serial", "in_utc", *(f"allows_{order}" for order in _ORDERS))
_READING = np.dtype([(name, "<i4") for name in (*_ORDERS, "minute")] + [(name, "?") for name in _FLAGS])
_pack = struct.Struct("<4i6?").pack
# Enough for a few centuries of days, so that rows in any order parse each day once.
_REMEMBERED = 2**17
_BATCH_TEXTS = 2**15

_Readings = NDArray[np.void]


@dataclass(frozen=True)
class ParsedDates:
    """For each text, days since 1970 and the minute of the day."""

    days: Ints
    minutes: Ints
    in_utc: bool = False


def parse_dates(texts: Texts, order: DateOrder | None, findings: Findings) -> ParsedDates:
    parsed, is_text = _plain_dates(texts) or _any_dates(texts, order, findings)
    if order != "ymd":
        read = parsed.days != UNREAD
        parsed.days[read] = unswapped(parsed.days[read].view("M8[D]"), is_text[read], findings).view(np.int64)
    return parsed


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
    return ParsedDates(days, np.full(len(days), UNREAD, np.int32)), np.zeros(len(days), bool)


def _any_dates(texts: Texts, order: DateOrder | None, findings: Findings) -> tuple[ParsedDates, Mask]:
    """With which of them are written with the day or the month first."""
    readings = _read(texts)
    ways = np.add.reduce([readings[f"allows_{order}"] for order in _ORDERS], dtype=np.int8)
    is_date, is_open = ways > 0, ways > 1
    chosen = order or (_settle_order(readings, is_open, texts) if is_open.any() else "ymd")
    if readings["short_year"].any():
        message = f"Years have two digits, and were read as the hundred years up to {date.today().year}."
        findings.note("two_digit_years", message)
    if readings["is_serial"].any():
        message = "Dates are plain numbers, and were read as Excel's, where 43831 is 2020-01-01. Check `first_date`."
        findings.note("excel_dates", message)
    minutes, in_utc = np.where(is_date, readings["minute"], UNREAD), bool(readings["in_utc"][is_date].all())
    return ParsedDates(readings[chosen].astype(np.int64), minutes, in_utc), is_open


def _read(texts: Texts) -> _Readings:
    """Hourly stamps all differ, but their days and their times of day repeat, and each of those is parsed once."""
    reading = lru_cache(_REMEMBERED)(_reading)
    readings = np.empty(len(texts), _READING)
    for at in range(0, len(texts), _BATCH_TEXTS):
        stamps, days, times = halves(texts.where(slice(at, at + _BATCH_TEXTS)))
        read, part = np.frombuffer(b"".join(map(reading, stamps)), _READING), readings[at : at + _BATCH_TEXTS]
        part[:], part["minute"], part["in_utc"] = read.take(days), read["minute"][times], read["in_utc"][times]
    return readings


def _reading(text: str) -> bytes:
    if (stamp := parse_stamp(text)) is None:
        return _pack(*[UNREAD] * 4, *[False] * len(_FLAGS))
    days = {order: _day(stamp, order) for order in stamp.orders}
    # A date that can be read in one way is read so, whatever the order of the others.
    otherwise = days[stamp.orders[0]] if len(days) == 1 else UNREAD
    flags = stamp.short_year, stamp.is_serial, stamp.in_utc, *map(days.__contains__, _ORDERS)
    return _pack(*[days.get(order, otherwise) for order in _ORDERS], stamp.minute, *flags)


def _day(stamp: WrittenDate, order: str) -> int:
    year, month, day = (stamp.parts[order.index(letter)] for letter in "ymd")
    if stamp.short_year:
        this_year = date.today().year
        year = this_year - (this_year - year) % 100
    return day_number(year, month, day)


def _settle_order(readings: _Readings, is_open: Mask, texts: Texts) -> str:
    def example(among_open: Mask) -> str:
        return quoted(texts[np.flatnonzero(is_open)[np.argmax(among_open)]])

    orders = [order for order in _ORDERS if readings[f"allows_{order}"][is_open].any()]
    days = {order: readings[order][is_open] for order in orders}
    read = {order: days[order] != UNREAD for order in orders}
    readable = np.any(list(read.values()), axis=0)
    fitting = [order for order in orders if read[order][readable].all()]
    if not fitting:
        first, second = sorted(orders, key=lambda order: -read[order].sum())[:2]
        raise InvalidError(
            "mixed_date_order",
            f"The dates {example(read[first] & ~read[second])} and {example(readable & ~read[first])} put day and "
            "month in different orders. Write all dates one way, best as YYYY-MM-DD.",
        )
    if "ymd" in fitting and len(readable) > 40:
        # With two-digit years, the wrong end read as the day makes neighbouring rows a year apart.
        fitting = [order for order in fitting if np.median(np.abs(np.diff(days[order]))) < 300] or fitting
    for other in fitting[1:]:
        if (differ := days[other] != days[fitting[0]]).any():
            at = int(np.argmax(differ))
            ways = " or ".join(f"`{order}` ({np.datetime64(int(days[order][at]), 'D')})" for order in fitting)
            detail = f"The date {example(differ)} can be read in more than one way. Set `date_order` to {ways}."
            raise InvalidError("ambiguous_dates", detail, "date_order")
    return fitting[0]
