"""A contract on a station's past years."""

from degreedesk.schemas.base import Answer
from degreedesk.schemas.stations.adjustments import AdjustmentTerms


class YearOut(Answer):
    year: int
    """The year in which the period started."""
    index: float
    """The index as it fell, but for any `adjustments`, in points. For a running contract: on the observed days,
    followed by that year's remaining days. While a spell is under way, those carry on from today's weather.
    The days are the contract's: a 29 February that the year lacks is the mean of its neighbours."""
    payoff: float
    """What the contract would have paid on it, in money."""
    detrended_index: float
    """The index once each day's temperature is moved along the trend to the contract's year, in points."""
    detrended_payoff: float
    """What the contract would have paid on that, in money."""
    filled_days: int
    """How many of the year's days were interpolated."""


class LeftOutYearOut(Answer):
    year: int
    """The year in which the period started."""
    missing_days: int
    """How many of its days have no observation."""
    reason: str
    """Why they could not be filled."""


class BaselineOut(Answer):
    expected_payoff: float
    """Undiscounted, in money."""
    standard_error: float
    """The error of having so few years, in their mean payoff and in their trend, in money."""
    index_mean: float
    """In points."""
    index_std: float
    """In points."""


class GammaOut(BaselineOut):
    shape: float
    """Of the gamma distribution of the points still to accrue; for a spell, of its days beyond the one under way."""
    scale: float
    """Of that distribution, in points."""
    probability_of_zero: float
    """The share of years in which nothing accrued."""


class BurnOut(Answer):
    raw: BaselineOut
    """On the years as they fell."""
    detrended: BaselineOut
    """On the years moved along their trend."""


class IndexFitOut(Answer):
    normal: BaselineOut
    """On a normal distribution with the years' mean and variance."""
    gamma: GammaOut | None
    """On a gamma distribution fitted by maximum likelihood; null where the years allow none, for MAXIMUM and MINIMUM,
    and for CAT and AVERAGE unless `history.distribution` asks for it."""


class HistoryOut(Answer):
    """Only periods that were over by the valuation date are read."""

    burn: BurnOut | None
    """The mean payoff over the years; null with fewer than 3."""
    index_fit: IndexFitOut | None
    """The expected payoff under a distribution fitted to them; null with fewer than 3."""
    trend: float | None
    """The index's least-squares slope, in points a year; null with fewer than 10 years, which are not detrended."""
    warming: float | None = None
    """The trend of the period's average `element`, by which the years are moved, in the contract's degrees a year.
    With under 27 years it is shrunk towards the usual warming."""
    years: list[YearOut]
    """Oldest first."""
    left_out: list[LeftOutYearOut]
    """The years with too many missing days."""
    adjustments: list[AdjustmentTerms] | None = None
    """Those of the parameter set, which were added to these years before anything was computed from them."""
