"""Sets the columns that were guessed from their names against their values.

The unit is not known yet, so every test is free of it.
"""

from dataclasses import replace

import numpy as np

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import Findings, listed, quoted
from degreedesk.ingest.readings import Basis, Readings, paired
from degreedesk.ingest.record import ELEMENTS, TAVG, TMAX, TMIN
from degreedesk.quant.models.seasonality import mean_design
from degreedesk.quant.numerics.arrays import Floats, Ints
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR
from degreedesk.warnings import WarningCode

_DAYS_TO_CORRELATE, _DAYS_TO_PERSIST, _DAYS_TO_CYCLE = 20, 60, 330
# Correlations with the mean, for each extreme, and with the day before; and the seasons' share of the variance.
_LEAST_AGREEMENT, _LEAST_PERSISTENCE, _LEAST_CYCLE = 0.3, 0.3, 0.2


def vouched_for(daily: list[Readings], findings: Findings) -> list[Readings]:
    """The columns that hold up. One that does not is passed over if the others give the daily mean, or else refused."""
    present = {readings.element: readings for readings in daily if len(readings.values)}
    guesses = [readings for readings in present.values() if readings.basis.is_guess]
    if not guesses:
        return daily
    remark = None
    faults = {guess: fault for guess in guesses if (fault := _unlike_weather(guess))}
    # Extremes that come from the same hours as the mean are no witnesses.
    apart = {element: readings for element, readings in present.items() if element == TAVG or not readings.from_hours}
    if not faults and TAVG in apart and len(apart) > 1:
        agreed = _agree(apart)
        remark = "its values agree with the other elements'" if agreed else None
        faults = dict.fromkeys(guesses, "does not agree with the other elements") if agreed is False else {}
    if not faults:
        return [_remarked(readings, remark) if readings in guesses else readings for readings in daily]
    cause = listed([f"{quoted(guess.column)} may be {ELEMENTS[guess.element]} but {faults[guess]}" for guess in faults])
    if not _give_the_mean(present, {guess.element for guess in faults}):
        detail = f"The column {cause}. Set `tmax_column` and `tmin_column`, or `tavg_column`, to the air temperature's."
        raise Refusal(ErrorCode.AMBIGUOUS_COLUMNS, detail, f"{ELEMENTS[next(iter(faults)).element]}_column")
    options = " and ".join(f"`{ELEMENTS[guess.element]}_column`" for guess in faults)
    findings.note(WarningCode.COLUMNS_NOT_READ, f"The column {cause}, so it was not read. Set {options} to read it.")
    return vouched_for([readings for readings in daily if readings not in faults], findings)


def _remarked(guess: Readings, remark: str | None) -> Readings:
    if remark is None and _is_bare(guess) and len(guess.values) >= _DAYS_TO_PERSIST:
        remark = "its values move as temperatures do"
    return replace(guess, remarks=(*guess.remarks, remark)) if remark else guess


def _give_the_mean(present: dict[int, Readings], doubted: set[int]) -> bool:
    """Whether the other columns settle the daily mean. A doubted pair of extremes yields only to a named mean."""
    sure = {element: readings.basis for element, readings in present.items() if not readings.basis.is_guess}
    if {TMAX, TMIN} <= set(present) and doubted != {TAVG}:
        return sure.get(TAVG) is Basis.OPTION
    return TAVG in sure or {TMAX, TMIN} <= set(sure)


def _is_bare(guess: Readings) -> bool:
    """Whether nothing says "temperature" or a unit, so that the values must speak for themselves."""
    return guess.basis is Basis.WORD and guess.clue is None


def _unlike_weather(guess: Readings) -> str | None:
    if not _is_bare(guess):
        return None
    days, first = np.unique(guess.dates.astype(np.int64), return_index=True)
    values = guess.values[first]
    if len(values) >= 5 and np.ptp(np.diff(values)) < 1e-9:
        return "is a constant or a count"
    if len(values) >= _DAYS_TO_CORRELATE and np.mean(values == values.min()) > 0.3:
        return "rests at its lowest value, as rainfall does"
    if len(values) >= _DAYS_TO_PERSIST and _correlation(values[1:], values[:-1]) < _LEAST_PERSISTENCE:
        return "does not persist from day to day as temperature does"
    if len(values) >= _DAYS_TO_CYCLE and _seasonal_share(days, values) < _LEAST_CYCLE:
        return "has no yearly cycle"
    return None


def _seasonal_share(days: Ints, values: Floats) -> float:
    """Of the variance about a line. Two harmonics, since the tropics may have two hot seasons."""
    design = mean_design((days - days.mean()) * DAYS_PER_YEAR / 365.25, 2)
    bases = design[:, :2], design
    about_line, about_cycle = (np.var(values - basis @ np.linalg.lstsq(basis, values)[0]) for basis in bases)
    return float(1 - about_cycle / about_line)


def _agree(present: dict[int, Readings]) -> bool | None:
    """Whether the mean lies between the extremes and moves with them. None if they have no day in common."""
    extremes = [element for element in (TMAX, TMIN) if element in present]
    mean, *others = paired(present[TAVG], *(present[element] for element in extremes))
    if not len(mean):
        return None
    gaps = [row - mean if element == TMAX else mean - row for element, row in zip(extremes, others, strict=True)]
    if any(np.mean(gap >= 0) < 0.75 for gap in gaps):
        return False
    if len(mean) < _DAYS_TO_CORRELATE:
        return True
    # A day's mean is near the middle of its range, and a reading at dawn is not.
    lopsided = min(map(np.median, gaps)) < 0.4 * max(map(np.median, gaps))
    steps = np.diff([mean, np.mean(others, axis=0)])
    calmer, rougher = sorted(np.abs(steps).mean(axis=1))
    return bool(not lopsided and rougher <= 2 * calmer and _correlation(*steps) >= _LEAST_AGREEMENT * len(others))


def _correlation(first: Floats, second: Floats) -> float:
    """Of ranks, so that a wild value decides nothing. 0 if either is constant."""
    if not (np.ptp(first) and np.ptp(second)):
        return 0.0
    return float(np.corrcoef([np.searchsorted(np.sort(values), values) for values in (first, second)])[0, 1])
