"""From a finished run to the stored valuation."""

from datetime import UTC, datetime
from math import fsum

import numpy as np

from degreedesk.quant.engines.joint.book_risk import BookRisk
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.books import valuations
from degreedesk.valuation import describe
from degreedesk.valuation.book.lines import Line
from degreedesk.valuation.book.marks import Mark
from degreedesk.valuation.book.run import BookRun, Valued
from degreedesk.valuation.book.warnings import book_warnings

_MOST_AT_MARK = 0.2  # of the book's gross risk


def write_valuation(run: BookRun, total: Json | None, id: str) -> valuations.ValuationOut:
    book, request, valued = run.book, run.book.request, run.valued_lines(total)
    risk = BookRisk(run.payouts(total), request.risk_level)
    open_legs = [line.contract.first for line in run.lines if line.is_open]
    expected = fsum(line.quantity * mark["price"] for line, mark, _ in valued) + 0.0
    premium = fsum(position.quantity * (position.premium or 0.0) for position in book.positions) + 0.0
    has_premiums = all(position.premium is not None for position in book.positions)
    stations, dependence = _stations(run, valued), None
    if open_legs:
        first, last = min(each.first_open_day for each in open_legs), max(each.index.end for each in open_legs)
        dependence = run.stations.describe(first, last)
    paid = risk.distribution
    return valuations.ValuationOut(
        id=id,
        created_at=datetime.now(UTC),
        book_id=book.book_id,
        book_revision=book.book_revision,
        valuation_date=request.valuation_date,
        currency=book.currency,
        expected_payout=expected,
        standard_error=fsum(abs(line.quantity) * mark["error"] for line, mark, _ in valued),
        premium=premium,
        expected_result=premium - expected if has_premiums else None,
        probability_of_loss=risk.chance_of_more_than(premium) if has_premiums else None,
        std=risk.std,
        risk_level=request.risk_level,
        var=risk.var.value,
        var_standard_error=risk.var.standard_error,
        cvar=risk.cvar.value,
        cvar_standard_error=risk.cvar.standard_error,
        warnings=list(book_warnings(run, valued, stations, risk)),
        distribution=valuations.PayoutLawOut(**dict(describe.histogram(paid)), quantiles=describe.quantiles(paid)),
        positions=_positions(run, valued),
        stations=stations,
        dependence=dependence,
        history=_history(valued),
        request=request,
    )


def _positions(run: BookRun, valued: Valued) -> list[valuations.ValuedPosition]:
    by_place = {place: each for each in valued for place in each[0].places}
    return [_position(position, *by_place[place]) for place, position in enumerate(run.book.positions)]


def _position(position: valuations.HeldPosition, line: Line, mark: Mark, in_tail: float) -> valuations.ValuedPosition:
    return valuations.ValuedPosition(
        **dict(position),
        status=line.contract.first.status,
        unreported_days=line.contract.first.unreported_days,
        mark=mark["price"],
        mark_standard_error=mark["error"],
        expected_payout=position.quantity * mark["price"] + 0.0,
        cvar_contribution=position.quantity * in_tail + 0.0,
        warning_codes=[warning["code"] for warning in mark["warnings"]],
    )


def _stations(run: BookRun, valued: Valued) -> list[valuations.ValuedStation]:
    money = {station: np.zeros(2) for station in run.basis.revisions}
    for line, mark, in_tail in valued:
        for leg, share in zip(line.contract.held, mark["shares"], strict=True):
            money[f"{leg.station_id}"] += share * line.quantity * np.array([mark["price"], in_tail])
    return [
        valuations.ValuedStation(
            station_id=station,
            revision=run.basis.revisions[station],
            forecast_id=run.basis.forecasts.get(station),
            expected_payout=expected,
            cvar_contribution=contribution,
        )
        for station, (expected, contribution) in money.items()
    ]


def _history(valued: Valued) -> valuations.BookHistoryOut:
    """Years are matched by how far back they lie, so that a December and the next January stay in one winter."""
    live = [(line, mark) for line, mark, _ in valued if line.is_open and line.quantity]
    backs = {back for _, mark in live for back in mark["past"][0]}
    settled = fsum(line.quantity * mark["price"] for line, mark, _ in valued if not line.is_open)
    paid = np.full((2, max(backs, default=0) + 1), settled)  # raw and detrended, by years back
    at_mark, risk_at_mark = np.zeros(paid.shape[1], int), np.zeros(paid.shape[1])
    for line, mark in live:
        own = np.full(paid.shape, mark["price"])
        own[:, mark["past"][0]] = mark["past"][1:]
        paid += line.quantity * own
        for back in backs.difference(mark["past"][0]):
            at_mark[back] += len(line.places)
            risk_at_mark[back] += line.gross_risk(mark["std"])
    first_year = min((line.contract.first.index.start.year for line, _ in live), default=0)
    gross, years, left_out = sum(line.gross_risk(mark["std"]) for line, mark in live), [], []
    for back in range(max(backs, default=0), min(backs, default=1) - 1, -1):
        if back not in backs or risk_at_mark[back] > _MOST_AT_MARK * gross:
            left_out.append(first_year - back)
        else:
            (raw, moved), count = paid[:, back], int(at_mark[back])
            years.append(
                valuations.PastYearOut(
                    year=first_year - back, payout=raw, detrended_payout=moved, positions_at_mark=count
                )
            )
    return valuations.BookHistoryOut(years=years, left_out=left_out)
