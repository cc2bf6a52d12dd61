"""Planning backtests, and finding the finished ones."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.backtests.schemas import BacktestIn
from app.backtests.tables import BacktestRow
from app.contracts.indices import convention_objections, in_full, to_index
from app.contracts.objection import refuse
from app.contracts.payoffs import checked_payoff
from app.contracts.schemas import Contract
from app.errors import InvalidError, NotFoundError
from app.http.paging import Paging
from app.quant.backtesting.trial import suited_to, years_to_test
from app.stations.service import load_series


def plan(session: Session, request: BacktestIn) -> BacktestIn:
    """The request with every default filled in and its data pinned, or the refusal that its job would end in."""
    first, last, terms = request.first_year, request.last_year, request.contract.index
    if first and last and last < first:
        raise InvalidError(
            "invalid_years", f"`last_year` {last} is before `first_year` {first}; swap them.", "last_year"
        )
    index, payoff = to_index(terms, request.contract.preset, "contract.index."), checked_payoff(request.contract)
    loaded = load_series(
        session,
        request.station_id,
        daily_mean=terms.daily_mean,
        revision=request.revision,
        element=index.element,
        path="contract.index.",
    )
    refuse(convention_objections(request.contract, index, loaded.daily_mean))
    possible = years_to_test(loaded.series, index, request.lead_days, request.history_years)
    if not possible:
        detail = (
            f"The record runs from {loaded.series.start} to {loaded.series.end}, so no period of the contract has "
            f"{request.history_years} years before its valuation. Lower `history_years`, or upload a longer record."
        )
        raise InvalidError("too_little_data", detail, "history_years")
    years = [year for year in possible if (first or year) <= year <= (last or year)]
    if not years:
        detail = f"With {request.history_years} years of history, only {possible[0]} to {possible[-1]} can be tested."
        raise InvalidError("invalid_years", detail, "first_year" if first and first > possible[-1] else "last_year")
    forecasters = list(dict.fromkeys(request.forecasters or suited_to(index)))
    # Missing days follow the rule of burn analysis, so that the outcome and the history are treated alike.
    terms = in_full(terms, index, loaded.daily_mean).model_copy(update={"fill": None})
    return request.model_copy(
        update={
            "contract": Contract(index=terms, payoff=payoff),
            "first_year": years[0],
            "last_year": years[-1],
            "forecasters": forecasters,
            "revision": loaded.revision,
        }
    )


def find_backtest(session: Session, id: str) -> BacktestRow:
    row = session.get(BacktestRow, id)
    if row is None:
        raise NotFoundError("backtest", id)
    return row


def list_backtests(session: Session, paging: Paging, station_id: str | None) -> tuple[list[BacktestRow], str | None]:
    query = select(BacktestRow)
    return paging.fetch(session, query.filter_by(station_id=station_id) if station_id else query)


def delete_backtest(session: Session, id: str) -> None:
    session.delete(find_backtest(session, id))
