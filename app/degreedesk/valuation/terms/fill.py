"""A period's past days, with any that are missing refused or made by a named rule."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.arrays import Dates, Floats, Mask
from degreedesk.quant.numerics.runs import runs
from degreedesk.quant.observations.calendar import date_range, shift_years
from degreedesk.quant.observations.series import DailySeries, Element
from degreedesk.schemas.contracts.index import Fill
from degreedesk.warnings import ResultWarning, WarningCode

LONGEST_INTERPOLATED_GAP = 7
CLIMATE_YEARS = 10
LEAST_CLIMATE_YEARS = 5
_MOST_SPANS_NAMED = 40
_NOUNS = {Element.MEAN: "daily mean", Element.TMAX: "daily maximum", Element.TMIN: "daily minimum"}


@dataclass(frozen=True, eq=False)
class Observed:
    """Daily values in Celsius from the period's first day on, and which of them a rule made."""

    celsius: Floats
    filled: Mask
    warnings: tuple[ResultWarning, ...] = ()

    @property
    def key(self) -> tuple[float, ...]:
        """The values, in a form that a cache can look up."""
        return tuple(self.celsius.tolist())


NOTHING_OBSERVED = Observed(np.empty(0), np.empty(0, bool))


def observed_days(
    series: DailySeries,
    start: date,
    end: date,
    fill: Fill | None,
    known_until: date,
    field: str,
    element: Element,
    doubted: Dates,
) -> Observed:
    """No observation after `known_until` is read. `field` is where the request names its rule.

    `doubted` are the gaps for which the station holds a value that awaits confirmation.
    """
    celsius = series.between(start, end).values
    gaps = np.isnan(celsius)
    if not gaps.any():
        return Observed(celsius, gaps)
    in_doubt, doubts = np.isin(date_range(start, end), doubted), ""
    if in_doubt.any():
        doubts = (
            f" An upload doubted {_named(start, in_doubt)}, which count as missing. Upload the right values or, if "
            "these are right, confirm them: post their period to /v1/stations/{id}/confirm, or send them again with "
            "`check_values=false`."
        )
    if fill is None:
        missing = (
            f"The station has no {_NOUNS[element]} for {_named(start, gaps & ~in_doubt)}; its data runs from "
            f"{series.start} to {series.end}. Upload those days, or set `fill` to `interpolate` or `climatology`."
        )
        detail = missing + doubts if (gaps & ~in_doubt).any() else doubts.lstrip()
        raise Refusal(ErrorCode.MISSING_DAYS, detail, field)
    if fill is Fill.INTERPOLATE:
        celsius = _interpolated(series, start, end, known_until)
        need = f"a gap of at most {LONGEST_INTERPOLATED_GAP} days, with a day known by {known_until} on each side"
    else:
        celsius[gaps] = [_climate(series, start + timedelta(days=day)) for day in np.flatnonzero(gaps).tolist()]
        need = f"the same date in {LEAST_CLIMATE_YEARS} of the {CLIMATE_YEARS} years before"
    if (left := np.isnan(celsius)).any():
        detail = f"`{fill}` cannot fill {_named(start, left)}: it needs {need}. Upload them, or use the other rule."
        raise Refusal(ErrorCode.MISSING_DAYS, detail + doubts, field)
    message = f"`{fill}` made up the {_NOUNS[element]} of {_named(start, gaps)}.{doubts}"
    return Observed(celsius, gaps, (ResultWarning(WarningCode.DAYS_FILLED, message),))


def _interpolated(series: DailySeries, start: date, end: date, known_until: date) -> Floats:
    margin = timedelta(days=LONGEST_INTERPOLATED_GAP)
    values = series.between(start - margin, min(end + margin, known_until)).values
    for first, stop in runs(np.isnan(values)):
        if first > 0 and stop < len(values) and stop - first <= margin.days:
            values[first - 1 : stop + 1] = np.linspace(values[first - 1], values[stop], stop - first + 2)
    return values[margin.days :][: (end - start).days + 1]


def _climate(series: DailySeries, day: date) -> float:
    places = [(shift_years(day, -back) - series.start).days for back in range(1, CLIMATE_YEARS + 1)]
    values = series.values[[place for place in places if 0 <= place < len(series.values)]]
    seen = values[np.isfinite(values)]
    return float(seen.mean()) if len(seen) >= LEAST_CLIMATE_YEARS else np.nan


def _named(start: date, flags: Mask) -> str:
    spans = []
    for first, stop in runs(flags):
        days = [str(start + timedelta(days=place)) for place in range(first, stop)]
        spans.append(", ".join(days) if len(days) <= LONGEST_INTERPOLATED_GAP else f"{days[0]} to {days[-1]}")
    listed = ", ".join(spans[:_MOST_SPANS_NAMED]) + (" and more" if len(spans) > _MOST_SPANS_NAMED else "")
    return f"{flags.sum()} of the period's days ({listed})"
