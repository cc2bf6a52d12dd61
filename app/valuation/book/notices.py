"""Warnings about a book as a whole, and its positions' own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from app.quant.models.parameters import Parameters
from app.quant.notice import Notice, gathered, listed
from app.quant.portfolio.risk import BookRisk
from app.valuation.book.lines import Line
from app.valuation.book.run import BookRun, Valued
from app.valuation.dependence import SHORT_COVER_DAYS, Source, model_mix_notices, short_cover_notice, spread_notice
from app.valuation.marginal import is_rare, rare_notice, scenario_notices

_NOTABLY_SHORT = 0.25  # of the book's gross risk
_NOTABLE_HEDGE = 0.2  # of the capital that the other stations need
_NOTABLE_IN_CVAR = 0.01


def book_notices(run: BookRun, valued: Valued, stations: list[dict[str, Any]], risk: BookRisk) -> Iterator[Notice]:
    """`stations` are in the form of `ValuedStation`."""
    request, positions = run.book.request, run.book.positions
    yield from scenario_notices(request.scenarios, request.risk_level)
    yield from _rare_notices(run, valued, risk)
    yield from _hedge_notices(stations) if risk.std else ()
    yield from run.stations.notices()
    live = [line for line, _, _ in valued if line.is_open and line.quantity]
    yield from model_mix_notices(cover for line in live for cover in line.basket.held)
    yield from _refit_notices(live)
    risks = [(line.gross_risk(mark["std"]), line.basket.first) for line, mark, _ in valued]
    short = sum(own for own, cover in risks if cover.open_days < SHORT_COVER_DAYS)
    if len(run.stations.sources) > 1 and short > _NOTABLY_SHORT * sum(own for own, _ in risks):
        yield short_cover_notice("Positions with much of the book's risk have")
    unpriced = [position.position_id for position in positions if position.premium is None]
    if 0 < len(unpriced) < len(positions):
        yield Notice(
            "premium_missing",
            f"No premium was booked for {listed(unpriced)}. It counts as 0 in `premium`, `expected_result` and "
            "`probability_of_loss`.",
        )
    yield from gathered(
        [
            (position.position_id, [Notice(**warning) for warning in mark["warnings"]])
            for line, mark, _ in valued
            for position in line.positions
        ]
    )


def _hedge_notices(stations: list[dict[str, Any]]) -> Iterator[Notice]:
    capital = np.array([station["cvar_contribution"] - station["expected_payout"] for station in stations])
    if -capital[capital < 0].sum() > _NOTABLE_HEDGE * capital[capital > 0].sum() > 0:
        yield spread_notice("Some stations hedge others, and the book's risk is likely overstated.")


def _rare_notices(run: BookRun, valued: Valued, risk: BookRisk) -> Iterator[Notice]:
    """For positions that pay too seldom for the scenarios to show, and enough to matter."""
    request = run.book.request
    rare = {
        line.positions[0].position_id: abs(line.quantity) * mark["price"] / (1 - request.risk_level)
        for line, mark, _ in valued
        if line.is_open and is_rare(mark["price"], mark["chance"], request.scenarios)
    }
    if sum(rare.values()) > max(risk.cvar.standard_error, _NOTABLE_IN_CVAR * abs(risk.cvar.value)):
        yield rare_notice(listed(list(rare)), sum(rare.values()))


def _refit_notices(lines: Sequence[Line]) -> Iterator[Notice]:
    """For stations that are bought on one fit and sold on another."""
    fits: dict[Source, set[Parameters]] = defaultdict(set)
    sides: dict[Source, set[bool]] = defaultdict(set)
    for line in lines:
        for cover, weight in line.basket.held.items():
            fits[Source.of(cover)].add(cover.parameters)
            sides[Source.of(cover)].add(weight * line.quantity > 0)
    if stations := [source.station_id for source in fits if len(fits[source]) > 1 and len(sides[source]) > 1]:
        yield Notice(
            "several_fits",
            f"At {listed(stations)}, bought and sold positions are on different parameter sets. Each set has its own "
            "marks and temperatures, so they offset less than they will at settlement. Book them on one set.",
        )
