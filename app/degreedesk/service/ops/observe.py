"""Gives each request an id, a line in the log and a count in the metrics."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from degreedesk.service.http.middleware.access import HEALTH_PATHS
from degreedesk.service.ops.logs import request_id
from degreedesk.service.ops.metrics import Metrics

log = logging.getLogger(__name__)

REQUEST_ID_HEADER = "X-Request-ID"
_USABLE_ID = re.compile(r"[\w.:=-]{1,128}", re.ASCII)
_CLIENT_LEFT = 499


class ObserveMiddleware:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app = app
        self.metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started, status = time.perf_counter(), _CLIENT_LEFT
        given = Headers(scope=scope).get(REQUEST_ID_HEADER, "")
        id = given if _USABLE_ID.fullmatch(given) else secrets.token_hex(8)

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", id.encode())]
            await send(message)

        with_id = request_id.set(id)
        try:
            return await self.app(scope, receive, send_with_id)
        finally:
            seconds = time.perf_counter() - started
            method, path = scope["method"], scope["path"]
            self.metrics.count(method, getattr(scope.get("route"), "path", "other"), status, seconds)
            # No header or query is logged: either might hold a key.
            fields = {"method": method, "path": path[:200], "status": status, "duration_ms": round(seconds * 1000, 2)}
            fields["key_name"] = scope.get("key_name")
            log.log(logging.DEBUG if path in HEALTH_PATHS and status == 200 else logging.INFO, "request", extra=fields)
            request_id.reset(with_id)
