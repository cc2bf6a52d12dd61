"""The data that a valuation reads. The caller has loaded it, from a database or from anywhere else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.calibration.options import Model
from degreedesk.quant.models.forecast_skill import LEAD_GROUPS, VERIFIED_DAYS
from degreedesk.quant.models.parameters import Parameters
from degreedesk.quant.numerics.arrays import Dates
from degreedesk.quant.numerics.caching import forgettable
from degreedesk.quant.observations.series import Adjustment, DailyMean, DailySeries, Element, adjusted
from degreedesk.quant.products.resolution import Readings
from degreedesk.schemas.contracts.index import IndexTerms
from degreedesk.warnings import ResultWarning

MANY_REWRITTEN_DAYS = 90  # since a fit, from which its own revision is loaded too
_NO_DAYS = np.empty(0, "datetime64[D]")


@dataclass(frozen=True)
class ParameterSet:
    """What a price needs of a set. The station, window, daily mean and revision are None for one given by hand."""

    id: str
    model: Model
    parameters: Parameters
    station_id: str | None = None
    start: date | None = None
    end: date | None = None
    daily_mean: DailyMean | None = None
    revision: int | None = None
    warnings: tuple[ResultWarning, ...] = ()
    # Of the fitted mean's coefficients, in their order; 0 for one that was not fitted.
    mean_errors: tuple[float, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()
    element: Element = Element.MEAN


@dataclass(frozen=True)
class StationSeries:
    """`series` is as the station's values were written. A maximum or minimum has no `daily_mean`."""

    series: DailySeries
    daily_mean: DailyMean | None
    revision: int
    readings: Readings
    doubted: Dates
    utc_days: Dates

    @property
    def last_day(self) -> date:
        """The last that the station has reported, be it doubted. Gaps up to it are missing, later days unreported."""
        return max(self.series.end, self.doubted.max().item()) if len(self.doubted) else self.series.end


def rule_for(element: Element, asked: DailyMean | None, default: DailyMean, path: str = "") -> DailyMean | None:
    """The rule for the daily mean that takes effect; None for another element, which refuses one."""
    if element is Element.MEAN:
        return asked or default
    if asked:
        detail = f"`daily_mean` is a rule for the element `mean`, and `{element}` is read as it is; leave it out."
        raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, f"{path}daily_mean")
    return None


@dataclass(frozen=True)
class StationData:
    """One revision of a station: its daily means under each rule that gives any, and its maxima and minima.

    `doubted` has the days that are gaps in one of those series because a value awaits confirmation, and `utc_days`
    those that do not run from the station's own midnight.
    """

    id: str
    revision: int
    default_rule: DailyMean
    readings: Mapping[DailyMean, Readings]
    extremes: Mapping[Element, Readings] = field(default_factory=dict)
    doubted: Mapping[DailyMean | Element, Dates] = field(default_factory=dict)
    has_forecasts: bool = False
    utc_days: Mapping[DailyMean | Element, Dates] = field(default_factory=dict)
    days: int = 0  # from its first to its last

    def daily_values(self, element: Element, rule: DailyMean | None, path: str = "") -> StationSeries:
        """`path` leads to the request's `element` and `daily_mean`, for errors."""
        if rule := rule_for(element, rule, self.default_rule, path):
            return self.daily_means(rule, f"{path}daily_mean")
        if readings := self.extremes.get(element):
            return self._series(readings, None, element)
        raise Refusal(
            ErrorCode.ELEMENT_UNAVAILABLE,
            f"The station {self.id} has no day with a {element} at revision {self.revision}. Upload a file that has "
            "that column.",
            f"{path}element",
        )

    def daily_means(self, rule: DailyMean | None, field: str = "daily_mean") -> StationSeries:
        """`field` is where the request names its rule, for the error."""
        rule = DailyMean(rule or self.default_rule)
        if readings := self.readings.get(rule):
            return self._series(readings, rule, rule)
        if not self.readings:
            raise Refusal(
                ErrorCode.NO_OBSERVATIONS,
                f"The station {self.id} has no day with a daily mean at revision {self.revision}. Upload a file "
                "that has tmax and tmin, or tavg.",
            )
        needed = "both tmax and tmin" if rule is DailyMean.MIDPOINT else "tavg"
        raise Refusal(
            ErrorCode.DAILY_MEAN_UNAVAILABLE,
            f"The `{rule}` daily mean needs {needed}, which the station {self.id} has for no day. Upload that, or set "
            f"`daily_mean` to `{next(iter(self.readings))}`.",
            field,
        )

    def _series(self, readings: Readings, rule: DailyMean | None, name: DailyMean | Element) -> StationSeries:
        doubted, utc_days = (days.get(name, _NO_DAYS) for days in (self.doubted, self.utc_days))
        return StationSeries(readings.series, rule, self.revision, readings, doubted, utc_days)


@dataclass(frozen=True, eq=False)
class StationForecast:
    """Whole days in Celsius, averaged over the members, for each element that the forecast gives.

    `means` holds the daily mean under each rule that the forecast can follow. `source` is its provider, if known.
    """

    id: str
    station_id: str | None
    issued: date
    source: str | None
    members: int
    means: Mapping[DailyMean, DailySeries]
    extremes: Mapping[Element, DailySeries]
    warnings: tuple[ResultWarning, ...] = ()

    def series(self, element: Element, rule: DailyMean | None) -> DailySeries | None:
        """A mean under the other rule will do: they differ by less than a forecast errs, and the bias takes that in."""
        if element is not Element.MEAN:
            return self.extremes.get(element)
        return self.means.get(rule or DailyMean.MIDPOINT) or next(iter(self.means.values()), None)

    def reaches(self, element: Element, rule: DailyMean | None, first: date, last: date) -> bool:
        """Whether it gives the element for any of these days."""
        series = self.series(element, rule)
        return series is not None and bool(np.isfinite(series.between(first, last).values).any())

    @property
    def eve(self) -> date:
        """The first valuation date on which it is known."""
        return self.issued - timedelta(days=1)


@dataclass(frozen=True)
class MarketData:
    """The set that a request names, and the station that it names or that the set was fitted on.

    `as_fitted` is the revision of that station on which the set was fitted, where many values differ from it.
    `forecast` is the one that the request names, or else the station's latest that reaches the period.
    `earlier_forecasts` are those from which its bias may be learnt.
    A basket has nothing but the market of each of its `legs`. `book_day` is the day that a quote's book has reached.
    """

    parameter_set: ParameterSet | None
    station: StationData | None
    as_fitted: StationData | None = None
    forecast: StationForecast | None = None
    earlier_forecasts: Sequence[StationForecast] = ()
    legs: Sequence["MarketData"] = ()
    book_day: date | None = None

    def series_for(self, terms: IndexTerms) -> StationSeries:
        """What a contract reads. A mean follows the rule of the station's own set, unless the contract names one."""
        fitted, station = self.parameter_set, self.station
        assert station is not None
        is_own = fitted and fitted.station_id == station.id and fitted.element is terms.element
        rule = terms.daily_mean or (fitted.daily_mean if fitted and is_own else None)
        return station.daily_values(terms.element, rule, "contract.index.")


def issues_to_verify(last_known: date) -> tuple[date, date]:
    """The first and last day of issue of the forecasts that a bias can be learnt from."""
    return last_known - timedelta(days=VERIFIED_DAYS + LEAD_GROUPS[-1][-1]), last_known


@forgettable
@lru_cache(maxsize=64)
def known_on(series: DailySeries, day: date, adjustments: tuple[Adjustment, ...]) -> DailySeries:
    return adjusted(DailySeries(series.start, series.values[: max((day - series.start).days + 1, 0)]), adjustments)
