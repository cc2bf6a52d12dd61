"""The trend in the spread of days. Cold spells have warmed faster than winters have (Screen, 2014)."""

from dataclasses import replace

import numpy as np

from degreedesk.quant.calibration.record import Record
from degreedesk.quant.calibration.statistics import moving_means, posterior, without_gaps
from degreedesk.quant.models.cycle import Cycle, year_design
from degreedesk.quant.models.parameters import Parameters, SpreadTrend
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR, DECADE

# Of log sigma, a decade.
_IN_WINTER, _IN_SUMMER = -0.035, 0.0
_PRIOR_STD = 0.01  # of the level and of each harmonic
_SEASON, _LARGEST_SCORE = 61, 5.0
_LEAST_SCATTER = 6.0  # the variance that a day's square counts for, as days are alike


def fit_spread_trend(parameters: Parameters, record: Record, anomaly: Floats) -> Parameters:
    """From the days' squares about their own season's mean, so that one cold winter does not pass for a wild one."""
    squares = (anomaly - moving_means(anomaly, _SEASON, least_seen=0.5)) ** 2
    squares = np.minimum(squares / Cycle.fit(squares, 3).at_least(0.05).over(len(squares)), _LARGEST_SCORE**2)
    seen = np.isfinite(squares)
    days = np.flatnonzero(np.isfinite(anomaly))
    middle = int(days[np.abs(days - days.mean()).argmin()])
    decades = seen * (np.arange(len(squares)) - middle) / DECADE
    design = 2 * decades[:, None] * np.resize(year_design(1), (len(squares), 3))  # a square has twice sigma's trend
    excess, gram = without_gaps(squares - 1), design.T @ design
    blocks = (design * excess[:, None]).reshape(-1, DAYS_PER_YEAR // 5, 3).sum(axis=1)
    scatter = max(np.trace(blocks.T @ blocks) / np.trace(gram), _LEAST_SCATTER)
    usual = np.array([_IN_SUMMER + _IN_WINTER, *(_IN_SUMMER - _IN_WINTER) * parameters.towards_summer]) / 2
    trend = posterior(usual, _PRIOR_STD**2 * np.eye(3), gram, excess @ design, scatter * gram)[0]
    return replace(parameters, spread_trend=SpreadTrend(record.date_of(middle), *trend.tolist()))
