"""What to fit, and how."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Any

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.observations.series import Element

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

    def completed(self) -> "Options":
        """With the model's defaults, but for those that the data decide. Refuses what the model has no part for."""
        defaults, two_factor = DEFAULTS[self.model], self.model is Model.TWO_FACTOR
        trend = self.trend or (Trend.SHRUNK if two_factor else Trend.LINEAR)
        harmonics = defaults.mean_harmonics if self.mean_harmonics is None else self.mean_harmonics
        asked = {"trend": trend is Trend.SHRUNK} | {name: getattr(self, name) for name in _TWO_FACTOR_OPTIONS}
        if not two_factor and (name := next(filter(asked.get, asked), None)):
            message = f"This `{name}` is no part of the model `{self.model}`; leave it out, or choose `two_factor`."
            raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, message, name)
        if self.seasonal_trend and (trend is Trend.NONE or not harmonics):
            message = "`seasonal_trend` needs a `trend`, and at least one of `mean_harmonics`."
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, message, "seasonal_trend")
        if self.wander and trend is Trend.NONE:
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, "`wander` is about a line, so it needs a `trend`.", "wander")
        mapped = two_factor and self.element is not Element.MEAN if self.quantile_map is None else self.quantile_map
        if mapped and (self.seasonal_skew or self.estimator is Estimator.CLS):
            name = "seasonal_skew" if self.seasonal_skew else "estimator"
            message = f"Under a quantile map the shocks are Gaussian. Leave `{name}` out, or set `quantile_map` false."
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, message, name)
        if self.day_shape and (mapped or self.estimator is Estimator.CLS):
            other = "a quantile map" if mapped else "the stochastic variance that `cls` fits"
            message = f"A `day_shape` takes the place of {other}. Leave it out, or change the other."
            raise Refusal(ErrorCode.CONFLICTING_FIELDS, message, "day_shape")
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
