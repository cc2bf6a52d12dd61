"""A reason to think that a request is not meant, and the refusal that it leads to."""

from collections.abc import Collection, Iterable
from enum import StrEnum, auto
from typing import NamedTuple

from app.errors import InvalidError
from app.quant.notice import Notice


class Acceptable(StrEnum):
    """The refusals that `accept` can override."""

    ADJUSTED_DAYS_CHANGED = auto()
    BOOK_FORECAST_DIFFERS = auto()
    DAILY_MEAN_MISMATCH = auto()
    FITTED_AFTER_VALUATION_DATE = auto()
    FITTED_DAYS_CHANGED = auto()
    IMPLAUSIBLE_BASE = auto()
    IMPLAUSIBLE_FORECAST = auto()
    IMPLAUSIBLE_STATE = auto()
    PERIOD_BEFORE_MOVE = auto()
    PRESET_DAILY_MEAN = auto()
    STALE_DATA = auto()
    STATION_MISMATCH = auto()


class Objection(NamedTuple):
    """`message` has the cause and the remedy. One that `is_mild` is never refused."""

    code: str
    message: str
    field: str
    is_mild: bool = False


def as_notices(objections: Iterable[Objection]) -> list[Notice]:
    return [Notice(each.code, each.message) for each in objections]


def refuse(objections: Iterable[Objection], accept: Collection[str] | None = None) -> None:
    """All at once, under the first one's code. `accept` is None where the request has no such field."""
    if standing := [each for each in objections if not each.is_mild and each.code not in (accept or ())]:
        sentences = [each.message for each in standing]
        if accept is not None:
            codes = " and ".join(f"`{each.code}`" for each in standing)
            sentences.append(f"To go ahead all the same, add {codes} to `accept`.")
        raise InvalidError(standing[0].code, " ".join(sentences), standing[0].field)
