"""What to fit, and how."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from app.quant.inputs import as_count, as_day, convert, one_of, optional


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
        )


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
