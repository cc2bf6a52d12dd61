"""HEAD, on every route that takes GET."""

from starlette.types import ASGIApp, Receive, Scope, Send


class HeadMiddleware:
    """Has it answered as a GET. The server, whose own scope must go on saying HEAD, leaves out the body."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self.app(scope, receive, send)
        as_get = {**scope, "method": "GET"}
        try:
            return await self.app(as_get, receive, send)
        finally:
            # The log wants the route and the key's name.
            scope.update(as_get, method="HEAD")
