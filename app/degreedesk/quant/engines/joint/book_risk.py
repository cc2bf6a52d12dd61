"""A book's risk, from what it pays in each scenario.

The scenarios are weighted so that the positions' own tails come out as their quotes have them. Every scenario stays
one course of the weather, so a perfect hedge stays perfect, and a book of one position has its quote's figures.
"""

from typing import NamedTuple

import numpy as np
from propcache import cached_property

from degreedesk.quant.engines.joint.payouts import TIE, Payouts
from degreedesk.quant.numerics.arrays import Floats, Ints, Mask
from degreedesk.quant.numerics.compiled import LANES
from degreedesk.quant.risk.distribution import Distribution

_WINDOW = 0.2  # of the tail's probability, either side of the VaR: the scenarios that show its slope
_LEAST_ATOM = 0.25  # of that: so many scenarios on the VaR itself need no smoothing
_MOST_MISS = 6.0  # standard errors, beyond which a control is taken to be at fault
_LEAST_OWN_SHARE = 1e-6  # of a control's variance, that the others do not explain
_CHANCE_MARGIN = 1e-7  # the controls are in single precision


class Figure(NamedTuple):
    value: float
    standard_error: float


class _Influence(NamedTuple):
    """A figure's error to first order: what each block of scenarios adds to it, and each error of a control's mean."""

    blocks: Floats
    means: Floats

    @property
    def error(self) -> float:
        return float(np.hypot(np.linalg.norm(self.blocks), np.abs(self.means).sum()))

    def less(self, other: "_Influence") -> "_Influence":
        return _Influence(self.blocks - other.blocks, self.means - other.means)


class BookRisk:
    """In money that the book's owner pays. CVaR is in the form of Rockafellar and Uryasev (2002), as a quote's is."""

    def __init__(self, payouts: Payouts, level: float) -> None:
        self.payouts, self._paid, self._level = payouts, payouts.paid, level
        self._sampled = payouts.controls.mean(axis=1, dtype=np.float64)
        self._inverse, self.weights = _calibrated(self._centred_controls(), payouts.means - self._sampled, payouts)
        order = np.argsort(self._paid, kind="stable")
        self._ordered, self._reached = self._paid[order], np.cumsum(self.weights[order])

    @cached_property
    def distribution(self) -> Distribution:
        weights = self.weights[np.argsort(self._paid, kind="stable")]
        return Distribution(self._ordered, weights, np.zeros(len(self._paid)))

    @cached_property
    def var(self) -> Figure:
        return Figure(self._quantile(self._level), self._var_influence.error)

    @cached_property
    def cvar(self) -> Figure:
        excess = self.weights @ np.maximum(self._paid - self.var.value, 0.0)
        return Figure(self.var.value + float(excess) / (1 - self._level), self._cvar_influence.error)

    @property
    def std(self) -> float:
        return self.distribution.std if np.ptp(self._paid) > TIE * self.payouts.gross_std else 0.0

    def chance_of_more_than(self, amount: float) -> float:
        return min(float(self.weights @ (self._paid - amount > TIE * self.payouts.gross_std)), 1.0)

    def tail(self) -> tuple[Ints, Floats]:
        """The scenarios whose weighted mean is the CVaR, and those weights. All that tie with the VaR count alike."""
        weights, tied = self.weights * (self._paid > self.var.value) * ~self._tied / (1 - self._level), self._tied
        weights[tied] = (1 - weights.sum()) * self.weights[tied] / self.weights[tied].sum()
        numbers = np.flatnonzero(weights)
        return numbers, weights[numbers]

    def change_with(self, added: Payouts) -> tuple[Figure, Figure]:
        """In the VaR and in the CVaR."""
        added_std, together = added.gross_std, self.payouts + added
        del added
        after, (low, high) = BookRisk(together, self._level), self._window
        var = after.var.value - self.var.value
        if added_std < high - low and self.weights[self._tied].sum() < _LEAST_ATOM * self._reach:
            # A small contract would move the VaR by what it happens to pay in the one scenario that lies there.
            var = after._mean_in_window - self._mean_in_window
        return (
            Figure(var, after._var_influence.less(self._var_influence).error),
            Figure(after.cvar.value - self.cvar.value, after._cvar_influence.less(self._cvar_influence).error),
        )

    def _centred_controls(self) -> Floats:
        """They are not kept, being as large as all the rest."""
        return self.payouts.controls - self._sampled[:, None]

    def _quantile(self, probability: float) -> float:
        place = int(np.searchsorted(self._reached, probability - _CHANCE_MARGIN * (1 - probability)))
        return float(self._ordered[min(place, len(self._ordered) - 1)])

    @cached_property
    def _tied(self) -> Mask:
        """The scenarios that pay the VaR."""
        return np.abs(self._paid - self.var.value) <= TIE * self.payouts.gross_std

    @property
    def _reach(self) -> float:
        return _WINDOW * (1 - self._level)

    @cached_property
    def _window(self) -> tuple[float, float]:
        return self._quantile(self._level - self._reach), self._quantile(self._level + self._reach)

    @property
    def _mean_in_window(self) -> float:
        inside = np.diff(self._reached.clip(self._level - self._reach, self._level + self._reach))
        return float(inside @ self._ordered[1:] / inside.sum())

    @cached_property
    def _var_influence(self) -> _Influence:
        return self._influence((self._paid.clip(*self._window) - self._window[0]) / (2 * self._reach))

    @cached_property
    def _cvar_influence(self) -> _Influence:
        return self._influence(np.maximum(self._paid - self.var.value, 0.0) / (1 - self._level))

    def _influence(self, by_scenario: Floats) -> _Influence:
        """Blocks are independent, and the scenarios within one not quite. It overwrites `by_scenario`."""
        by_scenario -= by_scenario.mean()
        count, controls = len(by_scenario), self._centred_controls()
        slopes = self._inverse @ (controls @ by_scenario) / count
        by_scenario -= slopes @ controls
        blocks = np.add.reduceat(by_scenario, np.arange(0, count, LANES)) / count
        return _Influence(blocks, slopes * self.payouts.errors)


def _calibrated(centred: Floats, misses: Floats, payouts: Payouts) -> tuple[Floats, Floats]:
    """The inverse covariance of the sound controls, and the most even weights that make up their `misses`.

    That is the regression estimator of Deville and Särndal (1992). A lone quote is followed exactly. The errors that
    many quotes share can outgrow those of the scenarios, so they count against the controls.
    """
    count = centred.shape[1]
    covariance = centred @ centred.T / count
    variances = covariance.diagonal()
    sound = (variances > 0) & (misses**2 <= _MOST_MISS**2 * (variances / count + payouts.errors**2))
    covariance = covariance + count * np.diag(np.maximum(payouts.errors**2 - payouts.error_squares, 0.0))
    scale = sound / np.sqrt(np.where(sound, variances, 1.0))
    scales = np.outer(scale, scale)
    inverse = scales * np.linalg.pinv(covariance * scales, _LEAST_OWN_SHARE, hermitian=True)
    weights = (1 + misses @ inverse @ centred) / count
    return (inverse, weights) if weights.min() > 0 else (0 * inverse, np.full(count, 1 / count))
