"""Temperature indices: what a contract measures."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np

from app.quant.arrays import Floats
from app.quant.caching import cached_property
from app.quant.contracts.daily import COUNT, EXCESS, LEVEL, daily_points, round_half_up
from app.quant.errors import QuantError
from app.quant.inputs import as_day, as_number, convert, one_of, optional

# Index values are kept to this many decimals, so that binary noise cannot decide whether a strike was reached.
INDEX_DECIMALS = 8


class Unit(StrEnum):
    C = "C"
    F = "F"

    @property
    def degrees_per_celsius(self) -> float:
        return 1.8 if self is Unit.F else 1.0

    def from_celsius(self, temperature: Any) -> Any:
        return temperature * 1.8 + 32.0 if self is Unit.F else temperature

    def to_celsius(self, temperature: Any) -> Any:
        return (temperature - 32.0) / 1.8 if self is Unit.F else temperature


class IndexType(StrEnum):
    HDD = "HDD"
    CDD = "CDD"
    CAT = "CAT"
    AVERAGE = "AVERAGE"
    DAYS_ABOVE = "DAYS_ABOVE"
    DAYS_BELOW = "DAYS_BELOW"

    @cached_property
    def shape(self) -> int:
        if self in (IndexType.CAT, IndexType.AVERAGE):
            return LEVEL
        return EXCESS if self in (IndexType.HDD, IndexType.CDD) else COUNT

    @cached_property
    def side(self) -> float:
        """+1 when warmth raises the index, -1 when cold does."""
        return -1.0 if self in (IndexType.HDD, IndexType.DAYS_BELOW) else 1.0


@dataclass(frozen=True)
class Index:
    """An index over the real days from `start` to `end`, both included.

    `base` (the threshold of a count) and `rounding` (the step to which each daily mean is rounded) are in `unit`.
    """

    type: IndexType
    start: date
    end: date
    base: float | None = None
    unit: Unit = Unit.C
    rounding: float | None = None

    def __post_init__(self) -> None:
        convert(self, type=one_of(IndexType), start=as_day, end=as_day, unit=one_of(Unit))
        convert(self, base=optional(as_number), rounding=optional(as_number))
        if self.rounding is not None and self.rounding <= 0:
            raise QuantError("invalid_number", "`rounding` must be a positive step, or else None.", "rounding")
        if self.end < self.start:
            raise QuantError("invalid_period", f"end {self.end} is before start {self.start}; swap them.", "end")
        if self.type.shape != LEVEL and self.base is None:
            raise QuantError("missing_base", f"{self.type} needs a base temperature; give `base`.", "base")
        if self.type.shape == LEVEL and self.base is not None:
            raise QuantError("unused_base", f"{self.type} has no base temperature; leave `base` out.", "base")

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @property
    def day_weight(self) -> float:
        return 1 / self.days if self.type is IndexType.AVERAGE else 1.0

    def daily(self, celsius: Floats) -> Floats:
        """What each daily mean adds to the index. A gap stays a gap."""
        temperature = self.unit.from_celsius(celsius)
        if self.rounding is not None:
            temperature = round_half_up(temperature, self.rounding)
        points = daily_points(self.type.shape, temperature, self.base or 0.0, self.type.side)
        return np.where(np.isnan(celsius), np.nan, self.day_weight * points)

    def value(self, celsius: Floats) -> Floats:
        """The index accrued over the last axis of `celsius`: the settlement, when that holds the whole period."""
        return np.round(self.daily(celsius).sum(axis=-1), INDEX_DECIMALS)
