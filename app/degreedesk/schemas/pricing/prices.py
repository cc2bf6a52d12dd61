"""Prices that are not stored."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from degreedesk.errors import Refusal
from degreedesk.schemas import examples
from degreedesk.schemas.base import Answer, Schema
from degreedesk.schemas.pricing.quotes import PriceOut
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.schemas.problems import Problem, invalid_fields

MOST_ITEMS = 500


def _or_refusal(item: Any, validate: ValidatorFunctionWrapHandler) -> QuoteIn | Refusal:
    """One bad cell must not blank a whole grid."""
    try:
        return validate(item)
    except ValidationError as error:
        return invalid_fields([{**fault, "loc": ("body", *fault["loc"])} for fault in error.errors()], item)


class PricesIn(Schema):
    model_config = ConfigDict(json_schema_extra={"examples": [{"quotes": [examples.QUOTE]}]})

    quotes: list[Annotated[QuoteIn, WrapValidator(_or_refusal)]] = Field(min_length=1, max_length=MOST_ITEMS)
    """Bodies of `POST /v1/quotes`."""


class RefusedOut(Answer):
    error: Problem
    """Why this item has no price. Its fields are named from the item down."""


class PricesOut(Answer):
    items: list[PriceOut | RefusedOut]
    """In the order of `quotes`."""
