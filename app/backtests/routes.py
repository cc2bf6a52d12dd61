from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from app.backtests import service, task
from app.backtests.schemas import BacktestIn, BacktestOut, BacktestSummary
from app.errors import NotFoundError, problems
from app.http.paging import Page, PagingDep
from app.http.transaction import SessionDep
from app.jobs.schemas import JobSubject
from app.jobs.submit import ACCEPTED, JobsDep
from app.schemas import Id

router = APIRouter(prefix="/v1/backtests", tags=["Backtests"])

BacktestId = Annotated[Id, Path(description="The backtest's id, which is its job's `result_id`.")]


@router.post("", status_code=202, responses=ACCEPTED | problems(NotFoundError))
def start_backtest(request: BacktestIn, session: SessionDep, jobs: JobsDep) -> Response:
    """Price a contract in each past year on earlier data only, and score every model and baseline. Always a job."""
    planned = service.plan(session, request)
    subject = JobSubject(station_ids=[request.station_id], contract=request.contract)
    return jobs.submit(task.KIND, planned.model_dump(mode="json"), request.station_id, subject=subject)


@router.get("")
def list_backtests(
    session: SessionDep,
    paging: PagingDep,
    station_id: Annotated[Id | None, Query(description="Only the backtests of this station.")] = None,
) -> Page[BacktestSummary]:
    """List finished backtests, without their years."""
    rows, next_cursor = service.list_backtests(session, paging, station_id)
    return Page(items=[BacktestSummary.model_validate(row) for row in rows], next_cursor=next_cursor)


@router.get("/{backtest_id}", responses=problems(NotFoundError))
def read_backtest(backtest_id: BacktestId, session: SessionDep) -> BacktestOut:
    """Read a backtest's scores, and each year behind them."""
    return BacktestOut.model_validate(service.find_backtest(session, backtest_id))


@router.delete("/{backtest_id}", status_code=204, responses=problems(NotFoundError))
def delete_backtest(backtest_id: BacktestId, session: SessionDep) -> None:
    """Delete a backtest."""
    service.delete_backtest(session, backtest_id)
