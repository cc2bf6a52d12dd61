"""The line along which past years are moved. Through few of them it is mostly weather, and is shrunk as a model's."""

import numpy as np

from degreedesk.quant.models.climate import TREND_SPREAD, USUAL_TREND
from degreedesk.quant.numerics.arrays import Floats, Ints

_USUAL, _SPREAD = USUAL_TREND / 10, TREND_SPREAD / 10  # a year
# Shrinking fades out between these counts of years. Thirty keep the market's plain line, also with a few left out.
_SHRUNK_UP_TO, _PLAIN_FROM = 20, 27


def slope(values: Floats, age: Ints) -> tuple[float, float]:
    """By least squares: a year, and its standard error."""
    centred = age.mean() - age
    own = centred @ (values - values.mean()) / (centred @ centred)
    residuals = values - values.mean() - own * centred
    return float(own), float(np.sqrt(residuals @ residuals / (len(age) - 2) / (centred @ centred)))


def weighed_slope(celsius: Floats, age: Ints) -> tuple[float, float]:
    """The same for temperatures, weighed against the usual warming."""
    own, error = slope(celsius, age)
    fade = float(np.interp(len(age), [_SHRUNK_UP_TO, _PLAIN_FROM], [1, 0]))
    usual_share = fade * error**2 / (error**2 + _SPREAD**2)
    return own + usual_share * (_USUAL - own), float(np.hypot((1 - usual_share) * error, usual_share * _SPREAD))
