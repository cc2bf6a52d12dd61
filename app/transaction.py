"""One transaction a request, committed before the answer leaves."""

from typing import Annotated

from anyio import to_thread
from fastapi import Depends, Request
from sqlalchemy.orm import Session
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.db import Sessions


class TransactionMiddleware:
    def __init__(self, app: ASGIApp, sessions: Sessions) -> None:
        self.app = app
        self.sessions = sessions

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        session = scope["db"] = self.sessions()

        async def commit_then_send(message: Message) -> None:
            if message["type"] == "http.response.start" and session.in_transaction():
                await to_thread.run_sync(session.commit if message["status"] < 400 else session.rollback)
            await send(message)

        try:
            return await self.app(scope, receive, commit_then_send)
        finally:
            if session.in_transaction():
                await to_thread.run_sync(session.close)


async def _session(request: Request) -> Session:
    return request.scope["db"]


SessionDep = Annotated[Session, Depends(_session)]
"""The request's session: committed if the answer is a success, rolled back otherwise."""
