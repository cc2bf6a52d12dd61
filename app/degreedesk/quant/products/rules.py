"""What one day gives an index. The kernels compile the same functions, so paths and settlement cannot differ."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from degreedesk.quant.numerics.arrays import Floats

WARM, COLD = 1.0, -1.0  # the sides of a level

# Readings carry a few decimals. Anything finer is binary noise from averaging or a change of unit, and must not
# decide a tie.
TIE_MARGIN = 1e-7


def round_half_up(temperature: Any, step: float) -> Any:
    """To the nearest multiple of `step`; a tie goes to the warmer one, below zero too."""
    return np.floor((temperature + TIE_MARGIN) / step + 0.5) * step


def excess(temperature: Any, base: float, side: float) -> Any:
    return np.maximum(side * (temperature - base), 0.0)


def is_past(temperature: Any, threshold: float, side: float) -> Any:
    """1 for strictly past it, and otherwise 0."""
    return (side * (temperature - threshold) > TIE_MARGIN) * 1.0


@dataclass(frozen=True)
class DailyRule(ABC):
    """Its fields, but for `side`, are named as the terms that set them. Temperatures are in the index's unit."""

    least: ClassVar[float]  # of a day's points
    most: ClassVar[float]
    is_count: ClassVar[bool] = False  # whether they are 0 or 1

    @abstractmethod
    def points(self, temperature: Floats) -> Floats: ...


@dataclass(frozen=True)
class Level(DailyRule):
    """The temperature itself."""

    least, most = -np.inf, np.inf

    def points(self, temperature: Floats) -> Floats:
        return temperature


@dataclass(frozen=True)
class Excess(DailyRule):
    """Degree days."""

    base: float
    side: float
    least, most = 0.0, np.inf

    def points(self, temperature: Floats) -> Floats:
        return excess(temperature, self.base, self.side)


@dataclass(frozen=True)
class Beyond(DailyRule):
    """1 for a day past the threshold or, if `inclusive`, on it."""

    threshold: float
    side: float
    inclusive: bool = False
    least, most, is_count = 0.0, 1.0, True

    def points(self, temperature: Floats) -> Floats:
        return is_past(temperature, self.threshold - self.inclusive * self.side * 2 * TIE_MARGIN, self.side)
