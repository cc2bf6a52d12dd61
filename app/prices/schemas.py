"""Prices that are not stored."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from app import examples
from app.errors import Problem, ServiceError
from app.http.problems import invalid_fields
from app.schemas import Answer, Schema
from app.valuation.request_schemas import QuoteIn
from app.valuation.response_schemas import PriceOut

MOST_ITEMS = 500


def _or_refusal(item: Any, validate: ValidatorFunctionWrapHandler) -> QuoteIn | ServiceError:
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
