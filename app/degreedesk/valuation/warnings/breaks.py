"""Warnings about a search for breaks: what it found and may not be so, and what it could not have found."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from degreedesk.quant.breaks.detection import Break, Findings
from degreedesk.quant.breaks.months import Period
from degreedesk.quant.breaks.network import LEAST_MONTHS_APART
from degreedesk.quant.breaks.search import MOST_SHIFTS
from degreedesk.warnings import ResultWarning, WarningCode

_ENOUGH_WITNESSES, _ENOUGH_CONFIRMATIONS = 3, 2
_COSTLY_STEP = 0.5  # Celsius
_BESIDE = timedelta(days=92)
_NEAR = 0.7  # in correlation


def break_warnings(findings: Findings, best_correlation: float) -> Iterator[ResultWarning]:
    yield from _uncertainties(findings, best_correlation)
    yield from _omissions(findings)


def _uncertainties(findings: Findings, best_correlation: float) -> Iterator[ResultWarning]:
    if unconfirmed := [
        each
        for each in findings.breaks
        if len(each.witnesses) < _ENOUGH_WITNESSES or each.confirmations < _ENOUGH_CONFIRMATIONS
    ]:
        yield ResultWarning(
            WarningCode.FEW_NEIGHBOURS,
            f"Too few neighbours span, or clearly show, {_steps(unconfirmed)}. One or two cannot tell whose a step is: "
            "it may be theirs. Name three that span the date, or check the station's history, before adjusting.",
        )
    if gradual := [each for each in findings.breaks if not each.sharp]:
        yield ResultWarning(
            WarningCode.MAY_BE_DRIFT,
            f"A slow drift fits nearly as well as {_steps(gradual)}. The level did change, but perhaps over many "
            "years; check the station's history before adjusting.",
        )
    if best_correlation < _NEAR:
        yield ResultWarning(
            WarningCode.DISTANT_NEIGHBOURS,
            f"No neighbour's daily anomalies correlate with the station's by more than {best_correlation:.2f}. "
            "Climates so far apart can part by themselves, so a break need not be a move. Name nearer stations.",
        )
    if findings.detectable > _COSTLY_STEP:
        yield ResultWarning(
            WarningCode.WEAK_NEIGHBOURS,
            f"Against these neighbours a step under about {findings.detectable:.2f} C may well be missed, so finding "
            f"none is weak evidence, and {_COSTLY_STEP} C can halve or double a tail option's price. Name nearer or "
            "more stations, or ones with longer records. A size may also be further off than its error says.",
        )


def _omissions(findings: Findings) -> Iterator[ResultWarning]:
    if findings.disputed:
        yield ResultWarning(
            WarningCode.BREAK_DISPUTED,
            f"Some neighbours show {_steps(findings.disputed)} and others clearly do not, so several stations changed "
            "then. That is left out of `breaks`; check the stations' histories, or name more neighbours.",
        )
    for period, size in findings.drifts:
        yield ResultWarning(
            WarningCode.DRIFT,
            f"The station drifts by {size:+.2f} C against its neighbours, roughly {_periods([period])}. That is not in "
            "`breaks`, and a calibration takes it for a trend. It may hide a step, or be several small ones.",
        )
    if findings.excursions:
        yield ResultWarning(
            WarningCode.SHORT_EXCURSION,
            f"The station is far from its neighbours {_periods(findings.excursions)}. A level must last "
            f"{LEAST_MONTHS_APART} months to be a break, so those days were left out. Check them: at the record's end "
            "they may be a move that has just happened.",
        )
    if findings.blind:
        yield ResultWarning(
            WarningCode.PERIOD_NOT_SEARCHED,
            f"No neighbour has enough days on both sides to show a step {_periods(findings.blind)}. Name one that has.",
        )
    if findings.exhausted:
        yield ResultWarning(
            WarningCode.TOO_MANY_STEPS,
            f"The search stopped at {MOST_SHIFTS} steps in all the stations together, so some may be missing. Search a "
            "shorter period, or leave out the neighbours with the most `own_breaks`.",
        )


def gap_warnings(breaks: Sequence[Break], unwatched: Sequence[Period]) -> Iterator[ResultWarning]:
    """`unwatched` are the periods in which the station has days and no neighbour does."""
    for start, end in unwatched:
        if beside := [each for each in breaks if start - _BESIDE <= each.date <= end + _BESIDE]:
            yield ResultWarning(
                WarningCode.DATE_UNCERTAIN,
                f"No neighbour has days from {start} to {end}, so {_steps(beside)} may lie anywhere in that time. "
                "Name one that has, or take the date from the station's history.",
            )


def _steps(breaks: Sequence[Break]) -> str:
    return " and ".join(f"the step of {each.size:+.2f} C near {each.date}" for each in breaks)


def _periods(periods: Sequence[Period]) -> str:
    return " and ".join(f"from {start} to {end}" for start, end in periods)
