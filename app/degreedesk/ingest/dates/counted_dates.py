"""Dates that are one number, whose meaning only the whole column shows: Unix times, and days of the year as YYDDD."""

import re
from itertools import islice

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.dates.cells import DAY, UNREAD, day_number, day_of_year, full_year, parse_stamp
from degreedesk.ingest.findings import quoted
from degreedesk.ingest.tables.column import Texts
from degreedesk.ingest.words.numbers import clean
from degreedesk.ingest.words.spelling import bare_key, keys
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.schemas.base import FIRST_DAY, LAST_DAY

NAMES_OF_YYDDD = keys("yyddd yydoy yrdoy yeardoy yyyyddd yyyydoy jdate juliandate ordinaldate")
_NUMBER = re.compile(r"-?\d{1,13}(?:[.,]\d*)?", re.ASCII)
# Seconds or milliseconds, from 1973 on and up to 1966.
_UNIX = re.compile(r"-?(?:\d{9,10}|\d{12,13})(?:[.,]\d*)?", re.ASCII)
_SAMPLE = 200
# Excel's numbers for 2000 to 2039. As YYDDD they would be the years 1936 to 1951.
_RECENT_SERIALS = (36_526, 51_135)


def may_be_a_date(cell: str) -> bool:
    """In a column that is named as one of dates."""
    return parse_stamp(cell) is not None or _is_unix(cell)


def _is_unix(cell: str) -> bool:
    """Ten or twelve digits may also be YYYYMMDDHH, with minutes or without."""
    stamp = parse_stamp(cell)
    is_compact = stamp and stamp.minute != UNREAD and day_number(*stamp.parts) != UNREAD
    return _UNIX.fullmatch(clean(cell)) is not None and not is_compact


def unix_times(texts: Texts) -> tuple[Ints, Ints] | None:
    """Each text's day and minute in UTC, if most are Unix times."""
    sample = list(islice(texts, _SAMPLE))
    if sum(map(_is_unix, sample)) <= sum(map(bool, sample)) / 2:
        return None
    numbers = _numbers(texts)
    minutes = np.round(numbers / (60_000 if np.nanmedian(np.abs(numbers)) > 1e11 else 60))
    days, first, last = minutes // DAY, day_number(*FIRST_DAY.timetuple()[:3]), day_number(*LAST_DAY.timetuple()[:3])
    read = (days >= first) & (days <= last)
    return np.where(read, days, UNREAD).astype(np.int64), np.where(read, minutes % DAY, UNREAD).astype(np.int32)


def days_of_the_year(texts: Texts, name: str, order: str | None) -> Ints | None:
    """Each text's day, if they are YYDDD. Five digits may just as well be Excel's count of days."""
    sample = [clean(text).removesuffix(".0") for text in islice(texts, _SAMPLE) if text.strip()]
    if order not in (None, "yd") or sum(text.isdecimal() and len(text) <= 5 for text in sample) <= len(sample) / 2:
        return None
    numbers = _numbers(texts)
    numbers[~((numbers > 0) & (numbers < 100_000))] = np.nan
    given = np.sort(numbers[~np.isnan(numbers)])
    # Crop models mark their header with @.
    is_stated = order == "yd" or name.strip().startswith("@") or bare_key(name) in NAMES_OF_YYDDD
    if not len(given) or not (is_stated or _could_be_yyddd(given)):
        return None
    if not (is_stated or _must_be_yyddd(given) or any(len(text) == 5 and text[0] == "0" for text in sample)):
        if _RECENT_SERIALS[0] <= given[0] <= _RECENT_SERIALS[1]:
            return None
        raise Refusal(
            ErrorCode.AMBIGUOUS_DATES,
            f"The date {quoted(sample[0])} may be a year and a day of the year (YYDDD), or Excel's count of days. Set "
            "`date_order` to `yd` for the first, or to `ymd` for the second.",
            "date_order",
        )
    distinct, places = np.unique(np.nan_to_num(numbers).astype(np.int64), return_inverse=True)
    return np.array([day_of_year(full_year(number // 1000), number % 1000) for number in distinct.tolist()])[places]


def _could_be_yyddd(numbers: Floats) -> bool:
    return bool(np.isin(numbers % 1000, np.arange(1, 367)).all())


def _must_be_yyddd(numbers: Floats) -> bool:
    """A count of days would not leap from 365 to 001, nor run from just the one to the other."""
    days = numbers % 1000
    return bool(np.ptp(numbers // 1000) or (days[0] == 1 and days[-1] >= 365))


def _numbers(texts: Texts) -> Floats:
    cells = map(clean, texts)
    return np.fromiter((float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else np.nan for cell in cells), float)
