"""Warnings about a book as a whole, and its positions' own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any

import numpy as np

from app.contracts.payoffs import currencies_of
from app.quant.models.parameters import Parameters
from app.quant.notice import Notice, figure, listed
from app.quant.portfolio.risk import BookRisk
from app.valuation.book.lines import Line
from app.valuation.book.marks import Mark
from app.valuation.book.run import BookRun, Valued
from app.valuation.dependence import SHORT_COVER_DAYS, Source, model_mix_notices, short_cover_notice, spread_notice
from app.valuation.marginal import is_rare, rare_notice, scenario_notices
from app.warning_codes import Severity, severity_of

_TRIVIAL = 0.01  # of the sum of the positions' stakes
_NOTABLY_SHORT = 0.25  # of the book's gross risk
_NOTABLE_HEDGE = 0.2  # of the capital that the other stations need
_NOTABLE_IN_CVAR = 0.01


def book_notices(run: BookRun, valued: Valued, stations: list[dict[str, Any]], risk: BookRisk) -> Iterator[Notice]:
    """`stations` are in the form of `ValuedStation`."""
    request, trivial = run.book.request, _TRIVIAL * sum(_stake(line, mark) for line, mark, _ in valued)
    yield from scenario_notices(request.scenarios, request.risk_level)
    yield from _rare_notices(run, valued, risk)
    yield from _hedge_notices(stations) if risk.std and run.stations.by_months_alone else ()
    yield from run.stations.notices()
    live = [(line, mark) for line, mark, _ in valued if line.is_open and line.quantity]
    yield from model_mix_notices(cover for line, _ in live for cover in line.basket.held)
    yield from _refit_notices(live, trivial)
    risks = [(line.gross_risk(mark["std"]), line.basket.first) for line, mark, _ in valued]
    short = sum(own for own, cover in risks if cover.open_days < SHORT_COVER_DAYS)
    if run.stations.by_months_alone and short > _NOTABLY_SHORT * sum(own for own, _ in risks):
        yield short_cover_notice("Positions with much of the book's risk have")
    yield from _premium_notices(valued)
    yield from _currency_notices(run.book.currency, valued)
    yield from _position_notices(valued, trivial)


def _position_notices(valued: Valued, trivial: float) -> Iterator[Notice]:
    """One for each code, in the words of its largest position, unless its positions are a trivial part of the book."""
    by_code: dict[str, dict[Line, tuple[Mark, str]]] = defaultdict(dict)
    for line, mark, _ in sorted(valued, key=lambda each: -_stake(*each[:2])):
        for warning in mark["warnings"]:
            by_code[warning["code"]].setdefault(line, (mark, warning["message"]))
    for code, said in by_code.items():
        marked, (_, message) = [(line, mark) for line, (mark, _) in said.items()], next(iter(said.values()))
        # A mark that is seriously wrong is no measure of its position.
        if severity_of(code) is Severity.SERIOUS or sum(starmap(_stake, marked)) > trivial:
            others = f" Likewise for {_named(marked[1:])}." if marked[1:] else ""
            yield Notice(code, f"For {_named(marked[:1])}: {message}{others}")


def _stake(line: Line, mark: Mark) -> float:
    return abs(line.quantity * mark["price"]) + line.gross_risk(mark["std"])


def _named(marked: Sequence[tuple[Line, Mark]]) -> str:
    """With their stations and their money."""
    expected = sum(line.quantity * mark["price"] for line, mark in marked) + 0.0
    risk = sum(line.gross_risk(mark["std"]) for line, mark in marked)
    money = f"expected payout {figure(expected, 3)}" + (f", standard deviation {figure(risk, 3)}" if risk else "")
    return f"{listed([line.name for line, _ in marked])} ({money}{', summed' * (len(marked) > 1)})"


def _premium_notices(valued: Valued) -> Iterator[Notice]:
    unpriced = [
        (replace(line, positions=positions), mark)
        for line, mark, _ in valued
        if (positions := [position for position in line.positions if position.premium is None])
    ]
    if unpriced:
        yield Notice(
            "premium_missing",
            f"No premium was booked for {_named(unpriced)}, so `expected_result` and `probability_of_loss` are null. "
            "Book each with its `premium`, which may be 0.",
        )


def _currency_notices(currency: str | None, valued: Valued) -> Iterator[Notice]:
    """Only an earlier release could book such positions."""
    foreign = [
        (line, mark)
        for line, mark, _ in valued
        if currency and currency not in (currencies_of(line.dated.request.contract) or [currency])
    ]
    if foreign:
        yield Notice(
            "currency_mismatch",
            f"The preset of {_named(foreign)} is not in {currency}, but the money was added as if it were. Move those "
            "positions to a book of their own currency.",
        )


def _hedge_notices(stations: list[dict[str, Any]]) -> Iterator[Notice]:
    capital = np.array([station["cvar_contribution"] - station["expected_payout"] for station in stations])
    if -capital[capital < 0].sum() > _NOTABLE_HEDGE * capital[capital > 0].sum() > 0:
        yield spread_notice("Some stations hedge others, and the book's risk is likely overstated.")


def _rare_notices(run: BookRun, valued: Valued, risk: BookRisk) -> Iterator[Notice]:
    """For positions that pay too seldom for the scenarios to show, and enough to matter."""
    request = run.book.request
    rare = [
        (line, mark)
        for line, mark, _ in valued
        if line.is_open and is_rare(mark["price"], mark["chance"], request.scenarios)
    ]
    most = sum(abs(line.quantity) * mark["price"] for line, mark in rare) / (1 - request.risk_level)
    if most > max(risk.cvar.standard_error, _NOTABLE_IN_CVAR * abs(risk.cvar.value)):
        yield rare_notice(_named(rare), most)


def _refit_notices(live: Sequence[tuple[Line, Mark]], trivial: float) -> Iterator[Notice]:
    """For stations that are bought on one fit and sold on another."""
    fits: dict[Source, set[Parameters]] = defaultdict(set)
    sides: dict[Source, dict[bool, float]] = defaultdict(lambda: {True: 0.0, False: 0.0})
    for line, mark in live:
        for cover, weight in line.basket.held.items():
            fits[Source.of(cover)].add(cover.parameters)
            sides[Source.of(cover)][weight * line.quantity > 0] += _stake(line, mark)
    mixed = {source for source in fits if len(fits[source]) > 1 and min(sides[source].values()) > trivial}
    if marked := [(line, mark) for line, mark in live if not mixed.isdisjoint(map(Source.of, line.basket.held))]:
        yield Notice(
            "several_fits",
            f"Among {_named(marked)}, bought and sold positions on one station are on different parameter sets. "
            "Each set has its own marks and temperatures, so they offset less than they will at settlement. Book them "
            "on one set.",
        )
