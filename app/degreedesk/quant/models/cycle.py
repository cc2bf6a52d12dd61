"""A quantity that repeats every year, as a Fourier series that can be fitted, filtered and kept positive."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from propcache import cached_property

from degreedesk.quant.models.seasonality import ANNUAL_FREQUENCY, harmonics
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR


@cache
def year_design(count: int) -> Floats:
    """One row a day of the year: 1, then `harmonics`."""
    return np.column_stack([np.ones(DAYS_PER_YEAR), harmonics(np.arange(float(DAYS_PER_YEAR)), count)])


@dataclass(frozen=True, eq=False)
class Cycle:
    """`coefficients` are the level, the sines by harmonic, then the cosines."""

    coefficients: Floats

    @classmethod
    def of(cls, level: float, sines: Sequence[float] = (), cosines: Sequence[float] = ()) -> "Cycle":
        return cls(np.array([level, *sines, *cosines], dtype=np.float64))

    @classmethod
    def fit(cls, values: Floats, count: int) -> "Cycle":
        """By least squares, to whole years of daily values from 1 January. Gaps are skipped."""
        by_year = values.reshape(-1, DAYS_PER_YEAR)
        seen = np.isfinite(by_year)
        design = year_design(count)
        gram = design.T @ (seen.sum(axis=0)[:, None] * design)
        return cls(np.linalg.lstsq(gram, np.where(seen, by_year, 0.0).sum(axis=0) @ design)[0])

    @property
    def count(self) -> int:
        return len(self.coefficients) // 2

    @property
    def level(self) -> float:
        return float(self.coefficients[0])

    @property
    def sines(self) -> tuple[float, ...]:
        return tuple(self.coefficients[1 : self.count + 1].tolist())

    @property
    def cosines(self) -> tuple[float, ...]:
        return tuple(self.coefficients[self.count + 1 :].tolist())

    @cached_property
    def daily(self) -> Floats:
        """The value on each day of the year."""
        return year_design(self.count) @ self.coefficients

    def over(self, days: int) -> Floats:
        """The value on that many days from 1 January."""
        return np.resize(self.daily, days)

    def filtered(self, gain: Callable[[np.ndarray], np.ndarray]) -> "Cycle":
        """Through a linear system that multiplies exp(st) by gain(s): 1/(r + s) is a sum that decays at rate r."""
        waves = np.append(self.level, np.array(self.cosines) - 1j * np.array(self.sines))
        waves = waves * gain(1j * ANNUAL_FREQUENCY * np.arange(self.count + 1))
        return Cycle(np.concatenate([waves[:1].real, -waves[1:].imag, waves[1:].real]))

    def lowest(self) -> float:
        """The least value, within the days as well as on them."""
        time = np.argmin(self.daily) + np.linspace(-1, 1, 33)
        return self.level + float((harmonics(time, self.count) @ self.coefficients[1:]).min())

    def at_least(self, share: float) -> "Cycle":
        """With its harmonics damped just enough to stay above `share` of its level, which must not be negative."""
        depth, room = self.level - self.daily.min(), (1 - share) * self.level
        return self if depth <= room else Cycle(np.append(self.level, self.coefficients[1:] * room / depth))
