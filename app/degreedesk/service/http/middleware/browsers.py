"""What browsers and caches may do with an answer."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

# An answer is taken to be data unless its route says otherwise, as the pages do.
_DEFAULTS = {
    b"cache-control": b"no-store",
    b"content-security-policy": b"default-src 'none'; frame-ancestors 'none'",
    b"x-content-type-options": b"nosniff",
}
# A browser may keep a script, but must ask each time: one that mixed two releases could mislabel a figure.
_OF_A_FILE = _DEFAULTS | {b"cache-control": b"no-cache"}


class BrowserMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_defaults(message: Message) -> None:
            if message["type"] == "http.response.start":
                given = dict(message["headers"])
                defaults = _OF_A_FILE if b"etag" in given else _DEFAULTS
                missing = (header for header in defaults.items() if header[0] not in given)
                message["headers"] = [*message["headers"], *missing]
            await send(message)

        await self.app(scope, receive, send_with_defaults)
