"""Turns exceptions into problem responses."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import IntegrityError
from starlette.exceptions import HTTPException
from starlette.routing import compile_path
from starlette.types import ASGIApp, Receive, Scope, Send

from app.db import OUTAGES
from app.errors import (
    PROBLEM_MEDIA_TYPE,
    ConflictError,
    FieldError,
    InvalidError,
    Problem,
    ServiceError,
    UnavailableError,
    UnsupportedMediaError,
)
from app.quant.errors import QuantError
from app.schemas import complaint

log = logging.getLogger(__name__)

_MOST_ERRORS = 20
_PLAIN_MESSAGES = {"extra_forbidden": "No such field: check its spelling", "model_attributes_type": "Must be an object"}


class ProblemMiddleware:
    """Answers for whatever is raised beneath it, by routes and by other middleware alike."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await self.app(scope, receive, send)
        except Exception as error:
            if scope["type"] != "http":
                raise
            refusal = _refusal(error)
            # Its frames hold an upload's files, and the thread that raised it may keep it a while longer.
            error.__traceback__ = None
            await _response(refusal.problem(), refusal.headers)(scope, receive, send)


def replace_default_handlers(app: FastAPI) -> None:
    """FastAPI answers these two itself, in a form of its own, before any middleware sees them."""

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        return _response(_invalid_request(error).problem())

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        status, detail, headers = HTTPStatus(error.status_code), error.detail, dict(error.headers or {})
        if status == HTTPStatus.BAD_REQUEST:
            return _response(InvalidError("invalid_request", detail).problem())
        if status == HTTPStatus.NOT_FOUND:
            detail = "There is no such route. The routes are listed at /docs."
        elif status == HTTPStatus.METHOD_NOT_ALLOWED:
            headers["Allow"] = _methods(app, request.scope["path"]) or headers.get("Allow", "GET")
            detail = f"This route takes only {headers['Allow']}."
        problem = Problem(title=status.phrase, status=status, code=status.name.lower(), detail=detail, errors=[])
        return _response(problem, headers)


def _methods(app: FastAPI, path: str) -> str:
    # Starlette names only the methods of the first route that matches.
    routes = app.openapi()["paths"]
    matches = (routes[template] for template in routes if compile_path(template)[0].match(path))
    methods = {*next(matches, ())}
    return ", ".join(sorted(methods | {"head"} if "get" in methods else methods)).upper()


def _response(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    return Response(problem.model_dump_json(), problem.status, headers, PROBLEM_MEDIA_TYPE)


def _refusal(error: Exception) -> ServiceError:
    if isinstance(error, ServiceError):
        return error
    if isinstance(error, QuantError):
        return InvalidError.of(error)
    if isinstance(error, OUTAGES):
        log.error("the database is unavailable", extra={"cause": str(error)})
        detail = "The database is not answering, or cannot store anything just now. Try again shortly."
        return UnavailableError("database_unavailable", detail)
    if isinstance(error, IntegrityError):
        log.warning("a constraint refused a change", extra={"cause": str(error)})
        return ConflictError("conflict", "Another request changed what this one relies on. Read it again, then retry.")
    log.error("unexpected error", exc_info=error)
    return ServiceError("internal_error", "The service met a fault. Its log has it, by this answer's X-Request-ID.")


def _invalid_request(error: RequestValidationError) -> ServiceError:
    if isinstance(error.body, bytes):
        detail = "The body must be JSON. Send it with the header `Content-Type: application/json`."
        return UnsupportedMediaError("unsupported_media_type", detail)
    return invalid_fields(error.errors(), error.body)


def invalid_fields(errors: Sequence[Mapping[str, Any]], body: Any) -> InvalidError:
    """From pydantic's errors, whose paths start with the part of the request that they are in."""
    faults = [_field_error(fault, body) for fault in errors[:_MOST_ERRORS]]
    refusal = InvalidError("invalid_request", " ".join(f"{fault.field}: {fault.message}" for fault in faults))
    refusal.errors = faults
    return refusal


def _field_error(fault: Mapping[str, Any], body: Any) -> FieldError:
    source, *path = fault["loc"]
    context = fault.get("ctx", {})
    if source == "body":
        path = _without_union_tags(path, body, missing=fault["type"] == "missing")
    # A validator of a whole object may say which of its fields it means.
    inner = getattr(context.get("error"), "field", None) or context.get("field") or context.get("discriminator")
    if inner and (name := inner.strip("'").rpartition(".")[2]) not in path[-1:]:
        path.append(name)
    message = _PLAIN_MESSAGES.get(fault["type"]) or complaint(fault)
    return FieldError(field=".".join(map(str, path))[:200] or source, message=message[:500].rstrip(".") + ".")


def _without_union_tags(path: Sequence[str | int], value: Any, missing: bool) -> list[str | int]:
    """Pydantic's path also names the member of each union. Keep only the steps that are in what the client sent."""
    kept = []
    for position, step in enumerate(path, 1):
        if (isinstance(value, dict) and step in value) or (isinstance(value, list) and step in range(len(value))):
            value = value[step]  # type: ignore[index]
            kept.append(step)
        elif position == len(path) and (missing or (isinstance(value, dict) and step not in value.values())):
            kept.append(step)
    return kept
