"""The service's refusals, and the RFC 9457 problem that each becomes."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from http import HTTPStatus
from types import MappingProxyType
from typing import Any, ClassVar

from pydantic import Field

from app.quant.errors import QuantError
from app.schemas import Schema

PROBLEM_MEDIA_TYPE = "application/problem+json"
_WITHOUT_DEMO = (
    "The examples use the demo's ids, which `degreedesk serve --demo` adds. Otherwise put in your own: create a "
    "station, upload its file and calibrate it."
)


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
    headers: Mapping[str, str] = {}

    def __init__(self, code: str, detail: str, field: str | None = None) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.errors = [FieldError(field=field, message=detail)] if field else []

    def problem(self) -> Problem:
        title = HTTPStatus(self.status).phrase
        return Problem(title=title, status=self.status, code=self.code, detail=self.detail, errors=self.errors)


class MalformedError(ServiceError):
    """The request is not HTTP."""

    status = 400


class UnauthorizedError(ServiceError):
    """The API key is missing or wrong."""

    status = 401
    headers = MappingProxyType({"WWW-Authenticate": "Bearer"})


class ForbiddenError(ServiceError):
    """The key may only read, or the request names a host or comes from a page that this service does not serve."""

    status = 403


class NotFoundError(ServiceError):
    """Nothing has that id."""

    status = 404

    def __init__(self, kind: str, id: str, field: str | None = None) -> None:
        """`kind` is in plain words: "parameter set" gives the code `parameter_set_not_found`."""
        code = f"{kind.replace(' ', '_')}_not_found"
        remedy = _WITHOUT_DEMO if id.partition("_")[2].startswith("demo") else "Check the id against the list of them."
        super().__init__(code, f"There is no {kind} with the id {id!r}. {remedy}", field)


class TooSlowError(ServiceError):
    """The request took too long to arrive."""

    status = 408
    headers = MappingProxyType({"Connection": "close"})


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
    """Too many jobs are waiting, or too many requests were sent this minute. Try again after `Retry-After`."""

    status = 429
    headers = MappingProxyType({"Retry-After": "5"})


class RateLimitedError(ServiceError):
    """Too many requests were sent this minute. Try again after `Retry-After`."""

    status = 429

    def __init__(self, limit: int, seconds: int) -> None:
        super().__init__("rate_limited", f"The limit of {limit:,} requests a minute is reached. Wait {seconds} s.")
        self.headers = {"Retry-After": str(seconds)}


class HeadTooLargeError(ServiceError):
    """The URL and the headers are over their size limit."""

    status = 431


class UnavailableError(ServiceError):
    """The database cannot be reached, or the service is overloaded. Try again shortly."""

    status = 503
    headers = MappingProxyType({"Retry-After": "2"})

    @classmethod
    def overloaded(cls) -> "UnavailableError":
        return cls("overloaded", "Too many requests are waiting. Try again shortly.")


class StartError(Exception):
    """Why a process cannot start, and what to do about it."""


@contextmanager
def blaming(subject: str, field_for: Callable[[str], str | None]) -> Iterator[None]:
    """A refusal inside it is about one part of a request, which it then names. `field_for` gives that part's fields."""
    try:
        try:
            yield
        except QuantError as error:
            raise InvalidError.of(error) from None
    except ServiceError as error:
        error.detail, fields = f"{subject}: {error.detail}", (field_for(each.field) for each in error.errors)
        error.errors = [FieldError(field=field, message=error.detail) for field in fields if field]
        raise


def problems(*errors: type[ServiceError]) -> dict[int | str, dict[str, Any]]:
    """OpenAPI `responses` for a route's own refusals. Those that any route can give, 422 among them, are added."""
    content = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {error.status: {"description": error.__doc__, "content": content} for error in errors}
