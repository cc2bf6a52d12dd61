"""Where the features are wired in."""

from collections.abc import Callable

from fastapi import APIRouter

from degreedesk.quant.engines.warm_up import warm_up
from degreedesk.service.backtests import routes as backtests
from degreedesk.service.backtests import task as backtest_task
from degreedesk.service.books import routes as books
from degreedesk.service.books import valuations
from degreedesk.service.calibrations import routes as calibrations
from degreedesk.service.forecasts import routes as forecasts
from degreedesk.service.http.access import caller
from degreedesk.service.jobs import routes as jobs
from degreedesk.service.jobs.task import TaskBuilder
from degreedesk.service.pricing import outlooks
from degreedesk.service.quotes import routes as quotes
from degreedesk.service.quotes import work as quote_work
from degreedesk.service.stations.routes import analyses, observations, stations
from degreedesk.service.studies import routes as sensitivities
from degreedesk.service.studies import service as study_service
from degreedesk.service.web import routes as web

# Importing a router also declares its feature's tables.
ROUTERS: list[APIRouter] = [
    stations.router,
    observations.router,
    observations.file_router,
    analyses.router,
    calibrations.router,
    forecasts.router,
    outlooks.router,
    quotes.router,
    quotes.prices_router,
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
WARM_UPS: list[Callable[[], object]] = [warm_up]
