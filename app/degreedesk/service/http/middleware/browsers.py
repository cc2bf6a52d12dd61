"""What browsers and caches may do with an answer."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

# An answer is taken to be data unless its route says otherwise, as the pages and their scripts do.
_DEFAULTS = {
    b"cache-control": b"no-store",
    b"content-security-policy": b"default-src 'none'; frame-ancestors 'none'",
    b"x-content-type-options": b"nosniff",
}


class BrowserMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_defaults(message: Message) -> None:
            if message["type"] == "http.response.start":
                given = dict(message["headers"])
                missing = (header for header in _DEFAULTS.items() if header[0] not in given)
                message["headers"] = [*message["headers"], *missing]
            await send(message)

        await self.app(scope, receive, send_with_defaults)
