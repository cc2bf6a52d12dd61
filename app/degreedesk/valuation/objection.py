"""A reason to think that a request is not meant, and the refusal that it leads to."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.pricing.requests import Acceptable
from degreedesk.warnings import ResultWarning, WarningCode


class Objection(NamedTuple):
    """`message` has the cause and the remedy. One that `is_mild` is never refused."""

    code: Acceptable
    message: str
    field: str
    is_mild: bool = False


def as_warnings(objections: Iterable[Objection]) -> list[ResultWarning]:
    return [ResultWarning(WarningCode[each.code.name], each.message) for each in objections]


def refuse(objections: Iterable[Objection], accept: Collection[str] | None = None) -> None:
    """All at once, under the first one's code. `accept` is None where the request has no such field."""
    if standing := [each for each in objections if not each.is_mild and each.code not in (accept or ())]:
        sentences = [each.message for each in standing]
        if accept is not None:
            codes = " and ".join(f"`{each.code}`" for each in standing)
            sentences.append(f"To go ahead all the same, add {codes} to `accept`.")
        raise Refusal(ErrorCode[standing[0].code.name], " ".join(sentences), standing[0].field)
