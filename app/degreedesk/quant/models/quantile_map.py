"""A seasonal quantile map, from a model's Gaussian day to one with the station's own skew and tails.

Maxima and minima need it: their tails differ by side and by season, and their covers pay on single days.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from propcache import cached_property

from degreedesk.quant.models.climate import daily_spread
from degreedesk.quant.models.day_shape import through_the_year
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR

SCORES = np.linspace(-2.5, 2.5, 11)
# One normal error on each path, in a day's standard deviations: no year has just the shape of the fitted ones.
MAP_ERROR = 0.2


@dataclass(frozen=True, eq=False)
class DailyMap:
    """A row a day, in Celsius. It is straight between `knots`, where it takes `values`, and beyond them."""

    knots: Floats
    values: Floats

    def __call__(self, unmapped: Floats) -> Floats:
        """Of a row of temperatures a day."""
        return _through(self.knots, self.values, unmapped)

    def inverse(self, celsius: Floats) -> Floats:
        return _through(self.values, self.knots, celsius)

    @cached_property
    def slopes(self) -> Floats:
        """From each knot to the next."""
        return np.diff(self.values) / np.diff(self.knots)


def daily_map(parameters: Parameters, time: Floats) -> DailyMap | None:
    if parameters.quantile_map is None:
        return None
    spreads, quantiles = _daily_quantiles(parameters)
    day, centre = (time % DAYS_PER_YEAR).astype(np.int64), parameters.seasonal_mean(time)[:, None]
    return DailyMap(centre + spreads[day, None] * SCORES, centre + spreads[day, None] * quantiles[day])


def mapped(parameters: Parameters, time: Floats, unmapped: Floats) -> Floats:
    """The temperatures of one value a day."""
    days = daily_map(parameters, time)
    return days(unmapped[:, None])[:, 0] if days else unmapped


def unmapped(parameters: Parameters, time: Floats, celsius: Floats) -> Floats:
    """The model's values for one temperature a day. A gap stays a gap."""
    days = daily_map(parameters, time)
    return days.inverse(celsius[:, None])[:, 0] if days else celsius


def spread_with_error(parameters: Parameters) -> Floats:
    """By day of the year, the map's unit. It takes in the uncertainty, so that mapped days keep their quantiles."""
    return daily_spread(parameters) * np.hypot(1, MAP_ERROR)


def error_loading(days: DailyMap) -> Floats:
    """The standard deviation of the map's error on each day, before the map."""
    return MAP_ERROR / np.hypot(1, MAP_ERROR) * np.ptp(days.knots, axis=1) / np.ptp(SCORES)


@lru_cache(maxsize=64)
def _daily_quantiles(parameters: Parameters) -> tuple[Floats, Floats]:
    assert parameters.quantile_map is not None
    return spread_with_error(parameters), through_the_year(parameters.quantile_map, np.arange(float(DAYS_PER_YEAR)))


def _through(knots: Floats, values: Floats, points: Floats) -> Floats:
    piece = (points[..., None] > knots[:, None, 1:-1]).sum(axis=-1)
    day = np.arange(len(knots))[:, None]
    start, low = knots[day, piece], values[day, piece]
    return low + (points - start) * (values[day, piece + 1] - low) / (knots[day, piece + 1] - start)
