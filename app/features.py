"""Where the features are wired in."""

from collections.abc import Callable

from fastapi import APIRouter

from app.backtests import routes as backtests
from app.backtests import task as backtest_task
from app.books import routes as books
from app.books import valuations
from app.calibrations import routes as calibrations
from app.forecasts import routes as forecasts
from app.http import caller
from app.jobs import routes as jobs
from app.jobs.task import TaskBuilder
from app.outlooks import routes as outlooks
from app.prices import routes as prices
from app.quant.portfolio import pricer
from app.quotes import routes as quotes
from app.quotes import work as quote_work
from app.sensitivities import routes as sensitivities
from app.sensitivities import service as study_service
from app.stations import break_routes as breaks
from app.stations import index_routes as indices
from app.stations import observation_routes as observations
from app.stations import routes as stations
from app.web import routes as web

# Importing a router also declares its feature's tables.
ROUTERS: list[APIRouter] = [
    stations.router,
    observations.router,
    observations.file_router,
    indices.router,
    breaks.router,
    calibrations.router,
    forecasts.router,
    outlooks.router,
    quotes.router,
    prices.router,
    sensitivities.router,
    books.router,
    backtests.router,
    jobs.router,
    caller.router,
    web.router,
]

# By the `kind` that a job is submitted with.
TASKS: dict[str, TaskBuilder] = {
    backtest_task.KIND: backtest_task.BacktestTask,
    quote_work.JOB_KIND: quote_work.quote_task,
    study_service.JOB_KIND: study_service.study_task,
    valuations.JOB_KIND: valuations.valuation_task,
}

# Run before a server or worker takes work, so that no request pays for compilation.
WARM_UPS: list[Callable[[], object]] = [pricer.warm_up]
