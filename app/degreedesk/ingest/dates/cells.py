"""Reads one cell's date or time of day."""

import re
from datetime import date
from typing import NamedTuple

from degreedesk.ingest.words.numbers import clean
from degreedesk.ingest.words.spelling import key
from degreedesk.schemas.base import FIRST_DAY, LAST_DAY

# Stands for a day or a time that could not be read.
UNREAD = -(10**9)
# In place of a stamp's minutes ahead of UTC: it has no zone, or only a name such as CST.
NO_ZONE, NAMED_ZONE = -9999, 9999
HOUR, NOON, DAY = 60, 720, 1440
ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro desember",
)
_MONTHS = {
    key(name)[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if key(name)[:length] != "jui"
}
_CLOCK = r"(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)? ?([ap]m)?"
TIME_AT_END = rf"(?:t|,? +|_){_CLOCK} ?(z|utc|gmt|[a-z]{{3,4}})? ?([+-]\d\d(?::?\d\d)?)?"
_TIME = re.compile(f"{TIME_AT_END}$", re.ASCII)
_TIME_ALONE = re.compile(rf"(?:{_CLOCK}|(\d{{1,4}})(?:\.0)?) ?(?:z|utc|gmt)?", re.ASCII)
_WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|[^\W\d]{2,10}\.?, +)")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d))?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0|[ t]?(\d\d):?(\d\d)?(?:\d\d)?z?)?", re.ASCII)
_ORDINAL = re.compile(r"((?:1[789]|2[01])\d\d|\d\d(?=\D))[-/_ ]?([0-3]\d\d)(?:\.0)?", re.ASCII)
_SERIAL = re.compile(r"(\d{5})([.,]\d+)?", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,4}) ?[-/. 年] ?(\d\d?) ?[-/. 月] ?(\d{1,4})[.日]?", re.ASCII)
_TOKENS = re.compile(r"([0-9]+)(?:st|nd|rd|th|er)?|([^\W\d_]+)")
_MONTH_ONLY = re.compile(
    r"[12]\d{3}(?:[-/年]|(?=\d\d))(0?[1-9]|1[012])月?|\d\d?[-/.]\d{4}|([^\W\d]+)[-/. ]+\d\d(\d\d)?"
)


class WrittenDate(NamedTuple):
    """Three numbers as written, the orders that their spelling allows, and the minute of the day."""

    parts: tuple[int, int, int]
    orders: tuple[str, ...]
    minute: int = UNREAD
    short_year: bool = False
    zone: int = NO_ZONE
    is_serial: bool = False


def parse_month(text: str) -> int | None:
    text = clean(text).removesuffix(".0")
    return int(text) if re.fullmatch(r"[0-9]{1,2}", text) else _MONTHS.get(key(text))


def names_a_month(text: str) -> bool:
    found = _MONTH_ONLY.fullmatch(clean(text))
    return found is not None and (found[2] is None or key(found[2]) in _MONTHS)


def parse_minute(text: str, hours_only: bool) -> int:
    """From `13:30`, `1:30 pm`, `1330` or, with `hours_only`, `13`."""
    found = _TIME_ALONE.fullmatch(clean(text).lower())
    if not found:
        return UNREAD
    if found[4] is None:
        return _minute(*found.groups()[:3])
    return _minute(found[4], 0) if hours_only else _minute(*divmod(int(found[4]), 100))


def _minute(hour: str | int, minute: str | int | None, half: str | None = None) -> int:
    hours, minutes = int(hour) % 12 + 12 * (half == "pm") if half else int(hour), int(minute or 0)
    return hours * 60 + minutes if minutes < 60 and hours * 60 + minutes <= 1440 else UNREAD


def parse_stamp(cell: str) -> WrittenDate | None:
    if len(cell) > 80:
        return None
    if found := _ISO.fullmatch(cell) or _COMPACT.fullmatch(clean(cell).lower()):
        minute = _minute(found[4], found[5]) if found[4] else UNREAD
        zone = 0 if found[0].endswith("z") else NO_ZONE
        return WrittenDate((int(found[1]), int(found[2]), int(found[3])), ("ymd",), minute, zone=zone)
    text, minute, zone = clean(cell).lower(), UNREAD, NO_ZONE
    if found := _SERIAL.fullmatch(text):
        days, minute = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
        day = date.fromordinal(_EXCEL_EPOCH + days)
        return WrittenDate((day.year, day.month, day.day), ("ymd",), minute, is_serial=True)
    if ":" in text and (found := _TIME.search(text)):
        text, minute = text[: found.start()], _minute(*found.groups()[:3])
        zone = _zone(found[4], found[5])
    if found := _ORDINAL.fullmatch(text):
        is_short = len(found[1]) == 2
        days = day_of_year(full_year(int(found[1])) if is_short else int(found[1]), int(found[2]))
        parts = date.fromordinal(_EPOCH + days).timetuple()[:3] if days != UNREAD else None
        return parts and WrittenDate(parts, ("ymd",), minute, is_short, zone)
    text = _WEEKDAY.sub("", text)
    if found := _NUMERIC.fullmatch(text):
        first, second, third = found.groups()
        stamp = WrittenDate((int(first), int(second), int(third)), ORDERS, minute, True, zone)
        if len(first) == 4 or len(third) == 4:
            return stamp._replace(orders=("ymd",) if len(first) == 4 else ("dmy", "mdy"), short_year=False)
        return stamp if len(first) < 3 and len(third) == 2 else None
    tokens = [token for token in _TOKENS.findall(text) if token[1] not in ("de", "of")]
    numbers, words = [number for number, _ in tokens if number], [word for _, word in tokens if word]
    if len(numbers) != 2 or len(words) != 1 or not (month := _MONTHS.get(key(words[0]))):
        return None
    lengths = len(numbers[0]), len(numbers[1])
    orders = ("ymd",) if lengths[0] == 4 else ("dmy",) if lengths[1] == 4 or tokens[0][1] else ("dmy", "ymd")
    parts = int(numbers[0]), month, int(numbers[1])
    return WrittenDate(parts, orders, minute, 4 not in lengths, zone) if max(lengths) in (2, 4) else None


def _zone(name: str | None, offset: str | None) -> int:
    if offset:
        return int(f"{offset[0]}1") * (int(offset[1:3]) * HOUR + int(offset[3:].lstrip(":") or 0))
    return NO_ZONE if not name else 0 if name in ("z", "utc", "gmt") else NAMED_ZONE


def full_year(year: int) -> int:
    """Of two digits, in the hundred years up to this one."""
    this_year = date.today().year
    return this_year - (this_year - year) % 100


def day_of_year(year: int, day: int) -> int:
    start = day_number(year, 1, 1)
    return start + day - 1 if start != UNREAD and 1 <= day <= day_number(year, 12, 31) - start + 1 else UNREAD


def day_number(year: int, month: int, day: int) -> int:
    try:
        found = date(year, month, day)
    except (ValueError, OverflowError):
        return UNREAD
    return found.toordinal() - _EPOCH if FIRST_DAY <= found <= LAST_DAY else UNREAD
