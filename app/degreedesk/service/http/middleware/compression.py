"""Gzip, for answers large enough to gain by it."""

from starlette.datastructures import Headers
from starlette.middleware.gzip import GZipResponder, IdentityResponder
from starlette.types import ASGIApp, Receive, Scope, Send

from degreedesk.service.http.lists import weights

# What is smaller, as a quote is, fits the packets that TCP sends without waiting.
MIN_COMPRESSED_BYTES = 14_000
_LEVEL = 1


def accepts_gzip(headers: Headers) -> bool:
    accepted = weights(headers, "accept-encoding")
    weight = accepted.get("gzip", accepted.get("*", 0))
    return weight > 0 and weight >= accepted.get("identity", 0)


class CompressionMiddleware:
    """Starlette's own takes `gzip;q=0` for a yes. Its responders set Vary, and give large bodies to a thread."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        # No type is left out, as every large answer is text.
        responder = (
            GZipResponder(self.app, MIN_COMPRESSED_BYTES, _LEVEL, exclude_content_types=())
            if accepts_gzip(Headers(scope=scope))
            else IdentityResponder(self.app, MIN_COMPRESSED_BYTES, exclude_content_types=())
        )
        return await responder(scope, receive, send)
