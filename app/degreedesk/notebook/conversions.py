"""Dates and choices as people write them in Python: converted, or refused with the field's name."""

import re
from contextlib import suppress
from datetime import date, datetime
from enum import StrEnum
from typing import Any, TypeVar

import numpy as np

from degreedesk.errors import ErrorCode, Refusal

Choice = TypeVar("Choice", bound=StrEnum)

_NUMERIC_DATES = ("%Y %m %d", "%d %m %Y", "%m %d %Y")
_SPELT_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d", "%Y %B %d")
_ISO_DATE = re.compile(r"\d{4}(-?)\d\d\1\d\d([T ].+)?")
_BETWEEN_PARTS = re.compile(r"(?:(?<=\d)(?:st|nd|rd|th))?[-/., ]+")


def as_choice(choices: type[Choice], value: Any, field: str) -> Choice:
    """In any case, and with a hyphen or a space for an underscore."""
    if isinstance(value, choices):
        return value
    written = re.sub("[- ]", "_", value.strip()).casefold() if isinstance(value, str) else None
    for choice in choices:
        if choice.casefold() == written:
            return choice
    detail = f"`{field}` is {value!r:.60}, and must be one of {', '.join(choices)}."
    raise Refusal(ErrorCode.INVALID_CHOICE, detail, field)


def as_day(value: Any, field: str) -> date:
    """A moment gives the day on its own clock. Text that could mean two days, such as 01/02/2025, is refused."""
    if type(value) is date:
        return value
    # NumPy would read a month as its first day. NaT is the one moment that differs from itself.
    if isinstance(value, np.datetime64) and np.datetime_data(value.dtype)[0] not in ("Y", "M", "W"):
        days = {day for day in [value.astype("datetime64[D]").item()] if isinstance(day, date)}
    elif isinstance(value, date):
        days = {date(value.year, value.month, value.day)} if value == value else set()
    elif isinstance(value, str) or getattr(value, "freqstr", None) == "D":  # a pandas Period prints as its day
        days = _readings(str(value).strip())
    else:
        days = set()
    if len(days) == 1:
        return days.pop()
    fault = "could be " + " or ".join(sorted(map(str, days))) if days else "does not name a day"
    raise Refusal(ErrorCode.INVALID_DATE, f"`{field}` is {value!r:.60}, which {fault}. Write it as YYYY-MM-DD.", field)


def _readings(text: str) -> set[date]:
    days = set()
    with suppress(ValueError):
        if _ISO_DATE.fullmatch(text):
            return {datetime.fromisoformat(text).date()}
    for form in (*_NUMERIC_DATES, *_SPELT_DATES):
        with suppress(ValueError):
            days.add(datetime.strptime(_BETWEEN_PARTS.sub(" ", text), form).date())
    return days
