"""The base of every request and response schema, and the bounded types that they share."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)
from pydantic_core import PydanticCustomError

from degreedesk.warnings import Severity, severity_of

FIRST_DAY = date(1700, 1, 1)
LAST_DAY = date(2199, 12, 31)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ID, _ONE_LINE, CURRENCY_CODE = r"^[A-Za-z0-9_-]+$", r"^[^\x00-\x1f\x7f]*$", r"^[A-Z]{3}$"
_PATTERNS_IN_WORDS = {
    _ID: "An id has only letters, digits, hyphens and underscores",
    _ONE_LINE: "Write one line of text, with no tab or other control character",
    CURRENCY_CODE: "Write the currency as three capital letters, such as EUR",
}


class Answer(BaseModel):
    """Refuses unknown fields, NaN and infinity. A docstring under a field is its description in OpenAPI."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, from_attributes=True, use_attribute_docstrings=True)


class Schema(Answer):
    """For what a client may have written. Its check runs in Python, and would slow an answer of a hundred parts."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_booleans_for_numbers(cls, data: Any) -> Any:
        # Left alone, pydantic reads `"limit": true` as a limit of 1.
        if isinstance(data, dict):
            for name, value in data.items():
                if type(value) is bool or (type(value) is list and bool in map(type, value)):
                    field = cls.model_fields.get(name)
                    if field and not _admits_boolean(field.annotation):
                        raise PydanticCustomError("unexpected_boolean", "Must not be true or false", {"field": name})
        return data


def _admits_boolean(annotation: Any) -> bool:
    return annotation in (bool, Any) or type(annotation) is bool or any(map(_admits_boolean, get_args(annotation)))


def _iso_only(value: Any) -> Any:
    # Left alone, pydantic reads a number as seconds since 1970.
    if isinstance(value, date) or (isinstance(value, str) and _ISO_DATE.fullmatch(value)):
        return value
    raise ValueError("Write the date as YYYY-MM-DD")


def _in_range(day: date) -> date:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise ValueError(f"The date must be from {FIRST_DAY} to {LAST_DAY}")
    return day


Day = Annotated[date, BeforeValidator(_iso_only), AfterValidator(_in_range)]
Id = Annotated[str, StringConstraints(min_length=1, max_length=40, pattern=_ID)]
Text = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_ONE_LINE)]
"""One line of a user's text, such as a name."""
Format = Annotated[
    Literal["json", "csv"] | None,
    Field(description="`csv`, like `Accept: text/csv`, gives what this path gives with `.csv` after it. Prefer that."),
]
CreatedBy = Annotated[str | None, Field(description="The name of the API key that made it; null without keys.")]


# Generated clients know it by this name.
class NoticeOut(Answer):
    """Something to know before relying on a result."""

    code: str = Field(description="A stable name for the kind of warning, for programs.")
    message: str = Field(description="What happened and what was done about it.")
    severity: Severity = Field(default_factory=lambda warning: severity_of(warning["code"]))
    """`info`: the figures are right, and this says how they came about. `caution`: they are the best there are, and
    uncertain; show it beside them. `serious`: they are likely wrong; do not rely on them unless that is understood."""


def first_fault(error: ValidationError) -> tuple[str, str, str]:
    """Its field's dotted path, its kind and its message. A validator of a whole object may say which field it means."""
    fault = error.errors(include_input=False)[0]
    path = [*fault["loc"], *filter(None, [fault.get("ctx", {}).get("field")])]
    return ".".join(map(str, path)), fault["type"], complaint(fault)


def complaint(fault: Mapping[str, Any]) -> str:
    """The message of one of pydantic's errors."""
    return _PATTERNS_IN_WORDS.get(fault.get("ctx", {}).get("pattern"), fault["msg"]).removeprefix("Value error, ")
