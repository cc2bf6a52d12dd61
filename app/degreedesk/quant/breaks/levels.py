"""Every series' level, steps and drift at once, by weighted least squares about the weather that they share.

This is the two-way model of Caussinus and Mestre (2004). Each neighbour has a level and a yearly cycle of its own, so
one that starts or stops makes no step.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from degreedesk.quant.breaks.months import seasons
from degreedesk.quant.breaks.network import Network
from degreedesk.quant.breaks.noise import RIDGE, Regression, regress
from degreedesk.quant.numerics.arrays import Floats

_LEAST_INFORMATION = 0.5  # in months


class Shift(NamedTuple):
    """A step of one series from `month` on or, with a `span`, a drift: a straight line over that many months."""

    series: int
    month: int
    span: int = 0


class Estimate(NamedTuple):
    size: float
    standard_error: float


class Levels:
    def __init__(self, network: Network, shifts: Iterable[Shift] = ()) -> None:
        self.network, self.shifts = network, sorted(shifts)
        precision = network.precision
        count, self.months = precision.shape
        cycle = seasons(np.arange(self.months))
        self._share = precision / precision.sum(axis=0)
        # What a month tells of one series: nothing, unless another was there too.
        self.weights = precision * (1 - self._share)
        self._owners = np.append(np.repeat(range(1, count), len(cycle)), [each.series for each in self.shifts]).astype(
            int
        )
        shapes = np.vstack([np.tile(cycle, (count - 1, 1)), *map(self.shape, self.shifts)])
        self._weighted = precision[self._owners] * shapes
        gram = (self._weighted @ shapes.T) * (self._owners[:, None] == self._owners)
        gram -= (self._share[self._owners] * shapes) @ self._weighted.T
        unit = np.eye(len(gram))
        self._root = solve_triangular(np.linalg.cholesky(gram + RIDGE * unit), unit, lower=True, check_finite=False)
        pull = (self._weighted * self._centred(network.values)[self._owners]).sum(axis=1)
        coefficients = self._root.T @ (self._root @ pull)
        fitted = (self._owners == np.arange(count)[:, None]) @ (coefficients[:, None] * shapes)
        self._scores = precision * self._centred(network.values - fitted)
        self._sizes = dict(zip(self.shifts, coefficients[len(gram) - len(self.shifts) :].tolist(), strict=True))
        self._regressions: dict[int, Regression] = {}
        self._sums: dict[int, Floats] = {}

    def changed(self, add: Iterable[Shift] = (), remove: Iterable[Shift] = ()) -> "Levels":
        return Levels(self.network, {*self.shifts} - {*remove} | {*add})

    def shape(self, shift: Shift) -> Floats:
        return np.clip((np.arange(self.months) - shift.month + 1) / (shift.span + 1), 0, 1)

    def shifts_of(self, series: int) -> list[Shift]:
        return [shift for shift in self.shifts if shift.series == series]

    def steps_of(self, series: int) -> list[int]:
        return [shift.month for shift in self.shifts_of(series) if not shift.span]

    def drifts_of(self, series: int) -> list[Shift]:
        return [shift for shift in self.shifts_of(series) if shift.span]

    def seen(self, series: int) -> np.ndarray:
        return np.flatnonzero(self.weights[series] > 0)

    def gains(self, series: int, first: np.ndarray, stop: np.ndarray) -> Floats:
        """The fall in chi-square if the series had another level in each span of months, and its noise were white."""
        if series not in self._sums:
            terms = np.vstack([self._scores[series], self.weights[series], self._overlaps(series)]).T
            self._sums[series] = np.vstack([np.zeros(terms.shape[1]), terms.cumsum(axis=0)])
        spans = self._sums[series][stop] - self._sums[series][first]
        information = spans[:, 1] - np.square(spans[:, 2:]).sum(axis=1)
        known = information > _LEAST_INFORMATION * self.weights[series, self.seen(series)].min()
        return np.where(known, spans[:, 0] ** 2 / np.where(known, information, 1.0), 0.0)

    def regression(self, series: int) -> Regression:
        """Of what least squares leaves of the series against the others: on its shifts again, then a level."""
        if series not in self._regressions:
            seen = self.seen(series)
            roots = np.sqrt(self.weights[series, seen])
            shapes = np.vstack([*map(self.shape, self.shifts_of(series)), np.ones(self.months)])[:, seen]
            self._regressions[series] = regress(seen, self._scores[series, seen] / roots, shapes * roots)
        return self._regressions[series]

    def estimate(self, shift: Shift) -> Estimate:
        """Under persistent noise, which makes the months near a step count for more than distant ones."""
        refit, place = self.regression(shift.series), self.shifts_of(shift.series).index(shift)
        size, error = self._sizes[shift] + refit.coefficients[place], self.white_error(shift) * refit.inflation[place]
        return Estimate(float(size), float(error))

    def white_error(self, shift: Shift) -> float:
        """The standard error of its size, if the noise were white."""
        return float(np.linalg.norm(self._root[:, self.shifts.index(shift) - len(self.shifts)]))

    def strength(self, shift: Shift) -> float:
        return abs(self._sizes[shift]) / self.white_error(shift)

    def _overlaps(self, series: int) -> Floats:
        """Of each of its months with what is fitted already."""
        return self._root @ (self._weighted * ((self._owners == series)[:, None] - self._share[series]))

    def _centred(self, values: Floats) -> Floats:
        return values - (self._share * values).sum(axis=0)
