"""Finding the finished backtests."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode, NotFound
from degreedesk.service.backtests.tables import BacktestRow
from degreedesk.service.http.paging import Paging


def find_backtest(session: Session, id: str) -> BacktestRow:
    row = session.get(BacktestRow, id)
    if row is None:
        raise NotFound(ErrorCode.BACKTEST_NOT_FOUND, id)
    return row


def list_backtests(session: Session, paging: Paging, station_id: str | None) -> tuple[list[BacktestRow], str | None]:
    query = select(BacktestRow)
    return paging.fetch(session, query.filter_by(station_id=station_id) if station_id else query)


def delete_backtest(session: Session, id: str) -> None:
    session.delete(find_backtest(session, id))
