"""The two noises that join stations, and the correlations under which the models have the stations' own.

Weather takes days to travel, so two stations' months are more alike than their days. A station's fast shocks are
therefore a low-pass filter of a lasting noise plus a high-pass filter of a passing one. The filters' powers add up to 1
at every frequency, so the shocks are white, and no station's own model changes. All else follows the lasting noise.
"""

from functools import lru_cache

import numpy as np

from degreedesk.quant.models.climate import factor_decays, factor_variances
from degreedesk.quant.models.day_shape import MONTH_MIDDLES
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats

MONTH_DAYS = 30
_POLE = 0.5  # of both filters, which cross at a period of nine days
_FREQUENCIES = np.geomspace(1e-5, np.pi, 160)
_LEAST_DETERMINANT = 0.02  # where a model's days are all but its months


def _filters(pole: float) -> Floats:
    """(1 - pole) / (1 - pole B) on the lasting noise, and sqrt(pole) (1 - B) / (1 - pole B) on the passing one."""
    shock = np.array([1 - pole, np.sqrt(pole), np.sqrt(pole * (1 - pole))])
    carried = np.array([np.sqrt(pole * (1 - pole)), -np.sqrt(1 - pole), pole])
    return np.array([shock, np.cross(carried, shock), carried])


# A rotation of a day's lasting noise, its passing noise and what is carried from the day before. It gives the day's
# shock, a second normal that is independent of all the shocks, and what is carried to the next day.
FILTERS = _filters(_POLE)


@lru_cache(maxsize=128)
def memory_of(parameters: Parameters) -> Floats:
    """All that this needs of a model, by month: what a day leaves of each factor, and the slow share of variance."""
    (fast, slow), (fast_decays, slow_decay) = factor_variances(parameters), factor_decays(parameters)
    days = MONTH_MIDDLES.astype(int)
    return np.array([fast_decays[days], np.full(12, slow_decay), (slow / (fast + slow))[days]])


def split_angle(fast_shock: Floats, fast_decay: Floats, slow_shock: Floats, slow_decay: Floats | float) -> Floats:
    """The arctangent of what a day's slow shock adds to a month's total, over what its fast one does."""
    by_fast = fast_shock * (1 - fast_decay**MONTH_DAYS) / (1 - fast_decay)
    return np.arctan2(slow_shock * (1 - slow_decay**MONTH_DAYS) / (1 - slow_decay), by_fast)


def noise_correlations(of_days: Floats, of_months: Floats, memories: Floats) -> Floats:
    """The lasting noise's by month and pair, and then the passing one's. `memories` has each station's `memory_of`.

    Both of a pair's correlations are linear in these two. Unlike fits lose some of each, which is made good.
    """
    lasting, passing = _responses(memories)
    month = (np.sin(MONTH_DAYS * _FREQUENCIES / 2) / np.sin(_FREQUENCIES / 2)) ** 2
    (a, b), (c, d) = (_shares(lasting, passing, gain * np.gradient(_FREQUENCIES)) for gain in (1.0, month))
    # Where the two equations are all but one, it is the months that are matched.
    gap = (of_months * (a + b) - of_days * (c + d)) / np.maximum(b * c - a * d, _LEAST_DETERMINANT)
    of_lasting = (of_months + d * gap) / (c + d)
    return np.concatenate([of_lasting, of_lasting - gap]).clip(-1.0, 1.0)


def _responses(memories: Floats) -> tuple[np.ndarray, np.ndarray]:
    """A day's frequency response by month, station and draw: to the two lasting draws, and to the passing one."""
    fast_decay, slow_decay, share = memories.transpose(1, 2, 0)[..., None]
    fast_shock, slow_shock = np.sqrt((1 - share) * (1 - fast_decay**2)), np.sqrt(share * (1 - slow_decay**2))
    angle, lag = split_angle(fast_shock, fast_decay, slow_shock, slow_decay), np.exp(-1j * _FREQUENCIES)
    fast, slow = fast_shock / (1 - fast_decay * lag), slow_shock / (1 - slow_decay * lag)
    low, high = (fast * (FILTERS[0, own] + FILTERS[0, 2] * FILTERS[2, own] * lag / (1 - _POLE * lag)) for own in (0, 1))
    total, split = np.cos(angle) * low + np.sin(angle) * slow, np.cos(angle) * slow - np.sin(angle) * low
    return np.array([total, split]), high[None]


def _shares(lasting: np.ndarray, passing: np.ndarray, weights: Floats) -> Floats:
    """By month and pair, the correlation that each noise would give if the stations had it in common."""
    parts = np.array([(own * weights @ own.conj().swapaxes(-1, -2)).real.sum(axis=0) for own in (lasting, passing)])
    stds = np.sqrt(parts.sum(axis=0).diagonal(axis1=1, axis2=2))
    return parts / (stds[:, :, None] * stds[:, None])
