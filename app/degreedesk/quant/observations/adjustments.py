"""Bringing a station's earlier days to the level at which it reads since it moved."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from degreedesk.quant.observations.series import DailySeries


@dataclass(frozen=True, order=True)
class Adjustment:
    """`size`, in Celsius, is added to every day before `date`."""

    date: date
    size: float


def offset_on(day: date, adjustments: Sequence[Adjustment]) -> float:
    return sum(each.size for each in adjustments if day < each.date)


def adjusted(series: DailySeries, adjustments: Sequence[Adjustment]) -> DailySeries:
    if not adjustments:
        return series
    days = series.dates
    return DailySeries(
        series.start, series.values + sum(each.size * (days < np.datetime64(each.date)) for each in adjustments)
    )
