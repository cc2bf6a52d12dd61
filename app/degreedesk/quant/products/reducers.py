"""How the days' points make an index. A reducer steps on from any day, so it serves settlement, history and paths."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.numerics.runs import runs
from degreedesk.quant.products.rules import TIE_MARGIN, WARM

# Index values are kept to this many decimals, so that binary noise cannot decide whether a strike was reached.
INDEX_DECIMALS = 8


class Accrual(NamedTuple):
    """Where an index stands after some days: its `value`, and the days of any `run` under way. Arrays serve too."""

    value: Any
    run: Any = 0.0


@dataclass(frozen=True)
class Reducer(ABC):
    @property
    def start(self) -> Accrual:
        return Accrual(0.0)

    def day_weight(self, days: int) -> float:
        """What each day's points are multiplied by, in a period of that many."""
        return 1.0

    @abstractmethod
    def advanced(self, accrual: Accrual, points: Floats) -> Accrual:
        """By the days along the last axis."""

    @abstractmethod
    def carried(self, accrual: Accrual) -> Accrual:
        """What later days build on, without a record that they can only equal or beat."""

    @abstractmethod
    def bounds(self, accrual: Accrual, days_left: int, least: float, most: float) -> tuple[float, float]:
        """Between which the index must end, if a day gives from `least` to `most` points."""

    @abstractmethod
    def deciding_days(self, points: Floats, value: float) -> list[list[int]] | None:
        """The runs of days that give the index that value, as in `runs`; None where all days do."""


class Sum(Reducer):
    def advanced(self, accrual: Accrual, points: Floats) -> Accrual:
        return Accrual(accrual.value + points.sum(axis=-1))

    def carried(self, accrual: Accrual) -> Accrual:
        return accrual

    def bounds(self, accrual: Accrual, days_left: int, least: float, most: float) -> tuple[float, float]:
        return accrual.value + days_left * least, accrual.value + days_left * most

    def deciding_days(self, points: Floats, value: float) -> None:
        return None


class Mean(Sum):
    def day_weight(self, days: int) -> float:
        return 1 / days


class LongestRun(Reducer):
    """Of days that count."""

    def advanced(self, accrual: Accrual, points: Floats) -> Accrual:
        if not points.shape[-1]:
            return accrual
        totals = accrual.run + np.cumsum(points, axis=-1)
        lengths = totals - np.maximum.accumulate(np.where(points == 0, totals, 0.0), axis=-1)
        return Accrual(np.maximum(accrual.value, lengths.max(axis=-1)), lengths[..., -1])

    def carried(self, accrual: Accrual) -> Accrual:
        return Accrual(accrual.run, accrual.run)

    def bounds(self, accrual: Accrual, days_left: int, least: float, most: float) -> tuple[float, float]:
        return accrual.value, max(accrual.value, accrual.run + days_left)

    def deciding_days(self, points: Floats, value: float) -> list[list[int]]:
        return [[first, stop] for first, stop in runs(points == 1) if stop - first == value]


@dataclass(frozen=True)
class Extreme(Reducer):
    """The day that goes furthest to one side."""

    side: float

    @property
    def start(self) -> Accrual:
        return Accrual(-self.side * np.inf)

    def advanced(self, accrual: Accrual, points: Floats) -> Accrual:
        furthest = (self.side * points).max(axis=-1, initial=self.side * accrual.value)
        return Accrual(np.round(self.side * furthest, INDEX_DECIMALS))

    def carried(self, accrual: Accrual) -> Accrual:
        return self.start

    def bounds(self, accrual: Accrual, days_left: int, least: float, most: float) -> tuple[float, float]:
        return (accrual.value, most) if self.side == WARM else (least, accrual.value)

    def deciding_days(self, points: Floats, value: float) -> list[list[int]]:
        return runs(np.abs(points - value) < TIE_MARGIN)
