"""A station's own quantiles through the year, as a model's quantile map."""

from dataclasses import replace

import numpy as np
from scipy import special

from degreedesk.quant.models.day_shape import MONTH_MIDDLES
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.models.quantile_map import SCORES, spread_with_error
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

_WINDOW = np.arange(-30, 31)  # days about a month's middle
_HALF_TRUSTED = 3.0  # days beyond a quantile
_LEAST_SLOPE = 0.1  # readings in whole degrees can tie two quantiles, and the map must rise


def fit_quantile_map(parameters: Parameters, anomaly: Floats) -> Parameters:
    """`anomaly` holds whole years of days from the origin."""
    months = around_each_month(anomaly / np.resize(spread_with_error(parameters), len(anomaly)))
    return replace(parameters, quantile_map=tuple(map(_quantiles, months)))


def around_each_month(values: Floats) -> list[Floats]:
    """The observed ones among whole years of days, for each twelfth of the year."""
    by_year = values.reshape(-1, DAYS_PER_YEAR)
    windows = (by_year[:, (int(middle) + _WINDOW) % DAYS_PER_YEAR] for middle in MONTH_MIDDLES)
    return [days[np.isfinite(days)] for days in windows]


def _quantiles(sample: Floats) -> tuple[float, ...]:
    """From the median outwards. Where few days lie beyond, a piece keeps more of the slope of the one before it."""
    seen = np.quantile(sample, special.ndtr(SCORES), method="median_unbiased")
    fitted, middle = seen.copy(), len(SCORES) // 2
    for step in (-1, 1):
        slope = 1.0
        for place in range(middle + step, middle + step * (middle + 1), step):
            beyond, width = len(sample) * special.ndtr(-abs(SCORES[place])), SCORES[place] - SCORES[place - step]
            slope += beyond / (beyond + _HALF_TRUSTED) * ((seen[place] - seen[place - step]) / width - slope)
            fitted[place] = fitted[place - step] + max(slope, _LEAST_SLOPE) * width
    return tuple(fitted.tolist())
