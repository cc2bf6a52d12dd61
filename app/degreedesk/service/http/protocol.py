"""The two limits on a request's head that uvicorn has no setting for: its time, and its exact size."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from degreedesk.errors import ErrorCode, Refusal

MAX_HEAD_BYTES = 65_536
# Longer than the 60 s of common load balancers, which must be the ones to close an idle connection.
KEEP_ALIVE_SECONDS = 75
_TIMED_OUT = b"HTTP/1.1 408 Request Timeout\r\ncontent-length: 0\r\nconnection: close\r\n\r\n"


class TimedProtocol(H11Protocol):
    """A clock runs whenever no request is being answered. It overrides only what asyncio calls on any protocol."""

    def __init__(self, timeout_seconds: float, *, app_state: dict[str, Any], **arguments: Any) -> None:
        super().__init__(app_state=app_state | {"answering": self._answering}, **arguments)
        self._timeout_seconds, self._requests, self._is_quiet = timeout_seconds, 0, True

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._link = transport
        self._clock = asyncio.get_running_loop().call_later(self._timeout_seconds, self._give_up)

    def data_received(self, data: bytes) -> None:
        if self._is_quiet and not self._requests:
            self._restart_clock(self._timeout_seconds, is_quiet=False)
        super().data_received(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._clock.cancel()
        super().connection_lost(exc)

    @contextmanager
    def _answering(self) -> Iterator[None]:
        self._requests += 1
        try:
            yield
        finally:
            self._requests -= 1
            self._restart_clock(KEEP_ALIVE_SECONDS, is_quiet=True)

    def _restart_clock(self, seconds: float, is_quiet: bool) -> None:
        self._clock.cancel()
        self._is_quiet = is_quiet
        if not self._link.is_closing():
            self._clock = asyncio.get_running_loop().call_later(seconds, self._give_up)

    def _give_up(self) -> None:
        if not (self._requests or self._link.is_closing()):
            self._link.write(b"" if self._is_quiet else _TIMED_OUT)
            self._link.close()


class ConnectionMiddleware:
    """Tells the protocol when a request is being answered. Uvicorn itself refuses only a head that never ends."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        with scope.get("state", {}).get("answering", nullcontext)():
            headers = sum(len(name) + len(value) + 4 for name, value in scope["headers"])
            if len(scope["raw_path"]) + len(scope["query_string"]) + headers > MAX_HEAD_BYTES:
                detail = f"The URL and the headers are over the limit of {MAX_HEAD_BYTES:,} bytes. Send less."
                raise Refusal(ErrorCode.HEADERS_TOO_LARGE, detail)
            return await self.app(scope, receive, send)
