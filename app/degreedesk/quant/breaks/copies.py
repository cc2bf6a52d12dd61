"""The months in which one series is a copy of another, and so shares its steps."""

from datetime import timedelta

import numpy as np
from scipy.ndimage import median_filter

from degreedesk.quant.breaks.months import Months, days_seen
from degreedesk.quant.numerics.arrays import Floats, Mask
from degreedesk.quant.observations.series import DailySeries

_COARSEST, _TENTHS_TWICE = 1.0, 0.2001  # Celsius
_DAYS_A_CORRECTION = 15
_WINDOW = 5  # months, most of which must agree: two real stations can in one calm month


def copied_months(one: DailySeries, other: DailySeries, months: Months) -> Mask:
    """Where the two differ by a constant and by rounding alone, on the same dates or one day apart."""
    table = months.table(one)
    moved = (DailySeries(other.start + timedelta(days=lag), other.values) for lag in (-1, 0, 1))
    return np.any([_alike(table, months.table(each)) for each in moved], axis=0)


def _alike(one: Floats, other: Floats) -> Mask:
    differences = np.sort(one - other, axis=1)
    days = days_seen(differences)
    seen = np.flatnonzero(days)
    spared = days[seen] // _DAYS_A_CORRECTION // 2
    spread = differences[seen, days[seen] - 1 - spared] - differences[seen, spared]
    # The midpoint of two rounded readings moves in half their step, and errs by as much as they do.
    rounding = np.minimum(2 * np.maximum(_step(one[seen]), _step(other[seen])), _COARSEST)
    alike = np.zeros(len(one), bool)
    alike[seen] = median_filter(spread <= rounding + _TENTHS_TWICE, _WINDOW, mode="mirror")
    return alike


def _step(table: Floats) -> Floats:
    """The least gap between two of a month's values. Unlike a station's resolution, it survives an added constant."""
    gaps = np.diff(np.sort(table, axis=1), axis=1)
    return np.where(gaps > 1e-3, gaps, np.inf).min(axis=1)
