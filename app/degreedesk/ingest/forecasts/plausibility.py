"""Refuses a forecast that is far from any weather, or from the station's own, and names the likely cause."""

from dataclasses import dataclass

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, describe_dates
from degreedesk.ingest.forecasts.forecast import daily_means
from degreedesk.ingest.quality.seasons import Seasons, day_of_year
from degreedesk.ingest.record import SAME, TMAX, TMIN, Record
from degreedesk.ingest.units.odds import likely_scales
from degreedesk.ingest.units.plausibility import is_whole
from degreedesk.ingest.units.scales import CELSIUS, FAHRENHEIT, USUAL_SCALES, Scale
from degreedesk.quant.numerics.arrays import Floats, Mask
from degreedesk.warnings import WarningCode

_NAMES = ("daily mean", "maximum", "minimum")
# Celsius. No day on record has a mean of 49, and no forecast has such a range.
_HOTTEST_MEAN, _WIDEST_RANGE = 49.0, 45.0
_DAYS_FOR_A_SEASON = 20
# How many of the season's spreads the mean of n days may lie from it: the first figure, plus the second over root n.
_IMPLAUSIBLE, _LIKE_ANOTHER_UNIT, _UNUSUAL = (3.5, 4.0), (2.5, 3.5), (1.6, 3.0)
# In spreads, how near a unit must bring the forecast to fit.
_FITS = 1.5


def implausible(cause: str, remedy: str = "Check `unit` and `tenths`, and the columns that were read.") -> Refusal:
    return Refusal(ErrorCode.IMPLAUSIBLE_FORECAST, f"{cause}. {remedy}", "unit")


def possible_days(member: Record, scale: Scale, findings: Findings) -> Record:
    """Without a day whose extremes cross, as a day's high and the next night's low may."""
    ranges = member.values[TMAX] - member.values[TMIN]
    crossed = ranges < -SAME
    if crossed.sum() > np.isfinite(ranges).sum() / 2:
        cause = f"The maximum is below the minimum on {describe_dates(member.dates[crossed])}"
        raise Refusal(ErrorCode.CROSSED_EXTREMES, f"{cause}. Swap `tmax_column` and `tmin_column`.", "tmax_column")
    findings.on(
        member.dates[crossed],
        WarningCode.CROSSED_EXTREMES,
        "The maximum is below the minimum, so the day was left out.",
    )
    for wild, cause in (
        (daily_means(member) > _HOTTEST_MEAN, f"mean is over {_HOTTEST_MEAN:g} C, as if it were in Fahrenheit"),
        (ranges > _WIDEST_RANGE, f"range is over {_WIDEST_RANGE:g} C, as if it were in tenths"),
    ):
        if wild.any():
            raise implausible(f"Read as {scale}, the day's {cause}, on {describe_dates(member.dates[wild])}")
    return Record(member.start, np.where(crossed, np.nan, member.values))


@dataclass(frozen=True)
class Comparison:
    """One element of a forecast, on the days that it has, beside the station's season."""

    name: str
    days: Mask
    celsius: Floats
    usual: Floats
    spread: Floats

    def departures(self, read_as: Scale, meant: Scale) -> Floats:
        """In spreads, had the numbers been meant in that unit."""
        return (meant.to_celsius(read_as.from_celsius(self.celsius)) - self.usual) / self.spread

    def distances(self, read_as: Scale) -> dict[Scale, float]:
        """Of the days' mean, for each unit that may have been meant."""
        return {meant: abs(self.departures(read_as, meant).mean()) for meant in (read_as, *USUAL_SCALES)}


def compare_with_season(forecast: Record, held: Record) -> list[Comparison]:
    """Each element that both have, the daily mean first."""
    ours, theirs = ((daily_means(record), *record.values[[TMAX, TMIN]]) for record in (forecast, held))
    comparisons = []
    for name, values, observed in zip(_NAMES, ours, theirs, strict=True):
        given, known = np.isfinite(values), np.isfinite(observed)
        if given.any() and known.sum() >= _DAYS_FOR_A_SEASON:
            seasons, days = Seasons.of(day_of_year(held.dates[known]), observed[known]), day_of_year(forecast.dates)
            comparisons.append(
                Comparison(name, given, values[given], seasons.mean[days[given]], seasons.spread[days[given]])
            )
    return comparisons


def check_steps(forecast: Record, refuse: bool, findings: Findings) -> None:
    """A forecast is priced on whole, so what would put an observed day in doubt refuses it."""
    for dates, _, code, cause in findings.doubts:
        days = np.intersect1d(dates, forecast.dates)
        if len(days) and refuse:
            raise implausible(f"{cause} ({describe_dates(days)})", "Correct it, or set `check_values=false`.")
        findings.on(days, code, f"{cause}.")


def check_season(
    forecast: Record, held: Record, comparisons: list[Comparison], scale: Scale, refuse: bool, findings: Findings
) -> None:
    """A heat wave lies far from the season too, so the limits are wide unless another unit would explain it."""
    main = comparisons[0]
    distances = main.distances(scale)
    # Tenths are whole numbers. Without that test, any bitter cold would fit as a tenth of itself.
    may_be_tenths = is_whole(scale.from_celsius(forecast.values).round(6))
    fitting = [str(meant) for meant in USUAL_SCALES if distances[meant] < _FITS and (may_be_tenths or not meant.tenths)]
    days, cause = len(main.celsius), None
    is_far = distances[scale] > _limit(_LIKE_ANOTHER_UNIT if fitting else _IMPLAUSIBLE, days)
    if distances[scale] > _limit(_UNUSUAL, days):
        if scale not in (likely := _likely_scales(scale, forecast, held)):
            is_far, fitting = True, [str(meant) for meant in likely]
        cause = (
            f"Read as {scale}, the forecast's {main.name} averages {main.celsius.mean():.1f} C, where the station's "
            f"season has {main.usual.mean():.1f} C"
        ) + (f"; as {' or '.join(fitting)} it would fit" if fitting else "")
    for each in comparisons:
        if not is_far and (wild := np.abs(each.departures(scale, scale)) > _limit(_IMPLAUSIBLE, 1)).any():
            gap, when = np.abs(each.celsius - each.usual)[wild].max(), describe_dates(forecast.dates[each.days][wild])
            is_far, cause = True, f"The forecast's {each.name} is up to {gap:.0f} C from the station's season ({when})"
    if cause is None:
        return
    remedy = "Check `unit`, `tenths` and the dates, and that it is for this station"
    if is_far and refuse:
        raise implausible(cause, f"{remedy}; if it is right, set `check_values=false`.")
    findings.note(WarningCode.FORECAST_UNUSUAL, f"{cause}. {remedy}.")


def _likely_scales(scale: Scale, forecast: Record, held: Record) -> list[Scale]:
    """A real wave has the station's usual daily range, and has often begun in the days before."""
    written = Record(forecast.start, scale.from_celsius(forecast.values))
    return likely_scales(written, [*dict.fromkeys((scale, CELSIUS, FAHRENHEIT))], held, scale.unit) or [scale]


def _limit(terms: tuple[float, float], days: int) -> float:
    return terms[0] + terms[1] / days**0.5
