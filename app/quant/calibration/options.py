"""What to fit, and how."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Any

from app.quant.errors import QuantError
from app.quant.inputs import as_count, as_day, as_flag, as_number, convert, one_of, optional
from app.quant.series import Element

_TWO_FACTOR_OPTIONS = (
    "seasonal_trend",
    "level_doubt",
    "seasonal_skew",
    "quantile_map",
    "seasonal_kappa",
    "spread_trend",
    "wander",
    "day_shape",
    "forecast_fading",
    "daily_dependence",
)
MOST_HARMONICS = 8
_LEVEL_DOUBT = 0.2  # Celsius
_FORECAST_FADING = 1.0


class Model(StrEnum):
    GAUSSIAN = "gaussian"
    STOCHASTIC_VOL = "stochastic_vol"
    TWO_FACTOR = "two_factor"


class Estimator(StrEnum):
    CLS = "cls"
    MOMENTS = "moments"


class Trend(StrEnum):
    LINEAR = "linear"
    NONE = "none"
    SHRUNK = "shrunk"


@dataclass(frozen=True)
class Options:
    """What is None takes the model's default. `window_days` is the paper's Q, the span of one realised variance."""

    model: Model = Model.TWO_FACTOR
    estimator: Estimator = Estimator.MOMENTS
    start: date | None = None
    end: date | None = None
    mean_harmonics: int | None = None
    variance_harmonics: int | None = None
    trend: Trend | None = None
    window_days: int = 10
    seasonal_trend: bool | None = None
    level_doubt: float | None = None
    seasonal_skew: bool | None = None
    element: Element = Element.MEAN
    quantile_map: bool | None = None
    seasonal_kappa: bool | None = None
    spread_trend: bool | None = None
    wander: bool | None = None
    day_shape: bool | None = None
    forecast_fading: float | None = None
    daily_dependence: bool | None = None

    def __post_init__(self) -> None:
        convert(
            self,
            model=one_of(Model),
            estimator=one_of(Estimator),
            start=optional(as_day),
            end=optional(as_day),
            mean_harmonics=optional(as_count),
            variance_harmonics=optional(as_count),
            trend=optional(one_of(Trend)),
            window_days=as_count,
            seasonal_trend=optional(as_flag),
            level_doubt=optional(as_number),
            seasonal_skew=optional(as_flag),
            element=one_of(Element),
            quantile_map=optional(as_flag),
            seasonal_kappa=optional(as_flag),
            spread_trend=optional(as_flag),
            wander=optional(as_flag),
            day_shape=optional(as_flag),
            forecast_fading=optional(as_number),
            daily_dependence=optional(as_flag),
        )
        if (self.level_doubt or 0.0) < 0:
            raise QuantError("invalid_number", "`level_doubt` is a standard deviation, from 0 up.", "level_doubt")
        if (self.forecast_fading or 0.0) < 0:
            raise QuantError("invalid_number", "`forecast_fading` is from 0 up.", "forecast_fading")

    def completed(self) -> "Options":
        """With the model's defaults, but for those that the data decide. Refuses what the model has no part for."""
        defaults, two_factor = DEFAULTS[self.model], self.model is Model.TWO_FACTOR
        trend = self.trend or (Trend.SHRUNK if two_factor else Trend.LINEAR)
        harmonics = defaults.mean_harmonics if self.mean_harmonics is None else self.mean_harmonics
        asked = {"trend": trend is Trend.SHRUNK} | {name: getattr(self, name) for name in _TWO_FACTOR_OPTIONS}
        if not two_factor and (name := next(filter(asked.get, asked), None)):
            message = f"This `{name}` is no part of the model `{self.model}`; leave it out, or choose `two_factor`."
            raise QuantError("field_not_applicable", message, name)
        if self.seasonal_trend and (trend is Trend.NONE or not harmonics):
            message = "`seasonal_trend` needs a `trend`, and at least one of `mean_harmonics`."
            raise QuantError("conflicting_fields", message, "seasonal_trend")
        if self.wander and trend is Trend.NONE:
            raise QuantError("conflicting_fields", "`wander` is about a line, so it needs a `trend`.", "wander")
        mapped = two_factor and self.element is not Element.MEAN if self.quantile_map is None else self.quantile_map
        if mapped and (self.seasonal_skew or self.estimator is Estimator.CLS):
            name = "seasonal_skew" if self.seasonal_skew else "estimator"
            message = f"Under a quantile map the shocks are Gaussian. Leave `{name}` out, or set `quantile_map` false."
            raise QuantError("conflicting_fields", message, name)
        if self.day_shape and (mapped or self.estimator is Estimator.CLS):
            other = "a quantile map" if mapped else "the stochastic variance that `cls` fits"
            message = f"A `day_shape` takes the place of {other}. Leave it out, or change the other."
            raise QuantError("conflicting_fields", message, "day_shape")
        skewed = two_factor and not mapped if self.seasonal_skew is None else self.seasonal_skew
        true_to_days = skewed or mapped
        standard = {
            "variance_harmonics": defaults.variance_harmonics,
            "seasonal_trend": trend is Trend.SHRUNK and harmonics > 0,
            "level_doubt": _LEVEL_DOUBT * two_factor,
            "seasonal_skew": skewed,
            "quantile_map": mapped,
            "seasonal_kappa": true_to_days and self.variance_harmonics != 0,
            # Where it is possible, the station's days decide.
            "day_shape": None if skewed and self.estimator is Estimator.MOMENTS else False,
            "forecast_fading": _FORECAST_FADING * true_to_days,
            "daily_dependence": true_to_days,
            "spread_trend": trend is Trend.SHRUNK,
            "wander": trend is Trend.SHRUNK,
        }
        left_out: dict[str, Any] = {name: value for name, value in standard.items() if getattr(self, name) is None}
        return replace(self, trend=trend, mean_harmonics=harmonics, **left_out)


@dataclass(frozen=True)
class Defaults:
    years: int
    mean_harmonics: int
    variance_harmonics: int


_PAPER = Defaults(years=41, mean_harmonics=1, variance_harmonics=2)
DEFAULTS = {
    Model.GAUSSIAN: _PAPER,
    Model.STOCHASTIC_VOL: _PAPER,
    Model.TWO_FACTOR: Defaults(years=30, mean_harmonics=3, variance_harmonics=3),
}
