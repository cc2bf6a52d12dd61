"""Where the features are wired in."""

from collections.abc import Callable

from fastapi import APIRouter

from app.jobs import routes as jobs
from app.jobs.task import TaskBuilder
from app.quant.pricing import pricer
from app.stations import routes as stations

# Importing a router also declares its feature's tables.
ROUTERS: list[APIRouter] = [
    stations.router,
    jobs.router,
]

# By the `kind` that a job is submitted with.
TASKS: dict[str, TaskBuilder] = {}

# Run before a server or worker takes work, so that no request pays for compilation.
WARM_UPS: list[Callable[[], object]] = [pricer.warm_up]
