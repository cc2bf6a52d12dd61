"""Who may use the service: API keys or, without them, this machine's own programs and pages."""

import hashlib
import hmac
import ipaddress
import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.errors import ForbiddenError, UnauthorizedError
from app.settings import Settings

HEALTH_PATHS = ("/healthz", "/readyz")
# The docs and the desk page hold no data, and must load before a key can be typed into them.
_PAGES = ("/", "/docs", "/openapi.json", "/favicon.ico")
_ASSETS = "/static/"
_PORT = re.compile(r":\d*$")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class AccessMiddleware:
    """Leaves a digest of the caller's key in scope["caller"]."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.keys = [_digest(key.get_secret_value()) for key in settings.api_keys]
        self.hosts = {_name(host.lower()) for host in settings.allowed_hosts}
        self.origins = set(settings.cors_origins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A probe comes with whatever address the orchestrator gave the container.
        if scope["type"] == "http" and scope["path"] not in HEALTH_PATHS:
            headers = Headers(scope=scope)
            host = headers.get("host", "").lower()
            if self.hosts or not self.keys:
                self._check_host(host)
            if not self.keys:
                self._check_origin(headers.get("origin"), host)
            elif not (scope["path"] in _PAGES or scope["path"].startswith(_ASSETS)):
                scope["caller"] = self._check_key(headers.get("authorization", ""))
        await self.app(scope, receive, send)

    def _check_host(self, host: str) -> None:
        # Stops a web page from reaching the service by pointing its own domain at this machine.
        name = _name(host)
        if not (is_loopback(name) or name in self.hosts or "*" in self.hosts):
            detail = f"The host {name[:100]!r} is not served. Use localhost, or list it in DEGREEDESK_ALLOWED_HOSTS."
            raise ForbiddenError("foreign_host", detail)

    def _check_origin(self, origin: str | None, host: str) -> None:
        if origin is None or origin.lower() in (f"http://{host}", f"https://{host}", *self.origins):
            return
        if "*" not in self.origins:
            detail = f"Pages from {origin[:100]!r} may not use this service. List it in DEGREEDESK_CORS_ORIGINS."
            raise ForbiddenError("foreign_origin", detail)

    def _check_key(self, authorization: str) -> bytes:
        scheme, _, key = authorization.partition(" ")
        if scheme.lower() != "bearer":
            raise UnauthorizedError("missing_api_key", "Send an API key, as the header `Authorization: Bearer KEY`.")
        # Digests have one length and every one is compared, so the time taken says nothing of any key.
        given = _digest(key.strip())
        if not sum(hmac.compare_digest(given, known) for known in self.keys):
            raise UnauthorizedError("invalid_api_key", "The API key is not known here. Check it, or ask for another.")
        return given


def _name(host: str) -> str:
    return _PORT.sub("", host)


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()
