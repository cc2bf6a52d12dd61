"""One transaction a request, committed before the answer leaves."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from contextvars import ContextVar, copy_context
from functools import wraps
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request, Response
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from degreedesk.quant.numerics.allowance import afresh
from degreedesk.service.db import Sessions
from degreedesk.service.http.middleware import idempotency
from degreedesk.service.http.middleware.access import changes_nothing
from degreedesk.service.http.middleware.body import is_upload
from degreedesk.service.http.middleware.held import HeldAnswer
from degreedesk.service.http.middleware.idempotency import KeyedRequest
from degreedesk.service.http.middleware.turns import GETS, OTHERS, PATIENCE_SECONDS, Turns
from degreedesk.service.http.middleware.uploads import CONCURRENT_UPLOADS
from degreedesk.service.http.places import ThreadPlaces

T = TypeVar("T")

CONCURRENT_REQUESTS = GETS[0] + OTHERS[0] + CONCURRENT_UPLOADS
# A thread for each, so that a request holding a lock always finds one to commit on.
_threads = ThreadPoolExecutor(CONCURRENT_REQUESTS, thread_name_prefix="request")
# What may follow a route on its thread, given its result.
_after_route: ContextVar[Callable[[object], None]] = ContextVar("after_route")


class TransactionMiddleware:
    """Holds the answer back until the commit is durable. A slow client therefore holds no connection or lock."""

    def __init__(self, app: ASGIApp, sessions: Sessions) -> None:
        self.app = app
        self.sessions = sessions
        # While one request waits for Postgres, another can compute.
        abreast = 1 if sessions.kw["bind"].name == "sqlite" else 2
        self.turns = Turns(abreast)
        self.large = ThreadPlaces(2, share=1, patience_seconds=PATIENCE_SECONDS)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith("/v1/"):
            return await self.app(scope, receive, send)
        # An upload has had its turn since its body was read.
        async with nullcontext() if is_upload(scope) else self.turns.one(scope["caller"], scope["method"]):
            session = scope["db"] = self.sessions(info={"created_by": scope.get("key_name")})
            try:
                with afresh(), self.large.if_large(scope["caller"]):
                    answer = await self._answer(scope, receive, session)
            finally:
                if session.in_transaction():
                    await _in_thread(session.close)
        return await answer(scope, receive, send)

    async def _answer(self, scope: Scope, receive: Receive, session: Session) -> ASGIApp:
        keyed, writes = None, not changes_nothing(scope["method"], scope["path"])
        if writes and scope["method"] == "POST" and idempotency.HEADER in (headers := Headers(scope=scope)):
            keyed = await _in_thread(KeyedRequest.of, scope, headers)
            if replay := await _in_thread(keyed.replay, session):
                return replay

        def end_early(result: object) -> None:
            if not writes:
                session.close()
            # Any other result has yet to be written out, which may fail.
            elif not keyed and isinstance(result, Response) and result.status_code < 300:
                session.commit()

        answer = HeldAnswer()
        with_ending = _after_route.set(end_early)
        try:
            await self.app(scope, receive, answer.hold)
        finally:
            _after_route.reset(with_ending)
        if writes and answer.is_success() and (keyed or session.in_transaction()):
            return await _in_thread(_commit, session, keyed, answer)
        return answer


def in_one_thread(route: Callable[..., T]) -> Callable[..., Awaitable[T]]:
    """Runs a route and, where it can, ends the transaction on the same thread, which frees its locks the sooner."""

    @wraps(route)
    async def run(**arguments: Any) -> T:
        def work() -> T:
            result = route(**arguments)
            _after_route.get()(result)
            return result

        return await _in_thread(work)

    return run


def _in_thread(work: Callable[..., T], *arguments: Any) -> Awaitable[T]:
    return asyncio.get_running_loop().run_in_executor(_threads, copy_context().run, work, *arguments)


def _commit(session: Session, keyed: KeyedRequest | None, answer: HeldAnswer) -> ASGIApp:
    if keyed:
        keyed.remember(session, answer.messages)
    try:
        session.commit()
    except IntegrityError:
        session.rollback()
        # A twin of this request committed first. Ours is undone, and both get its answer.
        if keyed and (replay := keyed.replay(session)):
            return replay
        raise
    return answer


async def _session(request: Request) -> Session:
    return request.scope["db"]


SessionDep = Annotated[Session, Depends(_session)]
"""The request's session: committed if the request may change something and succeeds, rolled back otherwise."""
