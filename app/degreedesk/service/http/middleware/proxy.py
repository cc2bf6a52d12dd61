"""A proxy's path prefix. It comes off here and goes back on here, so nothing checks or stores a path that has it."""

from contextvars import ContextVar

from starlette.datastructures import URL, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_prefix: ContextVar[str] = ContextVar("prefix", default="")


def public_path(path: str) -> str:
    """One of the service's paths, as the client of this request must write it."""
    return _prefix.get() + path


class ProxyMiddleware:
    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app = app
        self.prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        # Some proxies strip it, and some do not.
        if self.prefix and f"{scope['path']}/".startswith(f"{self.prefix}/"):
            scope["path"] = scope["path"].removeprefix(self.prefix) or "/"
            scope["raw_path"] = scope["raw_path"].removeprefix(self.prefix.encode()) or b"/"

        async def send_relocated(message: Message) -> None:
            if message["type"] == "http.response.start" and "location" in (headers := MutableHeaders(scope=message)):
                # The router's redirects name a scheme and a host, and only the client knows the right ones.
                headers["location"] = self.prefix + str(URL(headers["location"]).replace(scheme="", netloc=""))
            await send(message)

        with_prefix = _prefix.set(self.prefix)
        try:
            return await self.app(scope, receive, send_relocated)
        finally:
            _prefix.reset(with_prefix)
