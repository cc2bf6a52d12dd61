"""A forecast once it is read, and the form in which a valuation takes it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from degreedesk.ingest.record import TAVG, Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.numerics.arrays import Floats
from degreedesk.quant.observations.series import DailyMean
from degreedesk.schemas.stations.upload_options import TemperatureUnit
from degreedesk.valuation.market import StationForecast
from degreedesk.warnings import ResultWarning, WarningCode

# The warnings that leave a doubt about the values kept, which a price must repeat.
_BEAR_ON_PRICES = (
    WarningCode.UTC_DATES,
    WarningCode.COARSE_STEPS,
    WarningCode.MEMBERS_MISSING,
    WarningCode.UNIT_DOUBTFUL,
    WarningCode.FORECAST_UNUSUAL,
    WarningCode.SPIKES,
)


@dataclass(frozen=True, eq=False)
class ParsedForecast:
    """`record` is the members' mean. `spread` is the standard deviation of their daily means, and NaN for one."""

    issued: date
    record: Record
    spread: Floats
    members: int
    format: str
    source: str | None
    unit: TemperatureUnit
    warnings: tuple[ResultWarning, ...]


def daily_means(record: Record) -> Floats:
    """The midpoint of a day that has both extremes, and otherwise its own mean."""
    midpoints = record.means(DailyMean.MIDPOINT)
    return np.where(np.isnan(midpoints), record.values[TAVG], midpoints)


def station_forecast(forecast: ParsedForecast, id: str, station_id: str | None) -> StationForecast:
    """Requests share it, so its arrays are read-only."""
    held = Snapshot(0, forecast.record)
    means = {rule: readings.series for rule, readings in held.readings.items()}
    extremes = {element: readings.series for element, readings in held.extremes.items()}
    warnings = tuple(
        warning.prefixed("The forecast was read with a warning.")
        for warning in forecast.warnings
        if warning.code in _BEAR_ON_PRICES
    )
    return StationForecast(
        id, station_id, forecast.issued, forecast.source, forecast.members, means, extremes, warnings
    )
