"""Idempotency-Key: an answer is stored in the same transaction as what it created, and replayed to a retry."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import String, delete
from sqlalchemy.orm import Mapped, Session, mapped_column
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import Message, Scope

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.db import Base, utc_now
from degreedesk.service.http.middleware.body import has_json, parse_json

HEADER = "Idempotency-Key"
REPLAY_HEADER = "Idempotent-Replayed"
KEY_PATTERN = r"^[!-~]([ -~]{0,253}[!-~])?$"
_KEPT_FOR = timedelta(hours=24)


class StoredAnswer(Base):
    __tablename__ = "idempotency_keys"

    key: Mapped[str] = mapped_column(String(64), primary_key=True)
    fingerprint: Mapped[str] = mapped_column(String(64))
    status: Mapped[int]
    headers: Mapped[dict[str, Any]]
    body: Mapped[bytes]
    created_at: Mapped[datetime] = mapped_column(index=True, default=utc_now)


@dataclass(frozen=True)
class KeyedRequest:
    key: str
    fingerprint: str

    @classmethod
    def of(cls, scope: Scope, headers: Headers) -> "KeyedRequest":
        key = headers[HEADER]
        if not re.fullmatch(KEY_PATTERN, key):
            detail = f"The {HEADER} must be 1 to 255 ASCII characters. A random UUID serves well."
            raise Refusal(ErrorCode.INVALID_IDEMPOTENCY_KEY, detail, HEADER)
        # Each API key has its own idempotency keys, so that two clients cannot be given each other's answers.
        return cls(
            _digest([scope.get("key_digest", b"")], [key.encode()]),
            _digest([scope["path"].encode()], [scope["query_string"]], _content(scope, headers)),
        )

    def replay(self, session: Session) -> Response | None:
        stored = session.get(StoredAnswer, self.key)
        if stored is None:
            return None
        if stored.fingerprint != self.fingerprint:
            detail = f"This {HEADER} was used for a different request. Give each new request a new key."
            raise Refusal(ErrorCode.IDEMPOTENCY_KEY_REUSED, detail, HEADER)
        return Response(stored.body, stored.status, stored.headers | {REPLAY_HEADER: "true"})

    def remember(self, session: Session, answer: list[Message]) -> None:
        start, *parts = answer
        session.add(
            StoredAnswer(
                key=self.key,
                fingerprint=self.fingerprint,
                status=start["status"],
                headers=dict(Headers(raw=start["headers"])),
                body=b"".join(part.get("body", b"") for part in parts),
            )
        )


def forget_old_keys(session: Session) -> None:
    session.execute(delete(StoredAnswer).where(StoredAnswer.created_at < utc_now() - _KEPT_FOR))


def _content(scope: Scope, headers: Headers) -> Iterator[bytes | memoryview]:
    """The body, less what a client may write differently on a retry: JSON's layout and the multipart boundary."""
    if has_json(scope):
        yield json.dumps(parse_json(scope["body"]), sort_keys=True).encode()
        return
    # In views, since a copy of an upload is large.
    body, start = memoryview(scope["body"]), 0
    if boundary := re.search(r'boundary="?([^";]+)', headers.get("content-type", "")):
        mark = b"--" + boundary[1].encode("latin-1")
        while (found := scope["body"].find(mark, start)) >= 0:
            yield body[start : found + len(b"--")]
            start = found + len(mark)
    yield body[start:]


def _digest(*parts: Iterable[bytes | memoryview]) -> str:
    """Each part comes in pieces, and how it is cut makes no difference."""
    whole = hashlib.sha256()
    for part in parts:
        inner = hashlib.sha256()
        for piece in part:
            inner.update(piece)
        whole.update(inner.digest())
    return whole.hexdigest()
