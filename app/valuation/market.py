"""The data that a valuation reads. The caller has loaded it, from a database or from anywhere else."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from app.errors import InvalidError
from app.quant.adjustments import Adjustment
from app.quant.calibration.options import Model
from app.quant.models.parameters import Parameters
from app.quant.notice import Notice
from app.quant.readings import Readings
from app.quant.series import DailyMean, DailySeries


@dataclass(frozen=True)
class ParameterSet:
    """What a price needs of a set. The station, window, daily mean and revision are None for one given by hand."""

    id: str
    model: Model
    parameters: Parameters
    station_id: str | None
    start: date | None
    end: date | None
    daily_mean: DailyMean | None
    revision: int | None
    notices: tuple[Notice, ...] = ()
    # Of the fitted mean's coefficients, in their order; 0 for one that was not fitted.
    mean_errors: tuple[float, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()


@dataclass(frozen=True)
class StationSeries:
    """`series` is as the station's values were written."""

    series: DailySeries
    daily_mean: DailyMean
    revision: int
    readings: Readings


@dataclass(frozen=True)
class StationData:
    """One revision of a station: its readings under each rule that gives any."""

    id: str
    revision: int
    default_rule: DailyMean
    readings: Mapping[DailyMean, Readings]

    def daily_means(self, rule: DailyMean | None, field: str = "daily_mean") -> StationSeries:
        """`field` is where the request names its rule, for the error."""
        rule = DailyMean(rule or self.default_rule)
        if readings := self.readings.get(rule):
            return StationSeries(readings.series, rule, self.revision, readings)
        if not self.readings:
            raise InvalidError(
                "no_observations",
                f"The station {self.id} has no day with a daily mean at revision {self.revision}. Upload tmax and "
                f"tmin, or tavg, to /v1/stations/{self.id}/observations.",
            )
        needed = "both tmax and tmin" if rule is DailyMean.MIDPOINT else "tavg"
        raise InvalidError(
            "daily_mean_unavailable",
            f"The `{rule}` daily mean needs {needed}, which the station {self.id} has for no day. Upload that, or set "
            f"`daily_mean` to `{next(iter(self.readings))}`.",
            field,
        )


@dataclass(frozen=True)
class MarketData:
    """The set that a request names, and the station that it names or that the set was fitted on.

    `as_fitted` is the revision of that station for which the set's adjustments were given, where it is another.
    """

    parameter_set: ParameterSet | None
    station: StationData | None
    as_fitted: StationData | None = None
