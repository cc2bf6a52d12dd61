"""The service's refusals, and the RFC 9457 problem that each becomes."""

from http import HTTPStatus
from typing import Any, ClassVar

from pydantic import Field

from app.quant.errors import QuantError
from app.schemas import Schema

PROBLEM_MEDIA_TYPE = "application/problem+json"


class FieldError(Schema):
    field: str = Field(
        description="Dotted path of the body field, or the name of the parameter or header, at fault. "
        "Items of a list are counted from 0.",
        examples=["contract.payoff.limit"],
    )
    message: str = Field(description="What is wrong with it.")


class Problem(Schema):
    """An error, as RFC 9457 describes."""

    type: str = Field(default="about:blank", description="Always `about:blank`: `code` tells problems apart.")
    title: str = Field(description="The name of the HTTP status.")
    status: int = Field(description="The HTTP status.")
    code: str = Field(description="A stable name for the cause, for programs.", examples=["invalid_request"])
    detail: str = Field(description="The cause and the remedy, for people.")
    errors: list[FieldError] = Field(description="The fields at fault; empty if the cause lies in no one field.")


class ServiceError(Exception):
    """A refusal with a stable `code`, a `detail` naming cause and remedy, and the `field` at fault if there is one."""

    status: ClassVar[int] = 500
    headers: ClassVar[dict[str, str]] = {}

    def __init__(self, code: str, detail: str, field: str | None = None) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.errors = [FieldError(field=field, message=detail)] if field else []

    def problem(self) -> Problem:
        title = HTTPStatus(self.status).phrase
        return Problem(title=title, status=self.status, code=self.code, detail=self.detail, errors=self.errors)


class UnauthorizedError(ServiceError):
    """The API key is missing or wrong."""

    status = 401
    headers: ClassVar = {"WWW-Authenticate": "Bearer"}


class ForbiddenError(ServiceError):
    """The request names a host, or comes from a web page, that this service does not serve."""

    status = 403


class NotFoundError(ServiceError):
    """Nothing has that id."""

    status = 404

    def __init__(self, kind: str, id: str, field: str | None = None) -> None:
        """`kind` is in plain words: "parameter set" gives the code `parameter_set_not_found`."""
        code = f"{kind.replace(' ', '_')}_not_found"
        super().__init__(code, f"There is no {kind} with the id {id!r}. Check the id against the list of them.", field)


class ConflictError(ServiceError):
    """The request is at odds with what is stored."""

    status = 409


class TooLargeError(ServiceError):
    """The body is over a size limit."""

    status = 413


class UnsupportedMediaError(ServiceError):
    """The body is of a kind that the route does not read."""

    status = 415


class InvalidError(ServiceError):
    """The request cannot be honoured as it stands; `detail` and `errors` say why."""

    status = 422

    @classmethod
    def of(cls, error: QuantError) -> "InvalidError":
        return cls(error.code, str(error), error.field)


class BusyError(ServiceError):
    """Too many jobs are waiting. Try again later."""

    status = 429
    headers: ClassVar = {"Retry-After": "5"}


class UnavailableError(ServiceError):
    """The database cannot be reached, or the service is overloaded. Try again shortly."""

    status = 503
    headers: ClassVar = {"Retry-After": "2"}


class StartError(Exception):
    """Why a process cannot start, and what to do about it."""


def problems(*errors: type[ServiceError]) -> dict[int | str, dict[str, Any]]:
    """OpenAPI `responses` for a route's own refusals. Those that any route can give, 422 among them, are added."""
    content = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {error.status: {"description": error.__doc__, "content": content} for error in errors}
