"""Where the features are wired in."""

from collections.abc import Callable

from fastapi import APIRouter

from app.backtests import routes as backtests
from app.backtests import task as backtest_task
from app.calibrations import routes as calibrations
from app.jobs import routes as jobs
from app.jobs.task import TaskBuilder
from app.quant.pricing import pricer
from app.stations import routes as stations

# Importing a router also declares its feature's tables.
ROUTERS: list[APIRouter] = [
    stations.router,
    calibrations.router,
    backtests.router,
    jobs.router,
]

# By the `kind` that a job is submitted with.
TASKS: dict[str, TaskBuilder] = {
    backtest_task.KIND: backtest_task.BacktestTask,
}

# Run before a server or worker takes work, so that no request pays for compilation.
WARM_UPS: list[Callable[[], object]] = [pricer.warm_up]
