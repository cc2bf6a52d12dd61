"""The base of every request and response schema, and the bounded types that they share."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

FIRST_DAY = date(1700, 1, 1)
LAST_DAY = date(2199, 12, 31)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Schema(BaseModel):
    """Refuses unknown fields, NaN and infinity. A docstring under a field is its description in OpenAPI."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, from_attributes=True, use_attribute_docstrings=True)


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
Id = Annotated[str, StringConstraints(min_length=1, max_length=40, pattern=r"^[A-Za-z0-9_-]+$")]
Text = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
"""One line of a user's text, such as a name."""


class NoticeOut(Schema):
    """Something to know before relying on a result."""

    code: str = Field(description="A stable name for the kind of warning, for programs.")
    message: str = Field(description="What happened and what was done about it.")
