"""From a finished run to the stored valuation."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from math import fsum
from typing import Any

import numpy as np

from app.quant.models.parameters import Parameters
from app.quant.notice import Notice, gathered, listed
from app.quant.portfolio.risk import BookRisk
from app.valuation.book.lines import Line
from app.valuation.book.marks import Mark
from app.valuation.book.run import BookRun, Json
from app.valuation.book.schemas import ValuationOut
from app.valuation.dependence import SHORT_COVER_DAYS, Source, model_mix_notices, short_cover_notice, spread_notice
from app.valuation.marginal import scenario_notices
from app.valuation.report import describe_law

Valued = Sequence[tuple[Line, Mark, float]]

# Shares of the book's gross risk, which is the sum of its positions' standard deviations.
_MOST_AT_MARK, _NOTABLY_SHORT = 0.2, 0.25
_NOTABLE_HEDGE = 0.2  # of the capital that the other stations need


def write_valuation(run: BookRun, total: Json | None, id: str) -> ValuationOut:
    book, request, valued = run.book, run.book.request, run.valued_lines(total)
    risk, open_covers = (
        BookRisk(run.payouts(total), request.risk_level),
        [each[0].basket.first for each in valued if each[0].is_open],
    )
    expected = fsum(line.quantity * mark["price"] for line, mark, _ in valued) + 0.0
    premium = fsum(position.quantity * (position.premium or 0.0) for position in book.positions) + 0.0
    quantiles, histogram = describe_law(risk.law)
    stations, dependence = _stations(run, valued), None
    if open_covers:
        first, last = min(each.first_open_day for each in open_covers), max(each.index.end for each in open_covers)
        dependence = run.stations.describe(first, last)
    return ValuationOut.model_validate(
        {
            "id": id,
            "created_at": datetime.now(UTC),
            "book_id": book.book_id,
            "book_revision": book.book_revision,
            "valuation_date": request.valuation_date,
            "currency": book.currency,
            "expected_payout": expected,
            "standard_error": fsum(abs(line.quantity) * mark["error"] for line, mark, _ in valued),
            "premium": premium,
            "expected_result": premium - expected,
            "probability_of_loss": risk.chance_of_more_than(premium),
            "std": risk.std,
            "risk_level": request.risk_level,
            "var": risk.var.value,
            "var_standard_error": risk.var.standard_error,
            "cvar": risk.cvar.value,
            "cvar_standard_error": risk.cvar.standard_error,
            "warnings": [*(_hedge_notices(stations) if risk.std else ()), *_warnings(run, valued)],
            "distribution": histogram | {"quantiles": quantiles},
            "positions": _positions(run, valued),
            "stations": stations,
            "dependence": dependence,
            "history": _history(valued),
            "request": request,
        }
    )


def _positions(run: BookRun, valued: Valued) -> list[dict[str, Any]]:
    rows = [dict(position) for position in run.book.positions]
    for line, mark, in_tail in valued:
        for row in map(rows.__getitem__, line.places):
            row |= {
                "status": line.basket.first.status,
                "mark": mark["price"],
                "mark_standard_error": mark["error"],
                "expected_payout": row["quantity"] * mark["price"] + 0.0,
                "cvar_contribution": row["quantity"] * in_tail + 0.0,
                "warning_codes": [warning["code"] for warning in mark["warnings"]],
            }
    return rows


def _stations(run: BookRun, valued: Valued) -> list[dict[str, Any]]:
    money = {station: np.zeros(2) for station in run.basis.revisions}
    for line, mark, in_tail in valued:
        for cover, share in zip(line.basket.held, mark["shares"], strict=True):
            money[f"{cover.station_id}"] += share * line.quantity * np.array([mark["price"], in_tail])
    return [
        {"station_id": station, "revision": run.basis.revisions[station]}
        | {"expected_payout": expected, "cvar_contribution": contribution}
        for station, (expected, contribution) in money.items()
    ]


def _history(valued: Valued) -> dict[str, Any]:
    """Years are matched by how far back they lie, so that a December and the next January stay in one winter."""
    live = [(line, mark) for line, mark, _ in valued if line.is_open and line.quantity]
    backs = {back for _, mark in live for back in mark["past"][0]}
    settled = fsum(line.quantity * mark["price"] for line, mark, _ in valued if not line.is_open)
    paid, at_mark, risk_at_mark = (
        np.full((2, max(backs, default=0) + 1), settled),
        Counter[int](),
        defaultdict[int, float](float),
    )
    for line, mark in live:
        own = np.full(paid.shape, mark["price"])
        own[:, mark["past"][0]] = mark["past"][1:]
        paid += line.quantity * own
        for back in backs.difference(mark["past"][0]):
            at_mark[back] += len(line.places)
            risk_at_mark[back] += _gross_risk(line, mark)
    first_year = min((line.basket.first.index.start.year for line, _ in live), default=0)
    gross, years, left_out = sum(_gross_risk(*each) for each in live), [], []
    for back in range(max(backs, default=0), min(backs, default=1) - 1, -1):
        if back not in backs or risk_at_mark[back] > _MOST_AT_MARK * gross:
            left_out.append(first_year - back)
        else:
            payouts = {"payout": paid[0, back], "detrended_payout": paid[1, back]}
            years.append({"year": first_year - back, "positions_at_mark": at_mark[back]} | payouts)
    return {"years": years, "left_out": left_out}


def _gross_risk(line: Line, mark: Mark) -> float:
    return abs(line.quantity) * mark["std"]


def _hedge_notices(stations: list[dict[str, Any]]) -> Iterator[Notice]:
    capital = np.array([station["cvar_contribution"] - station["expected_payout"] for station in stations])
    if -capital[capital < 0].sum() > _NOTABLE_HEDGE * capital[capital > 0].sum() > 0:
        yield spread_notice("Some stations hedge others, and the book's risk is likely overstated.")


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


def _warnings(run: BookRun, valued: Valued) -> Iterator[Notice]:
    request, positions = run.book.request, run.book.positions
    yield from scenario_notices(request.scenarios, request.risk_level)
    yield from run.stations.notices()
    live = [line for line, _, _ in valued if line.is_open and line.quantity]
    yield from model_mix_notices(cover for line in live for cover in line.basket.held)
    yield from _refit_notices(live)
    risks = [(_gross_risk(line, mark), line.basket.first) for line, mark, _ in valued]
    short = sum(risk for risk, cover in risks if cover.open_days < SHORT_COVER_DAYS)
    if len(run.stations.sources) > 1 and short > _NOTABLY_SHORT * sum(risk for risk, _ in risks):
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
