"""Adjustments for a station's moves, as clients write them."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from degreedesk.quant.breaks.search import MOST_SHIFTS
from degreedesk.quant.observations.series import Adjustment
from degreedesk.schemas.base import Day, Schema

LARGEST_ADJUSTMENT = 5.0


class AdjustmentTerms(Schema):
    date: Day
    """The first day at the new level."""
    size: float = Field(ge=-LARGEST_ADJUSTMENT, le=LARGEST_ADJUSTMENT)
    """The level after less the level before, in Celsius whatever a contract's unit. It is added to earlier days."""
    standard_error: float | None = Field(default=None, ge=0)
    """Taken and kept so that a break can be sent as it was found. It changes no figure."""


def _in_order(adjustments: list[AdjustmentTerms]) -> list[AdjustmentTerms]:
    ordered = sorted(adjustments, key=lambda each: each.date)
    for one, other in pairwise(ordered):
        if one.date == other.date:
            raise ValueError(f"{one.date} is given twice, and would be adjusted twice; give each date once")
    return ordered


Adjustments = Annotated[list[AdjustmentTerms], Field(max_length=MOST_SHIFTS), AfterValidator(_in_order)]


def to_adjustments(written: Iterable[object]) -> tuple[Adjustment, ...]:
    """From `AdjustmentTerms`, or from their stored JSON."""
    return tuple(Adjustment(terms.date, terms.size) for terms in map(AdjustmentTerms.model_validate, written))
