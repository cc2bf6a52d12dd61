"""Uvicorn's httptools protocol, with the limits that it lacks. They apply before the application sees a request."""

import asyncio
from typing import Any

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.problems import PROBLEM_MEDIA_TYPE, Problem

MAX_HEAD_BYTES = 65_536
_MAX_PIPELINED = 1000
_TOO_LARGE = Refusal(
    ErrorCode.HEADERS_TOO_LARGE, f"The URL and the headers are over the limit of {MAX_HEAD_BYTES:,} bytes. Send less."
)
_MALFORMED = Refusal(ErrorCode.INVALID_HTTP, "The request is not valid HTTP/1.1.")


class GuardedProtocol(HttpToolsProtocol):
    """Its deadline runs while no request is being answered. The body of one that is has the body middleware's."""

    def __init__(self, timeout_seconds: float, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._timeout_seconds = timeout_seconds
        self._timer: asyncio.TimerHandle | None = None
        self._in_head = False
        # Read since the parser last gave anything up. It keeps an unfinished header or trailer, however long.
        self._swallowed = 0
        self._refusal: Refusal = _MALFORMED
        self._plain_head = b""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._start_timer()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_timer()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        self._swallowed += len(data)
        try:
            self._feed(data)
        except httptools.HttpParserError:
            self._refuse(self._refusal)
            return
        if self._swallowed > MAX_HEAD_BYTES:
            self._refuse(_TOO_LARGE)
        elif self._timer is None and not self._is_answering():
            self._start_timer()

    def _feed(self, data: bytes) -> None:
        while data:
            try:
                self.parser.feed_data(data)
                return
            except httptools.HttpParserUpgrade as upgrade:
                # The parser skips the body of a request that offers HTTP/2, as Java's do. It is parsed again without.
                data = self._plain_head + data[upgrade.args[0] :]
                self.parser = httptools.HttpRequestParser(self)
                self.parser.set_dangerous_leniencies(lenient_data_after_close=True)

    def on_message_begin(self) -> None:
        super().on_message_begin()
        self._stop_timer()
        self._in_head, self._swallowed = True, 0

    def on_header(self, name: bytes, value: bytes) -> None:
        # A trailer must not pass for a header.
        if self._in_head:
            super().on_header(name, value)

    def on_headers_complete(self) -> None:
        self._stop_timer()
        self._in_head, self._swallowed = False, 0
        if len(self.url) + sum(len(name) + len(value) + 4 for name, value in self.headers) > MAX_HEAD_BYTES:
            self._refusal = _TOO_LARGE
            raise httptools.HttpParserError
        hosts = sum(name == b"host" for name, _ in self.headers)
        if hosts > 1 or self.parser.get_method() == b"CONNECT" or len(self.pipeline) >= _MAX_PIPELINED:
            raise httptools.HttpParserError
        if self.parser.should_upgrade():
            line = b"%s %s HTTP/%s" % (self.parser.get_method(), self.url, self.parser.get_http_version().encode())
            kept = (b"%s: %s" % header for header in self.headers if header[0] != b"upgrade")
            self._plain_head = b"\r\n".join([line, *kept, b"\r\n"])
        else:
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._swallowed = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def _is_answering(self) -> bool:
        return self.cycle is not None and not self.cycle.response_complete

    def _start_timer(self) -> None:
        self._timer = self.loop.call_later(self._timeout_seconds, self._give_up)

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _give_up(self) -> None:
        if self._in_head:
            detail = f"The headers took more than {self._timeout_seconds:g} s to arrive. Send them at once."
            self._refuse(Refusal(ErrorCode.REQUEST_TIMEOUT, detail))
        else:
            self.transport.close()

    def _refuse(self, error: Refusal) -> None:
        if self.transport.is_closing():
            return
        self.logger.warning("refused a request", extra={"status": error.code.status, "cause": error.code})
        # The refusal must not be taken for the answer to an earlier request.
        if not self._is_answering() or (self.cycle.more_body and not self.cycle.response_started and not self.pipeline):
            problem = Problem.of(error)
            body = problem.model_dump_json().encode()
            head = (
                f"HTTP/1.1 {problem.status} {problem.title}\r\ncontent-type: {PROBLEM_MEDIA_TYPE}\r\n"
                f"content-length: {len(body)}\r\ncache-control: no-store\r\nconnection: close\r\n\r\n"
            )
            self.transport.write(head.encode() + body)
        self.transport.close()
