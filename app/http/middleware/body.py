"""Reads a request's body within the limits, before any route or connection is taken up with it."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np
from anyio import to_thread
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.errors import InvalidError, TooLargeError
from app.settings import Settings

MAX_JSON_DEPTH = 32
_UPLOAD_PATH = re.compile(r"/v1/stations/[^/]+/observations")
_JSON_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DEPTH_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
# A larger body is checked off the event loop.
_SMALL_BYTES = 16_384


def is_upload(scope: Scope) -> bool:
    return scope["method"] == "POST" and _UPLOAD_PATH.fullmatch(scope["path"]) is not None


def is_json(headers: Headers) -> bool:
    return headers.get("content-type", "").partition(";")[0].strip().lower().endswith(("/json", "+json"))


class BodyMiddleware:
    """Leaves the bytes in scope["body"] and, but for an upload, their parsed JSON in scope["json"]."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] not in ("POST", "PUT", "PATCH"):
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        limit = self.settings.max_upload_bytes if is_upload(scope) else self.settings.max_body_bytes
        body = scope["body"] = await _read(receive, int(headers.get("content-length", 0)), limit)
        if body is None:
            return None
        if body and is_json(headers):
            if len(body) <= _SMALL_BYTES:
                _check_json(scope, body)
            else:
                await to_thread.run_sync(_check_json, scope, body)
        unread = [{"type": "http.request", "body": body}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        return await self.app(scope, receive_again, send)


async def _read(receive: Receive, declared: int, limit: int) -> bytes | None:
    """The whole body, or None if the client went away before the end of it."""
    parts, size = [], 0
    while max(declared, size) <= limit:
        message = await receive()
        if message["type"] == "http.disconnect":
            return None
        parts.append(message.get("body", b""))
        size += len(parts[-1])
        if size <= limit and not message.get("more_body"):
            return b"".join(parts)
    detail = f"The body is over this route's limit of {limit:,} bytes. Send less; compress or split a station file."
    raise TooLargeError("body_too_large", detail)


def _check_json(scope: Scope, body: bytes) -> None:
    if _is_too_deep(body):
        raise InvalidError("json_too_deep", f"The JSON is nested more than {MAX_JSON_DEPTH} levels deep. Flatten it.")
    if is_upload(scope):
        return
    try:
        scope["json"] = json.loads(body.decode("utf-8-sig"), object_pairs_hook=_without_repeats)
        if b"\\u" in body:
            # Half a surrogate pair parses, but can be neither stored nor quoted back.
            json.dumps(scope["json"], ensure_ascii=False).encode()
    except UnicodeError:
        raise InvalidError("invalid_json", "The body is not valid Unicode. Send JSON in UTF-8.") from None
    except json.JSONDecodeError as error:
        raise InvalidError("invalid_json", f"The body is not valid JSON. {error}.") from None
    except ValueError:
        raise InvalidError("invalid_json", "A number in the body has thousands of digits. Shorten it.") from None


def _is_too_deep(body: bytes) -> bool:
    if body.count(b"[") + body.count(b"{") <= MAX_JSON_DEPTH:
        return False
    steps = np.frombuffer(_JSON_STRING.sub(b"", body).translate(_DEPTH_STEPS, _NOT_BRACKETS), np.int8)
    # Steps are of one, so the depth passes the limit before 8 bits can wrap.
    return bool(steps.cumsum(dtype=np.int8).max(initial=0) > MAX_JSON_DEPTH)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise InvalidError("invalid_json", f"The field {name[:100]!r} is given twice in one object. Keep one.")
    return members
