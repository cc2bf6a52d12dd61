"""Index modelling (Jewson and Brix, 2005): a normal or gamma distribution fitted to the yearly history of an index."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammainc, gammainccinv, gammaincinv, ndtr, zeta

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.history.burn import IndexHistory, burn
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.products.rules import TIE_MARGIN
from degreedesk.quant.risk.distribution import Distribution

_CELLS = 512
_NORMAL_EDGES = np.linspace(-6.5, 6.5, _CELLS + 1)
_NORMAL_CDF = ndtr(_NORMAL_EDGES)
_GAMMA_TAIL = _NO_CHANCE = 1e-10
# Below this, log(mean) - mean(log) is rounding error and the sample is one value repeated.
_LEAST_LOG_SPREAD = 1e-12


@dataclass(frozen=True, eq=False)
class NormalFit:
    """In index points. In `distribution`, any mass beyond the index's bounds is moved onto them."""

    mean: float
    std: float
    distribution: Distribution


@dataclass(frozen=True, eq=False)
class GammaFit:
    """The part of the index still to be fixed is zero with `probability_of_zero`, and otherwise gamma."""

    shape: float
    scale: float
    probability_of_zero: float
    distribution: Distribution


def normal_fit(history: IndexHistory, detrended: bool = True) -> NormalFit:
    """The sample's mean and unbiased variance; a fitted trend costs one more degree of freedom."""
    sample = _fitted_sample(history, detrended)
    mean, std = float(sample.mean()), float(sample.std(ddof=2 if detrended and history.trend is not None else 1))
    if np.ptp(sample) == 0:
        return NormalFit(float(sample[0]), 0.0, burn(history, detrended))
    if (readings := history.readings) is not None:
        first, last = np.searchsorted(readings, mean + std * _NORMAL_EDGES[[0, -1]])
        readings = readings[max(first - 1, 0) : last + 1]
        cdf = ndtr(((readings[:-1] + readings[1:]) / 2 - mean) / std)
        return NormalFit(mean, std, _atoms_within(history.bounds, readings, cdf))
    distribution = _within(history.bounds, mean + std * _NORMAL_EDGES, _NORMAL_CDF)
    distribution = distribution.on_lattice(0.0, 1.0) if history.is_count else distribution
    return NormalFit(mean, std, _with_own_ends(distribution, history, detrended))


def gamma_fit(history: IndexHistory, detrended: bool = True) -> GammaFit:
    """By maximum likelihood. Years in which nothing accrued, such as a summer's HDD, form an atom at zero."""
    if history.accrued is None:
        raise Refusal(
            ErrorCode.GAMMA_FIT_IMPOSSIBLE,
            "A gamma distribution needs a true zero, which a highest or lowest temperature lacks, as does a basket of "
            "spells or with a negative weight; use the normal fit or burn analysis.",
        )
    sample = _fitted_sample(history, detrended) - history.accrued
    if sample.min() < 0:
        detail = "The index was negative in a past year, which no gamma distribution is; use the normal fit or burn."
        raise Refusal(ErrorCode.GAMMA_FIT_IMPOSSIBLE, detail)
    positive = sample[sample > 0]
    log_spread = float(-np.log(positive / positive.mean()).mean()) if len(positive) else 0.0
    if log_spread < _LEAST_LOG_SPREAD:
        detail = "The index took fewer than two different positive values in past years; use burn analysis."
        raise Refusal(ErrorCode.GAMMA_FIT_IMPOSSIBLE, detail)
    shape = _gamma_shape(log_spread)
    scale = float(positive.mean()) / shape
    zero = 1 - len(positive) / len(sample)
    # Evenly spaced cube roots put small cells where a skewed gamma distribution is dense.
    low = gammaincinv(shape, _GAMMA_TAIL) if zero == 0 else 0.0
    edges = np.linspace(np.cbrt(low), np.cbrt(gammainccinv(shape, _GAMMA_TAIL)), _CELLS + 1) ** 3
    if history.is_count:
        # A year in which anything accrued has at least one day.
        counts = np.arange(1, min(np.ceil(scale * edges[-1]), history.bounds[1] - history.accrued) + 1)
        cdf = np.append(zero, zero + (1 - zero) * gammainc(shape, (counts[:-1] + 0.5) / scale))
        distribution = _atoms_within(history.bounds, history.accrued + np.append(0, counts), cdf)
        return GammaFit(shape, scale, zero, _with_own_ends(distribution, history, detrended))
    bounds, cdf = (history.accrued, history.bounds[1]), zero + (1 - zero) * gammainc(shape, edges)
    return GammaFit(shape, scale, zero, _within(bounds, history.accrued + scale * edges, cdf))


def _fitted_sample(history: IndexHistory, detrended: bool) -> Floats:
    """Years that were cut at what has been reached pile up there, and a fit to them would miss the tail."""
    return (history.uncut or history).sample(detrended)


def _with_own_ends(distribution: Distribution, history: IndexHistory, detrended: bool) -> Distribution:
    """A spell under way often ends at once, or lasts the period out. The years give those chances; no fit can."""
    if not history.carries_spell:
        return distribution
    sample, (low, high) = _fitted_sample(history, detrended), history.bounds
    # An earlier, longer spell is no end of this one, and the distribution is there to show the chance of passing it.
    ends = (high,) if sample.min() < low - TIE_MARGIN else (low, high)
    own = {end: share for end in ends if (share := np.isclose(sample, end).mean())}
    between = ~np.isclose(distribution.values[:, None], list(own)).any(axis=1) | (distribution.widths > 0)
    fitted, left = distribution.weights[between], 1 - sum(own.values())
    if min(fitted.sum(), left) < _NO_CHANCE:
        return burn(history, detrended)
    values = np.append(distribution.values[between], list(own))
    weights = np.append(left * fitted / fitted.sum(), list(own.values()))
    order = np.argsort(values)
    return Distribution(values[order], weights[order], np.pad(distribution.widths[between], (0, len(own)))[order])


def _gamma_shape(log_spread: float) -> float:
    """Solves log(k) - digamma(k) = log_spread by Newton's method on 1/k (Minka, 2002), from a start within 1.5%."""
    shape = (3 - log_spread + np.sqrt((log_spread - 3) ** 2 + 24 * log_spread)) / (12 * log_spread)
    # For a large shape the start is already exact, and the equation's two terms cancel.
    for _ in range(3 if shape < 1e4 else 0):
        error = np.log(shape) - digamma(shape) - log_spread
        shape = 1 / (1 / shape + error / (shape - shape**2 * zeta(2, shape)))
    return float(shape)


def _atoms_within(bounds: tuple[float, float], values: Floats, cdf: Floats) -> Distribution:
    """On ascending `values`, from `cdf` at all but the last. Mass beyond either bound lies on that bound."""
    chances = np.diff(cdf, prepend=0.0, append=1.0)
    held = chances > 0
    atoms, places = np.unique(np.clip(values[held], *bounds), return_inverse=True)
    return Distribution(atoms, np.bincount(places, chances[held]).astype(float), np.zeros(len(atoms)))


def _within(bounds: tuple[float, float], edges: Floats, cdf: Floats) -> Distribution:
    """The distribution whose mass beyond either bound lies on that bound."""
    low, high = bounds
    cut = np.clip(edges, low, high)
    cut_cdf = np.interp(cut, edges, cdf)
    if low >= edges[0]:
        cut, cut_cdf = np.append(low, cut), np.append(0.0, cut_cdf)
    if high <= edges[-1]:
        cut, cut_cdf = np.append(cut, high), np.append(cut_cdf, 1.0)
    return Distribution.of_cdf(cut, cut_cdf)
