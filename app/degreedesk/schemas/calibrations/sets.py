from dataclasses import asdict
from datetime import date, datetime
from typing import Annotated

from pydantic import ConfigDict, Field
from pydantic_core import to_jsonable_python

from degreedesk.quant.calibration.options import MOST_HARMONICS, Estimator, Model, Trend
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.schemas.base import CreatedBy, Day, Id, NoticeOut, Schema
from degreedesk.schemas.calibrations.diagnostics import DiagnosticsOut
from degreedesk.schemas.calibrations.parameters import (
    LARGEST_FADING,
    LARGEST_LEVEL_DOUBT,
    ParameterValues,
    StandardErrorsOut,
)
from degreedesk.schemas.contracts.index import LOWER_CASE, Revision
from degreedesk.schemas.stations.adjustments import Adjustments, AdjustmentTerms
from degreedesk.schemas.stations.stations import DataStatus

_PARIS = to_jsonable_python({name: value for name, value in asdict(PARIS).items() if value})


class CalibrationIn(Schema):
    model_config = ConfigDict(json_schema_extra={"examples": [{"station_id": "stn_demo"}]})

    station_id: Id
    """The station to fit."""
    element: Annotated[Element, LOWER_CASE] = Element.MEAN
    """The daily value to fit: the `mean`, the maximum `tmax` or the minimum `tmin`. The set prices that one alone."""
    start: Day | None = None
    """The window's first day. By default it is 30 years before `end` for `two_factor`, and the paper's 41 otherwise."""
    end: Day | None = None
    """The window's last day; by default the station's last observation."""
    model: Model = Model.TWO_FACTOR
    """`gaussian` is an Ornstein-Uhlenbeck process, and `stochastic_vol` the paper's Model M. `two_factor` adds a slow
    factor and the uncertainty about the fitted mean, and is the one whose prices hold on real weather."""
    estimator: Estimator = Estimator.MOMENTS
    """For K, eta2 and rho. `moments` is consistent; `cls` is the paper's, and falls back if it has no answer."""
    window_days: int = Field(default=10, ge=1, le=90)
    """Q, the days in one realised variance. Only `cls` uses it."""
    mean_harmonics: int | None = Field(default=None, ge=0, le=MOST_HARMONICS)
    """Annual harmonics in the seasonal mean. By default `two_factor` takes 3, or 8 if those miss a month's mean,
    and the paper's models take 1."""
    variance_harmonics: int | None = Field(default=None, ge=0, le=4)
    """Annual harmonics in the variances; by default 3 for `two_factor`, and otherwise the paper's 2."""
    trend: Trend | None = None
    """The mean's trend. `linear` is the station's own, and the default of the paper's models. `shrunk` weighs that
    against the usual 0.3 C a decade, and is the default of `two_factor`."""
    seasonal_trend: bool | None = None
    """`two_factor` only: whether the trend may differ between seasons. By default it may if it is `shrunk`."""
    level_doubt: float | None = Field(default=None, ge=0, le=LARGEST_LEVEL_DOUBT)
    """`two_factor` only: how far the mean may lie from its trend for years on end, as a standard deviation in C; 0.2
    by default."""
    seasonal_skew: bool | None = None
    """`two_factor` only: whether the slow factor is skewed, and any rho adjusted, to match each season's own skew;
    true by default, unless there is a quantile map."""
    quantile_map: bool | None = None
    """`two_factor` only: whether the shocks are Gaussian, and each day is then mapped to the station's own quantiles in
    that season. By default true for `tmax` and `tmin`, and false for the `mean`."""
    day_shape: bool | None = None
    """`two_factor` only: whether the fast anomaly is bent to the shape of the station's days, in place of a stochastic
    variance. By default it is, with `seasonal_skew` and `moments`, unless the days have that variance's long tails."""
    seasonal_kappa: bool | None = None
    """`two_factor` only: whether the weather may last longer in some seasons than in others. By default it may, with
    `seasonal_skew` or a `quantile_map`, unless `variance_harmonics` is 0."""
    spread_trend: bool | None = None
    """`two_factor` only: whether the spread of days has a trend. By default it has if the `trend` is `shrunk`."""
    wander: bool | None = None
    """`two_factor` only: whether the summers' level follows the latest ones, and grows less certain with the
    horizon. By default it does if the `trend` is `shrunk`."""
    forecast_fading: float | None = Field(default=None, ge=0, le=LARGEST_FADING)
    """`two_factor` only: how much sooner than the weather a forecast's errors fade. By default 1, with `seasonal_skew`
    or a `quantile_map`, and otherwise 0."""
    daily_dependence: bool | None = None
    """`two_factor` only: whether baskets and books correlate their stations' days as they have been, as well as their
    months. By default they do, with `seasonal_skew` or a `quantile_map`."""
    daily_mean: DailyMean | None = None
    """`midpoint` of maximum and minimum, or the `reported` mean; by default the station's."""
    revision: Revision | None = None
    """The revision of the station's data; by default the latest."""
    adjustments: Adjustments | None = None
    """The station's moves, such as its `breaks`. Each `size` is added to the days before its `date`, in the fit and in
    the past years beside the set's quotes. Settlement is never adjusted."""


class ParameterSetIn(Schema):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "model": "stochastic_vol",
                    "parameters": _PARIS,
                }
            ]
        }
    )

    model: Model
    """The model that the values belong to."""
    parameters: ParameterValues
    """A calibrated set's `parameters` can be sent as they are."""
    element: Annotated[Element, LOWER_CASE] | None = None
    """The daily value that they describe. By default the `mean`; it must be given with a `quantile_map`."""


class _ParameterSet(Schema):
    """A set never changes. For one given by hand, all that describes a calibration is null."""

    id: str
    """Quotes name it as `parameter_set_id`."""
    created_at: datetime
    """When it was stored, in UTC."""
    created_by: CreatedBy = None
    model: Model
    """The model that the values belong to."""
    element: Element = Element.MEAN
    """The daily value that they describe."""
    estimator: Estimator | None
    """The estimator that was used."""
    station_id: str | None
    """The station that was fitted."""
    revision: int | None
    """The revision of the station's data that was fitted."""
    daily_mean: DailyMean | None
    """The rule for the daily mean that was fitted; null for another element."""
    start: date | None
    """The first observed day of the window."""
    end: date | None
    """The last observed day of the window."""
    mean_harmonics: int | None
    """Annual harmonics fitted in the seasonal mean."""
    variance_harmonics: int | None
    """Annual harmonics fitted in the variances."""
    trend: Trend | None
    """The trend that was fitted."""
    seasonal_trend: bool | None = None
    """Whether it was free to differ between seasons."""
    level_doubt: float | None = None
    """The uncertainty about the mean's level that was added, in C."""
    seasonal_skew: bool | None = None
    """Whether the skew was matched to each season's own."""
    quantile_map: bool | None = None
    """Whether the days are mapped to the station's own quantiles."""
    day_shape: bool | None = None
    """Whether the fast anomaly is bent to the shape of the station's days."""
    seasonal_kappa: bool | None = None
    """Whether kappa was free to follow the season."""
    spread_trend: bool | None = None
    """Whether the spread of days has a trend."""
    wander: bool | None = None
    """Whether the summers' level follows the latest ones."""
    forecast_fading: float | None = None
    """How much sooner than the weather a forecast's errors fade."""
    daily_dependence: bool | None = None
    """Whether stations' days are correlated as they have been."""
    window_days: int | None
    """Q in days, where `cls` was asked for."""
    adjustments: list[AdjustmentTerms] | None = None
    """What was added to the station's earlier days, oldest first."""
    request: CalibrationIn | None = None
    """As it was sent, with null for what was left to the service. Send it again to calibrate alike on the latest data.
    Null for a set from before version 1.2."""
    parameters: ParameterValues
    """The model's values."""
    warnings: list[NoticeOut]
    """What was done where an estimator had no answer, and where the model and the station disagree."""


class ParameterSetSummary(_ParameterSet):
    """A set in a list, which also says how it stands to its station now."""

    data_status: DataStatus | None = None
    """`current` while the station holds just the values that were fitted, `older` once it has changed, and `undone` if
    a change that the fit read has been taken back."""


class ParameterSetOut(_ParameterSet):
    standard_errors: StandardErrorsOut | None
    """Of the fitted parameters."""
    diagnostics: DiagnosticsOut | None
    """Checks of the fit, as data."""
