"""One transaction a request, committed before the answer leaves."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from anyio import to_thread
from fastapi import Depends, Request, Response
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.db import Sessions
from app.errors import UnavailableError
from app.http import idempotency
from app.http.idempotency import KeyedRequest
from app.http.middleware.body import is_upload

# Fewer than the 40 threads that run routes, so that a request holding a lock always finds one to commit on.
CONCURRENT_REQUESTS = 16
# Reading a large file takes seconds and much memory.
_CONCURRENT_UPLOADS = 2
_PATIENCE_SECONDS = 30


class TransactionMiddleware:
    """Holds the answer back until the commit is durable. A slow client therefore holds no connection or lock."""

    def __init__(self, app: ASGIApp, sessions: Sessions) -> None:
        self.app = app
        self.sessions = sessions
        self.requests = asyncio.Semaphore(CONCURRENT_REQUESTS - _CONCURRENT_UPLOADS)
        self.uploads = asyncio.Semaphore(_CONCURRENT_UPLOADS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith("/v1/"):
            return await self.app(scope, receive, send)
        async with _turn(self.uploads if is_upload(scope) else self.requests):
            session = scope["db"] = self.sessions()
            try:
                answer = await self._answer(scope, receive, session)
            finally:
                if session.in_transaction():
                    await to_thread.run_sync(session.close)
        if isinstance(answer, Response):
            return await answer(scope, receive, send)
        for message in answer:
            await send(message)
        return None

    async def _answer(self, scope: Scope, receive: Receive, session: Session) -> list[Message] | Response:
        keyed = None
        if scope["method"] == "POST" and idempotency.HEADER in (headers := Headers(scope=scope)):
            keyed = await to_thread.run_sync(KeyedRequest.of, scope, headers)
            if replay := await to_thread.run_sync(keyed.replay, session):
                return replay

        answer: list[Message] = []

        async def hold(message: Message) -> None:
            answer.append(message)

        await self.app(scope, receive, hold)
        if not answer or answer[0]["status"] >= 300:
            return answer
        return await to_thread.run_sync(_commit, session, keyed, answer)


def _commit(session: Session, keyed: KeyedRequest | None, answer: list[Message]) -> list[Message] | Response:
    if keyed:
        keyed.remember(session, answer)
    try:
        session.commit()
    except IntegrityError:
        session.rollback()
        # A twin of this request committed first. Ours is undone, and both get its answer.
        if keyed and (replay := keyed.replay(session)):
            return replay
        raise
    return answer


@asynccontextmanager
async def _turn(places: asyncio.Semaphore) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            await places.acquire()
    except TimeoutError:
        raise UnavailableError("overloaded", "Too many requests are waiting. Try again shortly.") from None
    try:
        yield
    finally:
        places.release()


async def _session(request: Request) -> Session:
    return request.scope["db"]


SessionDep = Annotated[Session, Depends(_session)]
"""The request's session: committed if the answer is a success, rolled back otherwise."""
