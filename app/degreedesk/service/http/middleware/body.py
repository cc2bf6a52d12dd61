"""Reads a request's body within the limits, before any route or connection is taken up with it."""

import asyncio
import json
import re
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, suppress
from typing import Any

import numpy as np
from anyio import to_thread
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.http.middleware.held import HeldAnswer
from degreedesk.service.http.middleware.uploads import Uploads, joined
from degreedesk.service.http.problems import ProblemMiddleware
from degreedesk.service.settings import Settings

MAX_JSON_DEPTH = 32
MIN_BYTES_A_SECOND = 2000
# Matched as the router matches it, where `$` lets a line feed follow.
_UPLOAD_PATH = re.compile(r"/v1/(stations/[^/]+/(observations|forecasts)|file-checks|station-uploads)$")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DEPTH_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
# A larger body is checked off the event loop.
_SMALL_BYTES = 16_384


def is_upload(scope: Scope) -> bool:
    return scope["method"] == "POST" and _UPLOAD_PATH.match(scope["path"]) is not None


def is_json(headers: Headers) -> bool:
    return headers.get("content-type", "").partition(";")[0].strip().lower().endswith(("/json", "+json"))


class BodyMiddleware:
    """Leaves the bytes in scope["body"] and, but for an upload, their parsed JSON in scope["json"]."""

    def __init__(self, app: ASGIApp, settings: Settings, uploads: Uploads) -> None:
        self.app = app
        self.settings = settings
        self.uploads = uploads

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] not in ("POST", "PUT", "PATCH"):
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        limit = self.settings.max_upload_bytes if is_upload(scope) else self.settings.max_body_bytes
        declared = int(headers["content-length"]) if "content-length" in headers else None
        if declared and declared > limit:
            raise _too_large(limit)
        parts = _arriving(receive, limit, self.settings.client_timeout_seconds)
        if not is_upload(scope):
            with suppress(ClientDisconnect):
                await self._pass_on(scope, headers, await joined(parts), receive, send)
            return None
        place, answer = AsyncExitStack(), HeldAnswer()

        async def upload(scope: Scope, receive: Receive, send: Send) -> None:
            with suppress(ClientDisconnect):
                await self._pass_on(scope, headers, await self.uploads.admit(parts, declared, place), receive, send)

        # A refusal's traceback holds the body, so it is answered before the place is given up. The answer is sent
        # afterwards, so that a client that is slow to take it keeps no place.
        async with place:
            await ProblemMiddleware(upload)(scope, receive, answer.hold)
        return await answer(scope, receive, send)

    async def _pass_on(self, scope: Scope, headers: Headers, body: bytes, receive: Receive, send: Send) -> None:
        if body and is_json(headers):
            if len(body) <= _SMALL_BYTES:
                _check_json(scope, body)
            else:
                await to_thread.run_sync(_check_json, scope, body)
        unread = [{"type": "http.request", "body": body}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        scope["body"] = body
        try:
            await self.app(scope, receive_again, send)
        finally:
            # The server keeps the scope for as long as the connection is idle.
            del scope["body"]
            scope.pop("json", None)
            unread.clear()


async def _arriving(receive: Receive, limit: int, timeout: float) -> AsyncIterator[bytes]:
    """The body's parts. Waiting for them uses up the timeout, and each earns some of it back."""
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


def _check_json(scope: Scope, body: bytes) -> None:
    if _is_too_deep(body):
        detail = f"The JSON is nested more than {MAX_JSON_DEPTH} levels deep. Flatten it."
        raise Refusal(ErrorCode.JSON_TOO_DEEP, detail)
    if is_upload(scope):
        return
    try:
        scope["json"] = json.loads(body.decode("utf-8-sig"), object_pairs_hook=_without_repeats)
        if b"\\u" in body:
            # Half a surrogate pair parses, but can be neither stored nor quoted back.
            json.dumps(scope["json"], ensure_ascii=False).encode()
    except UnicodeError:
        raise Refusal(ErrorCode.INVALID_JSON, "The body is not valid Unicode. Send JSON in UTF-8.") from None
    except json.JSONDecodeError as error:
        raise Refusal(ErrorCode.INVALID_JSON, f"The body is not valid JSON. {error}.") from None
    except ValueError:
        raise Refusal(ErrorCode.INVALID_JSON, "A number in the body has thousands of digits. Shorten it.") from None


def _is_too_deep(body: bytes) -> bool:
    if body.count(b"[") + body.count(b"{") <= MAX_JSON_DEPTH:
        return False
    # Cutting the strings out with a pattern would take 200 bytes for each.
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_BRACKETS.replace(b'"', b"")), np.uint8)
    outside = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    steps = np.frombuffer(outside.tobytes().translate(_DEPTH_STEPS, _NOT_BRACKETS), np.int8)
    # Steps are of one, so the depth passes the limit before 8 bits can wrap.
    return bool(steps.cumsum(dtype=np.int8).max(initial=0) > MAX_JSON_DEPTH)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise Refusal(ErrorCode.INVALID_JSON, f"The field {name[:100]!r} is given twice in one object. Keep one.")
    return members
