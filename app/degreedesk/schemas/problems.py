"""A refusal as clients read it."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any, Self

from pydantic import Field

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.base import Schema, complaint

PROBLEM_MEDIA_TYPE = "application/problem+json"
_MOST_ERRORS = 20
_PLAIN_MESSAGES = {"extra_forbidden": "No such field: check its spelling", "model_attributes_type": "Must be an object"}


class FieldError(Schema):
    field: str = Field(
        description="Dotted path of the body field, or the name of the parameter or header, at fault. "
        "Items of a list are counted from 0.",
        examples=["contract.payoff.limit"],
    )
    message: str = Field(description="What is wrong with it.")


class Problem(Schema):
    """An error, as RFC 9457 describes."""

    type: str = Field(default="about:blank", description="Always `about:blank`: `code` tells problems apart.")
    title: str = Field(description="The name of the HTTP status.")
    status: int = Field(description="The HTTP status.")
    code: str = Field(description="A stable name for the cause, for programs.", examples=["invalid_request"])
    detail: str = Field(description="The cause and the remedy, for people.")
    errors: list[FieldError] = Field(description="The fields at fault; empty if the cause lies in no one field.")

    @classmethod
    def of(cls, refusal: Refusal) -> Self:
        status = HTTPStatus(refusal.code.status)
        errors = [FieldError(field=at, message=why) for at, why in refusal.faults]
        return cls(title=status.phrase, status=status, code=refusal.code, detail=refusal.detail, errors=errors)


def invalid_fields(errors: Sequence[Mapping[str, Any]], body: Any) -> Refusal:
    """From pydantic's errors, whose paths start with the part of the request that they are in."""
    faults = [_field_error(fault, body) for fault in errors[:_MOST_ERRORS]]
    refusal = Refusal(ErrorCode.INVALID_REQUEST, " ".join(f"{field}: {message}" for field, message in faults))
    refusal.faults = faults
    return refusal


def _field_error(fault: Mapping[str, Any], body: Any) -> tuple[str, str]:
    source, *path = fault["loc"]
    context = fault.get("ctx", {})
    if source == "body":
        path = _without_union_tags(path, body, missing=fault["type"] == "missing")
    # A validator of a whole object may say which of its fields it means.
    inner = getattr(context.get("error"), "field", None) or context.get("field") or context.get("discriminator")
    if inner and (name := inner.strip("'").rpartition(".")[2]) not in path[-1:]:
        path.append(name)
    message = _PLAIN_MESSAGES.get(fault["type"]) or complaint(fault)
    return ".".join(map(str, path))[:200] or source, message[:500].rstrip(".") + "."


def _without_union_tags(path: Sequence[str | int], value: Any, missing: bool) -> list[str | int]:
    """Pydantic's path also names the member of each union. Keep only the steps that are in what the client sent."""
    kept = []
    for position, step in enumerate(path, 1):
        if (isinstance(value, dict) and step in value) or (isinstance(value, list) and step in range(len(value))):
            value = value[step]  # type: ignore[index]
            kept.append(step)
        elif position == len(path) and (missing or (isinstance(value, dict) and step not in value.values())):
            kept.append(step)
    return kept
