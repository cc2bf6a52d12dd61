"""Who may use the service, and how often: API keys or, without them, this machine's own programs and pages."""

import ipaddress
import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.http.access.keys import KeyRing
from degreedesk.service.http.access.rate import RateLimit
from degreedesk.service.settings import Settings

HEALTH_PATHS = ("/healthz", "/readyz")
# The docs and the desk's pages hold no data, and must load before a key can be typed into them.
_PAGES = ("/", "/docs", "/openapi.json", "/favicon.ico")
_PAGE_FOLDERS = ("/desk/", "/static/")
_POSTS_THAT_READ = ("/v1/prices", "/v1/outlooks")
_PORT = re.compile(r":\d*$")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def changes_nothing(method: str, path: str) -> bool:
    """Whether a key with the role `read` may ask for this."""
    return method in ("GET", "HEAD", "OPTIONS") or (method == "POST" and path in _POSTS_THAT_READ)


class AccessMiddleware:
    """Leaves in the scope the `caller`, a key or an address, and a key's `key_name`, `key_digest` and `may_write`."""

    def __init__(self, app: ASGIApp, settings: Settings, keys: KeyRing, rate: RateLimit) -> None:
        self.app = app
        self.keys = keys
        self.rate = rate
        self.needs_key = settings.needs_key
        self.hosts = {_name(host.lower()) for host in settings.allowed_hosts}
        self.origins = set(settings.cors_origins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A probe comes with whatever address the orchestrator gave the container.
        if scope["type"] == "http" and scope["path"] not in HEALTH_PATHS:
            headers = Headers(scope=scope)
            host = headers.get("host", "").lower()
            if self.hosts or not self.needs_key:
                self._check_host(host)
            if not self.needs_key:
                self._check_origin(headers.get("origin"), host)
            if not (scope["path"] in _PAGES or scope["path"].startswith(_PAGE_FOLDERS)):
                if self.needs_key:
                    self._check_key(scope, headers.get("authorization", ""))
                else:
                    self._check_site(headers)
                    scope["caller"] = scope["client"][0] if scope.get("client") else ""
                    self.rate.count(scope["caller"])
        await self.app(scope, receive, send)

    def _check_host(self, host: str) -> None:
        # Stops a web page from reaching the service by pointing its own domain at this machine.
        name = _name(host)
        if not (is_loopback(name) or name in self.hosts or "*" in self.hosts):
            detail = f"The host {name[:100]!r} is not served. Use localhost, or list it in DEGREEDESK_ALLOWED_HOSTS."
            raise Refusal(ErrorCode.FOREIGN_HOST, detail)

    def _check_origin(self, origin: str | None, host: str) -> None:
        if origin is None or origin.lower() in (f"http://{host}", f"https://{host}", *self.origins):
            return
        if "*" not in self.origins:
            detail = f"Pages from {origin[:100]!r} may not use this service. List it in DEGREEDESK_CORS_ORIGINS."
            raise Refusal(ErrorCode.FOREIGN_ORIGIN, detail)

    def _check_site(self, headers: Headers) -> None:
        # An image, a frame or a `no-cors` fetch has no Origin. Only a link that the user follows is let through.
        is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        is_followed = "sec-fetch-user" in headers and headers.get("sec-fetch-dest") == "document"
        if is_foreign and not ("origin" in headers or is_followed or "*" in self.origins):
            detail = "Another site's page may use this service only by CORS, and if DEGREEDESK_CORS_ORIGINS lists it."
            raise Refusal(ErrorCode.FOREIGN_ORIGIN, detail)

    def _check_key(self, scope: Scope, authorization: str) -> None:
        scheme, _, given = authorization.partition(" ")
        if scheme.lower() != "bearer":
            raise Refusal(ErrorCode.MISSING_API_KEY, "Send an API key, as the header `Authorization: Bearer KEY`.")
        key = self.keys.find(given.strip())
        if key is None:
            raise Refusal(ErrorCode.INVALID_API_KEY, "The API key is not known here. Check it, or ask for another.")
        scope.update(caller=key.digest, key_digest=key.digest, key_name=key.name, may_write=key.may_write)
        self.rate.count(key.digest)
        if not (key.may_write or changes_nothing(scope["method"], scope["path"])):
            raise Refusal(ErrorCode.READ_ONLY_KEY, "This API key may only read. Use one with the role `write`.")


def _name(host: str) -> str:
    return _PORT.sub("", host)
