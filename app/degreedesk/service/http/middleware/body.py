"""Reads a request's body within the limits, before any route or connection is taken up with it."""

import asyncio
import codecs
import re
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any

import jiter
from anyio import to_thread
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.http.middleware.departure import while_connected
from degreedesk.service.http.middleware.held import HeldAnswer
from degreedesk.service.http.middleware.turns import PATIENCE_SECONDS
from degreedesk.service.http.middleware.uploads import Uploads, joined
from degreedesk.service.http.places import Places
from degreedesk.service.http.problems import ProblemMiddleware
from degreedesk.service.settings import Settings

MIN_BYTES_A_SECOND = 2000
# Matched as the router matches it, where `$` lets a line feed follow.
_UPLOAD_PATH = re.compile(r"/v1/(stations/[^/]+/(observations|forecasts)|file-checks|station-uploads)$")
# A larger body is checked off the event loop, and a caller may have only so many of them in a process's memory.
_SMALL_BYTES, _LARGER_BODIES = 16_384, 16


def is_upload(scope: Scope) -> bool:
    return scope["method"] == "POST" and _UPLOAD_PATH.match(scope["path"]) is not None


def has_json(scope: Scope) -> bool:
    """An upload's is for its route to read."""
    media_type = Headers(scope=scope).get("content-type", "").partition(";")[0].strip().lower()
    return bool(scope["body"]) and media_type.endswith(("/json", "+json")) and not is_upload(scope)


class BodyMiddleware:
    """Leaves the bytes in scope["body"]. What is left of the connection then tells when the client has gone."""

    def __init__(self, app: ASGIApp, settings: Settings, uploads: Uploads) -> None:
        self.app = app
        self.settings = settings
        self.uploads = uploads
        self.larger = Places(_LARGER_BODIES, PATIENCE_SECONDS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith("/v1/"):
            return await self.app(scope, receive, send)
        # The answer is sent afterwards, so that a client that is slow to take it keeps no place.
        answer = HeldAnswer()
        with suppress(ClientDisconnect):
            async with self._body(scope, receive) as scope["body"]:
                try:
                    # A refusal's traceback holds the body, so it is answered before the place is given up.
                    await ProblemMiddleware(self._pass_on)(scope, receive, answer.hold)
                finally:
                    # The server keeps the scope for as long as the connection is idle.
                    del scope["body"]
        return await answer(scope, receive, send)

    @asynccontextmanager
    async def _body(self, scope: Scope, receive: Receive) -> AsyncIterator[bytes]:
        if scope["method"] not in ("POST", "PUT", "PATCH"):
            yield b""
            return
        length = Headers(scope=scope).get("content-length")
        size = None if length is None else int(length)
        limit = self.settings.max_upload_bytes if is_upload(scope) else self.settings.max_body_bytes
        if size and size > limit:
            raise _too_large(limit)
        parts = _arriving(receive, limit, self.settings.client_timeout_seconds)
        async with AsyncExitStack() as place:
            if is_upload(scope):
                yield await place.enter_async_context(self.uploads.admit(scope["caller"], parts, size))
                return
            if size is None or size > _SMALL_BYTES:
                await place.enter_async_context(self.larger.one(scope["caller"]))
            yield await joined(parts)

    async def _pass_on(self, scope: Scope, receive: Receive, send: Send) -> None:
        if has_json(scope):
            if len(scope["body"]) <= _SMALL_BYTES:
                parse_json(scope["body"])
            else:
                await to_thread.run_sync(parse_json, scope["body"])

        async def receive_again() -> Message:
            return {"type": "http.request", "body": scope["body"]}

        with while_connected(receive):
            await self.app(scope, receive_again, send)


async def _arriving(receive: Receive, limit: int, timeout: float) -> AsyncIterator[bytes]:
    """The body's parts. Waiting for them uses up the timeout, and each earns some of it back.

    Starlette's own limit minds only the size, and its refusal has neither a code nor a remedy.
    """
    size, left, more = 0, timeout, True
    while more:
        started = time.monotonic()
        try:
            async with asyncio.timeout(left):
                message = await receive()
        except TimeoutError:
            detail = (
                f"The body came too slowly. Send at least {MIN_BYTES_A_SECOND:,} bytes a second, "
                f"with no pause of {timeout:g} s."
            )
            raise Refusal(ErrorCode.REQUEST_TIMEOUT, detail) from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        part, more = message.get("body", b""), message.get("more_body", False)
        left = min(timeout, left - (time.monotonic() - started) + len(part) / MIN_BYTES_A_SECOND)
        size += len(part)
        if size > limit:
            raise _too_large(limit)
        yield part


def _too_large(limit: int) -> Refusal:
    detail = f"The body is over this route's limit of {limit:,} bytes. Send less; compress or split a station file."
    return Refusal(ErrorCode.BODY_TOO_LARGE, detail)


def parse_json(body: bytes) -> Any:
    """FastAPI's parser would take the last of a field that is given twice, and text that cannot be stored."""
    try:
        return jiter.from_json(body.removeprefix(codecs.BOM_UTF8), catch_duplicate_keys=True)
    except ValueError as error:
        code = ErrorCode.JSON_TOO_DEEP if str(error).startswith("recursion") else ErrorCode.INVALID_JSON
        raise Refusal(code, f"The body is not valid JSON in UTF-8: {str(error)[:200]}.") from None
