"""What browsers and caches may do with an answer."""

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# An answer is taken to be data unless its route says otherwise, as the pages do.
_POLICY = "default-src 'none'; frame-ancestors 'none'"


class BrowserMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_defaults(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # A script may be kept, but must be asked for each time: mixing two releases could mislabel a figure.
                headers["cache-control"] = "no-cache" if "etag" in headers else "no-store"
                headers["x-content-type-options"] = "nosniff"
                headers.setdefault("content-security-policy", _POLICY)
            await send(message)

        await self.app(scope, receive, send_with_defaults)
