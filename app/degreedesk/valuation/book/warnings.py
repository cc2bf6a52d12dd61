"""Warnings about a book as a whole, and its positions' own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import starmap

import numpy as np

from degreedesk.quant.engines.joint.book_risk import BookRisk
from degreedesk.quant.models.parameters import Parameters
from degreedesk.schemas.books.valuations import ValuedStation
from degreedesk.valuation.book.lines import Line
from degreedesk.valuation.book.marginal import is_rare, rare_warning, scenario_warnings
from degreedesk.valuation.book.marks import Mark
from degreedesk.valuation.book.run import BookRun, Valued
from degreedesk.valuation.resolve.dependence import Source
from degreedesk.valuation.terms.payoffs import currencies_of
from degreedesk.valuation.warnings import dependence
from degreedesk.warnings import ResultWarning, Severity, WarningCode, figure, listed, severity_of

_TRIVIAL = 0.01  # of the sum of the positions' stakes
_NOTABLY_SHORT = 0.25  # of the book's gross risk
_NOTABLE_HEDGE = 0.2  # of the capital that the other stations need
_NOTABLE_IN_CVAR = 0.01


def book_warnings(
    run: BookRun, valued: Valued, stations: list[ValuedStation], risk: BookRisk
) -> Iterator[ResultWarning]:
    request, trivial = run.book.request, _TRIVIAL * sum(_stake(line, mark) for line, mark, _ in valued)
    yield from scenario_warnings(request.scenarios, request.risk_level)
    yield from _rare_warnings(run, valued, risk)
    yield from _hedge_warnings(stations) if risk.std and run.stations.by_months_alone else ()
    yield from run.stations.warnings()
    live = [(line, mark) for line, mark, _ in valued if line.is_open and line.quantity]
    yield from dependence.model_mix_warnings(leg for line, _ in live for leg in line.contract.held)
    yield from _refit_warnings(live, trivial)
    risks = [(line.gross_risk(mark["std"]), line.contract.first) for line, mark, _ in valued]
    short = sum(own for own, leg in risks if leg.open_days < dependence.SHORT_COVER_DAYS)
    if run.stations.by_months_alone and short > _NOTABLY_SHORT * sum(own for own, _ in risks):
        yield dependence.short_cover_warning("Positions with much of the book's risk have")
    yield from _premium_warnings(valued)
    yield from _currency_warnings(run.book.currency, valued)
    yield from _position_warnings(valued, trivial)


def _position_warnings(valued: Valued, trivial: float) -> Iterator[ResultWarning]:
    """One for each code, in the words of its largest position, unless its positions are a trivial part of the book."""
    by_code: dict[WarningCode, dict[Line, tuple[Mark, str]]] = defaultdict(dict)
    for line, mark, _ in sorted(valued, key=lambda each: -_stake(*each[:2])):
        for warning in mark["warnings"]:
            by_code[ResultWarning.of_stored(warning).code].setdefault(line, (mark, warning["message"]))
    for code, said in by_code.items():
        marked, (_, message) = [(line, mark) for line, (mark, _) in said.items()], next(iter(said.values()))
        # A mark that is seriously wrong is no measure of its position.
        if severity_of(code) is Severity.SERIOUS or sum(starmap(_stake, marked)) > trivial:
            others = f" Likewise for {_named(marked[1:])}." if marked[1:] else ""
            yield ResultWarning(code, f"For {_named(marked[:1])}: {message}{others}")


def _stake(line: Line, mark: Mark) -> float:
    return abs(line.quantity * mark["price"]) + line.gross_risk(mark["std"])


def _named(marked: Sequence[tuple[Line, Mark]]) -> str:
    """With their stations and their money."""
    expected = sum(line.quantity * mark["price"] for line, mark in marked) + 0.0
    risk = sum(line.gross_risk(mark["std"]) for line, mark in marked)
    money = f"expected payout {figure(expected, 3)}" + (f", standard deviation {figure(risk, 3)}" if risk else "")
    return f"{listed([line.name for line, _ in marked])} ({money}{', summed' * (len(marked) > 1)})"


def _premium_warnings(valued: Valued) -> Iterator[ResultWarning]:
    unpriced = [
        (replace(line, positions=positions), mark)
        for line, mark, _ in valued
        if (positions := [position for position in line.positions if position.premium is None])
    ]
    if unpriced:
        yield ResultWarning(
            WarningCode.PREMIUM_MISSING,
            f"No premium was booked for {_named(unpriced)}, so `expected_result` and `probability_of_loss` are null. "
            "Book each with its `premium`, which may be 0.",
        )


def _currency_warnings(currency: str | None, valued: Valued) -> Iterator[ResultWarning]:
    """Only an earlier release could book such positions."""
    foreign = [
        (line, mark)
        for line, mark, _ in valued
        if currency and currency not in (currencies_of(line.dated.request.contract) or [currency])
    ]
    if foreign:
        yield ResultWarning(
            WarningCode.CURRENCY_MISMATCH,
            f"The preset of {_named(foreign)} is not in {currency}, but the money was added as if it were. Move those "
            "positions to a book of their own currency.",
        )


def _hedge_warnings(stations: list[ValuedStation]) -> Iterator[ResultWarning]:
    capital = np.array([station.cvar_contribution - station.expected_payout for station in stations])
    if -capital[capital < 0].sum() > _NOTABLE_HEDGE * capital[capital > 0].sum() > 0:
        yield dependence.spread_warning("Some stations hedge others, and the book's risk is likely overstated.")


def _rare_warnings(run: BookRun, valued: Valued, risk: BookRisk) -> Iterator[ResultWarning]:
    """For positions that pay too seldom for the scenarios to show, and enough to matter."""
    request = run.book.request
    rare = [
        (line, mark)
        for line, mark, _ in valued
        if line.is_open and is_rare(mark["price"], mark["chance"], request.scenarios)
    ]
    most = sum(abs(line.quantity) * mark["price"] for line, mark in rare) / (1 - request.risk_level)
    if most > max(risk.cvar.standard_error, _NOTABLE_IN_CVAR * abs(risk.cvar.value)):
        yield rare_warning(_named(rare), most)


def _refit_warnings(live: Sequence[tuple[Line, Mark]], trivial: float) -> Iterator[ResultWarning]:
    """For stations that are bought on one fit and sold on another."""
    fits: dict[Source, set[Parameters]] = defaultdict(set)
    sides: dict[Source, dict[bool, float]] = defaultdict(lambda: {True: 0.0, False: 0.0})
    for line, mark in live:
        for leg, weight in line.contract.held.items():
            fits[Source.of(leg)].add(leg.parameters)
            sides[Source.of(leg)][weight * line.quantity > 0] += _stake(line, mark)
    mixed = {source for source in fits if len(fits[source]) > 1 and min(sides[source].values()) > trivial}
    if marked := [(line, mark) for line, mark in live if not mixed.isdisjoint(map(Source.of, line.contract.held))]:
        yield ResultWarning(
            WarningCode.SEVERAL_FITS,
            f"Among {_named(marked)}, bought and sold positions on one station are on different parameter sets. "
            "Each set has its own marks and temperatures, so they offset less than they will at settlement. Book them "
            "on one set.",
        )
