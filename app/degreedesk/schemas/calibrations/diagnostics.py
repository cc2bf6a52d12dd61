"""A calibration's diagnostics, as the API writes them."""

from datetime import date
from typing import Annotated

from pydantic import AfterValidator

from degreedesk.schemas.base import Schema

Figure = Annotated[float, AfterValidator(lambda value: round(value, 4))]


class ComparedOut(Schema):
    observed: Figure
    """Measured on the station's data; no unit."""
    model: Figure
    """What the fitted model implies; no unit."""


class PeriodOut(Schema):
    """A period's average temperature, with every year moved along the fitted trend to the window's last."""

    name: str
    """Its month, or its first and last: `Jan`, `Nov-Mar`."""
    years: int
    """How many years have at least 90% of its days."""
    historical_mean: Figure | None
    """The mean over those years, in C; null for fewer than three."""
    model_mean: Figure
    """In C."""
    historical_std: Figure | None
    """The standard deviation between those years, in C; null for fewer than three."""
    model_std: Figure
    """In C, far ahead and without the uncertainty about the fitted mean."""


class ShortCoverOut(Schema):
    days: int
    """The length of a cover that starts the day after valuation."""
    spread_ratio: Figure
    """The real standard deviation of its CAT's forecast errors over the model's. Above 1, options are too cheap."""


class AutocorrelationOut(Schema):
    lags: list[int]
    """In days."""
    observed: list[Figure]
    """The station's correlation at each lag."""
    model: list[Figure]
    """The model's correlation at each lag."""


class QuantilePlotOut(Schema):
    """Quantiles of the residuals, in the model's standard deviations."""

    probabilities: list[float]
    """From 0.001 to 0.999."""
    observed: list[Figure]
    """The station's quantile at each probability."""
    model: list[Figure]
    """The fitted model's quantile at each probability."""
    normal: list[Figure]
    """The standard normal quantile at each probability."""


class ClsWindowOut(Schema):
    window_days: int
    """Q, the days in one realised variance."""
    K: Figure | None
    """Per day; null where the estimator has no answer."""
    eta2: Figure | None
    """In C^2 per day^2; null where the estimator has no answer."""


class AnnualCycleOut(Schema):
    """Columns over the year's 73 five-day bins. An observed figure is null for a bin with no data."""

    day_of_year: list[int]
    """The middle of each bin; 1 January is 1."""
    observed_mean: list[Figure | None]
    """The mean temperature, with every year moved along the trend to the window's last, in C."""
    model_mean: list[Figure]
    """s(t) in the window's last year, in C."""
    observed_std: list[Figure | None]
    """The root mean square of the daily anomaly, in C."""
    model_std: list[Figure]
    """The model's standard deviation of the daily anomaly, in C."""
    realised_variance: list[Figure | None]
    """The variance v that the squared daily residuals imply, in C^2 per day."""
    sigma2: list[Figure]
    """sigma^2(t), in C^2 per day."""


class RecentDaysOut(Schema):
    """The window's last two years, day by day."""

    start: date
    """The day of the first values."""
    observed: list[Figure | None]
    """Daily means in C; null on a gap."""
    model_mean: list[Figure]
    """s(t), in C."""


class DiagnosticsOut(Schema):
    """A residual is the error of the model's forecast from the day before, over its seasonal standard deviation."""

    observations: int
    """The days that were fitted; 29 February is not."""
    missing_days: int
    """The days of the window with no mean."""
    months: list[PeriodOut]
    """Each month's history beside the model."""
    seasons: list[PeriodOut]
    """The same for the four seasons, November to March, and May to September."""
    short_covers: list[ShortCoverOut]
    """How far to trust the model for covers of a week or less that start at once."""
    residual_autocorrelation: AutocorrelationOut
    """Of the residuals. Chance alone gives about 2 / sqrt(observations)."""
    anomaly_autocorrelation: AutocorrelationOut
    """Of the anomaly over its seasonal standard deviation. Fitting a mean lowers the observed one slightly."""
    residual_partial_autocorrelation: AutocorrelationOut | None = None
    """What each lag adds to the earlier ones in forecasting a residual; null on a set from the first release."""
    anomaly_partial_autocorrelation: AutocorrelationOut | None = None
    """The same for the anomaly. Under one rate of decay it is zero after the first lag."""
    quantile_plot: QuantilePlotOut
    """Points of a quantile-quantile plot."""
    skewness: ComparedOut
    """Of the residuals."""
    excess_kurtosis: ComparedOut
    """Of the residuals; 0 for a normal distribution."""
    hurst: ComparedOut
    """The paper's Hurst estimate, over lags of one to three days. A Brownian motion gives 0.5."""
    cls_windows: list[ClsWindowOut]
    """The paper's K and eta2 for several Q. A drift with Q shows sampling noise being read as volatility."""
    annual_cycle: AnnualCycleOut
    """The fitted mean, spread and variance through the year, beside the observed ones."""
    recent_days: RecentDaysOut
    """The latest observations beside the seasonal mean."""
