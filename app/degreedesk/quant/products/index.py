"""Temperature indices: what a contract measures."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import partial
from typing import Any

import numpy as np

from degreedesk.enums import DefinedEnum
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.series import Element
from degreedesk.quant.products.reducers import INDEX_DECIMALS, Accrual, Extreme, LongestRun, Mean, Reducer, Sum
from degreedesk.quant.products.rules import COLD, WARM, Beyond, DailyRule, Excess, Level, round_half_up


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


class IndexType(DefinedEnum):
    HDD = "HDD", partial(Excess, side=COLD), Sum()
    CDD = "CDD", partial(Excess, side=WARM), Sum()
    CAT = "CAT", Level, Sum()
    AVERAGE = "AVERAGE", Level, Mean()
    DAYS_ABOVE = "DAYS_ABOVE", partial(Beyond, side=WARM), Sum()
    DAYS_BELOW = "DAYS_BELOW", partial(Beyond, side=COLD), Sum()
    SPELL_ABOVE = "SPELL_ABOVE", partial(Beyond, side=WARM), LongestRun()
    SPELL_BELOW = "SPELL_BELOW", partial(Beyond, side=COLD), LongestRun()
    MAXIMUM = "MAXIMUM", Level, Extreme(WARM)
    MINIMUM = "MINIMUM", Level, Extreme(COLD)

    def __init__(self, name: str, rule: Callable[..., DailyRule], reducer: Reducer) -> None:
        """The rule's arguments are its `terms`. Those that it cannot do without are its `levels`, or temperatures."""
        arguments = inspect.signature(rule).parameters
        self.rule, self.reducer, self.terms = rule, reducer, tuple(term for term in arguments if term != "side")
        self.levels = tuple(term for term in self.terms if arguments[term].default is inspect.Parameter.empty)

    def over(
        self,
        start: date,
        end: date,
        unit: Unit = Unit.C,
        rounding: float | None = None,
        element: Element = Element.MEAN,
        **terms: Any,
    ) -> "Index":
        return Index(self, start, end, self.rule(**terms), self.reducer, unit, rounding, element)


@dataclass(frozen=True)
class Index:
    """Each day from `start` to `end` is read, the `rule` gives it points, and the `reducer` makes one figure of them.

    `rounding` is the step to which a reading is rounded, in `unit`. `type` only names the index.
    """

    type: IndexType
    start: date
    end: date
    rule: DailyRule
    reducer: Reducer
    unit: Unit
    rounding: float | None
    element: Element

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @property
    def day_weight(self) -> float:
        return self.reducer.day_weight(self.days)

    @property
    def levels(self) -> dict[str, float]:
        """By the names of their terms."""
        return {name: getattr(self.rule, name) for name in self.type.levels}

    @property
    def is_sum(self) -> bool:
        return isinstance(self.reducer, Sum)

    @property
    def is_one_reading(self) -> bool:
        return isinstance(self.rule, Level) and isinstance(self.reducer, Extreme)

    @property
    def has_true_zero(self) -> bool:
        """That of a temperature moves with the unit."""
        return self.rule.least == 0

    def reading(self, celsius: Floats) -> Floats:
        """Each day's temperature in the index's unit, rounded as it asks."""
        temperature = self.unit.from_celsius(celsius)
        return np.asarray(temperature if self.rounding is None else round_half_up(temperature, self.rounding))

    def daily(self, celsius: Floats) -> Floats:
        """Each day's points. A gap stays one."""
        return np.where(np.isnan(celsius), np.nan, self.day_weight * self.rule.points(self.reading(celsius)))

    def accrual(self, celsius: Floats, after: Accrual | None = None) -> Accrual:
        """On the days along the last axis, which start the period or follow on from `after`."""
        return self.reducer.advanced(after or self.reducer.start, self.daily(celsius))

    def value(self, celsius: Floats, after: Accrual | None = None) -> Floats:
        """The index so far: the settlement, once those days end the period."""
        return np.round(self.accrual(celsius, after).value, INDEX_DECIMALS)

    def bounds(self, accrual: Accrual, days_left: int) -> tuple[float, float]:
        """The least and the most that the index can end at."""
        a_day = self.day_weight * self.rule.least, self.day_weight * self.rule.most
        low, high = self.reducer.bounds(accrual, days_left, *a_day)
        return float(low), float(high)
