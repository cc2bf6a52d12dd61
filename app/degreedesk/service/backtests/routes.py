from typing import Annotated

from fastapi import Path, Query, Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from degreedesk.errors import ErrorCode
from degreedesk.schemas.base import Id
from degreedesk.schemas.pricing.backtests import BacktestIn, BacktestOut, BacktestSummary
from degreedesk.service.backtests import task
from degreedesk.service.backtests.tables import BacktestRow
from degreedesk.service.db import found
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.paging import Page, PagingDep
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router
from degreedesk.service.jobs.schemas import JobSubject
from degreedesk.service.jobs.submit import ACCEPTED, JobsDep
from degreedesk.service.stations.service import load_station
from degreedesk.valuation.backtest.run import planned

router = Router(prefix="/v1/backtests", tags=["Backtests"])

BacktestId = Annotated[Id, Path(description="The backtest's id, which is its job's `result_id`.")]


@router.post("", status_code=202, responses=ACCEPTED | problems(404))
def start_backtest(request: BacktestIn, session: SessionDep, jobs: JobsDep) -> Response:
    """Price a contract in each past year on earlier data only, and score every model and baseline. Always a job."""
    plan = planned(request, load_station(session, request.station_id, request.revision))
    subject = JobSubject(station_ids=[request.station_id], contract=request.contract)
    return jobs.submit(task.KIND, plan.model_dump(mode="json"), request.station_id, subject=subject)


@router.get("")
def list_backtests(
    session: SessionDep,
    paging: PagingDep,
    station_id: Annotated[Id | None, Query(description="Only the backtests of this station.")] = None,
) -> Page[BacktestSummary]:
    """List finished backtests, without their years."""
    query = select(BacktestRow).filter_by(station_id=station_id) if station_id else select(BacktestRow)
    return paging.page(session, query, BacktestSummary.model_validate)


@router.get("/{backtest_id}", responses=problems(404))
def read_backtest(backtest_id: BacktestId, session: SessionDep) -> BacktestOut:
    """Read a backtest's scores, and each year behind them."""
    return BacktestOut.model_validate(_find(session, backtest_id))


@router.delete("/{backtest_id}", status_code=204, responses=problems(404))
def delete_backtest(backtest_id: BacktestId, session: SessionDep) -> None:
    """Delete a backtest."""
    session.delete(_find(session, backtest_id))


def _find(session: Session, id: str) -> BacktestRow:
    return found(session.get(BacktestRow, id), ErrorCode.BACKTEST_NOT_FOUND, id)
