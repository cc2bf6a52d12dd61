"""How an answer shows the dependence between its stations."""

from degreedesk.quant.observations.series import DailyMean, Element
from degreedesk.schemas.base import Answer


class JointStationOut(Answer):
    station_id: str
    """The station."""
    element: Element
    """The daily value that is read there."""
    daily_mean: DailyMean | None
    """The rule, for the element `mean`."""


class MonthOut(Answer):
    month: int
    """1 is January."""
    correlations: list[list[float]]
    """Of 30-day mean anomalies, with a row and a column for each of `stations`."""


class DependenceOut(Answer):
    """Measured pair by pair, on the common days of the 30 years up to the valuation date."""

    stations: list[JointStationOut]
    """In the order of the matrices."""
    common_years: float
    """Of the pair, and in the month, that has fewest."""
    months: list[MonthOut]
    """The calendar months that have a day still to be fixed, from the nearest."""
