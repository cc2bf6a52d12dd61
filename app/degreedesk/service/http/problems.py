"""Turns exceptions into problem responses."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm.exc import ObjectDeletedError, StaleDataError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import compile_path
from starlette.types import ASGIApp, Receive, Scope, Send

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.schemas.problems import PROBLEM_MEDIA_TYPE, Problem, invalid_fields
from degreedesk.service.db import OUTAGES

log = logging.getLogger(__name__)

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    408: {"Connection": "close"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "2"},
}
_DESCRIPTIONS = {
    401: "The API key is missing or wrong.",
    403: "The key may only read, or the request names a host or comes from a page that this service does not serve.",
    404: "Nothing has that id.",
    408: "The request took too long to arrive.",
    409: "The request is at odds with what is stored.",
    413: "The body is over a size limit.",
    415: "The body is of a kind that the route does not read.",
    422: "The request cannot be honoured as it stands; `detail` and `errors` say why.",
    429: "Too many jobs are waiting, or too many requests were sent this minute. Try again after `Retry-After`.",
    503: "The database cannot be reached, or the service is overloaded. Try again shortly.",
}


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """OpenAPI `responses` for a route's own refusals. Those that any route can give, 422 among them, are added."""
    content = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _DESCRIPTIONS[status], "content": content} for status in statuses}


def overloaded() -> Refusal:
    return Refusal(ErrorCode.OVERLOADED, "Too many requests are waiting. Try again shortly.")


class RateLimited(Refusal):
    def __init__(self, limit: int, seconds: int) -> None:
        super().__init__(
            ErrorCode.RATE_LIMITED, f"The limit of {limit:,} requests a minute is reached. Wait {seconds} s."
        )
        self.headers = {"Retry-After": str(seconds)}


class ProblemMiddleware:
    """Answers for whatever is raised beneath it, by routes and by other middleware alike."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await self.app(scope, receive, send)
        except Exception as error:
            if scope["type"] != "http" or isinstance(error, ClientDisconnect):
                raise
            refusal = _refusal(error)
            # Its frames hold an upload's files, and the thread that raised it may keep it a while longer.
            error.__traceback__ = None
            await _response(refusal)(scope, receive, send)


def replace_default_handlers(app: FastAPI) -> None:
    """FastAPI answers these two itself, in a form of its own, before any middleware sees them."""

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        return _response(_invalid_request(error))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        if error.status_code == HTTPStatus.NOT_FOUND:
            return _response(Refusal(ErrorCode.NOT_FOUND, "There is no such route. The routes are listed at /docs."))
        if error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            allowed = _methods(app, request.scope["path"]) or (error.headers or {}).get("Allow", "GET")
            return _response(
                Refusal(ErrorCode.METHOD_NOT_ALLOWED, f"This route takes only {allowed}."), {"Allow": allowed}
            )
        return _response(Refusal(ErrorCode.INVALID_REQUEST, error.detail))


def _methods(app: FastAPI, path: str) -> str:
    # Starlette names only the methods of the first route that matches.
    routes = app.openapi()["paths"]
    matches = (routes[template] for template in routes if compile_path(template)[0].match(path))
    methods = {*next(matches, ())}
    return ", ".join(sorted(methods | {"head"} if "get" in methods else methods)).upper()


def _response(refusal: Refusal, headers: Mapping[str, str] | None = None) -> Response:
    status = refusal.code.status
    headers = headers or (refusal.headers if isinstance(refusal, RateLimited) else _HEADERS.get(status))
    return Response(Problem.of(refusal).model_dump_json(), status, headers, PROBLEM_MEDIA_TYPE)


def _refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, OUTAGES):
        log.error("the database is unavailable", extra={"cause": str(error)})
        detail = "The database is not answering, or cannot store anything just now. Try again shortly."
        return Refusal(ErrorCode.DATABASE_UNAVAILABLE, detail)
    if isinstance(error, IntegrityError):
        log.warning("a constraint refused a change", extra={"cause": str(error)})
        detail = "Another request changed what this one relies on. Read it again, then retry."
        return Refusal(ErrorCode.CONFLICT, detail)
    if isinstance(error, ObjectDeletedError | StaleDataError):
        return Refusal(ErrorCode.DELETED_MEANWHILE, "Something that this reads has just been deleted. Send it again.")
    if isinstance(error, MemoryError):
        log.error("there is no memory left for a request")
        return Refusal(ErrorCode.OVERLOADED, "The service has no memory to spare just now. Try again shortly.")
    log.error("unexpected error", exc_info=error)
    return Refusal(ErrorCode.INTERNAL_ERROR, "The service met a fault. Its log has it, by this answer's X-Request-ID.")


def _invalid_request(error: RequestValidationError) -> Refusal:
    if isinstance(error.body, bytes):
        detail = "The body must be JSON. Send it with the header `Content-Type: application/json`."
        return Refusal(ErrorCode.UNSUPPORTED_MEDIA_TYPE, detail)
    return invalid_fields(error.errors(), error.body)
