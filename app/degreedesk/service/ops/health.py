"""The routes that an orchestrator and a monitor call."""

from typing import Literal

from fastapi import Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import Field

from degreedesk.schemas.base import Schema
from degreedesk.service.db import check_writable
from degreedesk.service.http.problems import problems
from degreedesk.service.http.routing import Router

router = Router(tags=["Operations"])


class Health(Schema):
    status: Literal["ok"] = Field(description="Always `ok`: anything else is an error status.")


@router.get("/healthz")
async def check_alive() -> Health:
    """The process lives, whatever the state of the database. Needs no key."""
    return Health(status="ok")


@router.get("/readyz", responses=problems(503))
def check_ready(request: Request) -> Health:
    """The service can quote: its kernels are compiled and the database takes writes. Needs no key."""
    check_writable(request.app.state.engine)
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(request: Request) -> PlainTextResponse:
    """Requests, jobs and workers, in Prometheus's text format."""
    return PlainTextResponse(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
