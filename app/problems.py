"""Turns exceptions into problem responses."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError

from app.errors import PROBLEM_MEDIA_TYPE, FieldError, InvalidError, ServiceError
from app.quant.errors import QuantError


def problem_response(error: ServiceError) -> Response:
    return Response(error.problem().model_dump_json(), error.status, error.headers, PROBLEM_MEDIA_TYPE)


async def _handle(request: Request, error: Exception) -> Response:
    if isinstance(error, QuantError):
        error = InvalidError.of(error)
    elif isinstance(error, RequestValidationError):
        faults = [FieldError(field=".".join(map(str, e["loc"][1:])), message=e["msg"]) for e in error.errors()]
        error = InvalidError("invalid_request", "; ".join(f"{fault.field}: {fault.message}" for fault in faults))
        error.errors = faults
    assert isinstance(error, ServiceError)
    return problem_response(error)


def handle_errors(app: FastAPI) -> None:
    for kind in (ServiceError, QuantError, RequestValidationError):
        app.add_exception_handler(kind, _handle)
