"""Adds to the OpenAPI document what the middleware does for every route."""

from typing import Any

from app import errors
from app.http import idempotency
from app.http.middleware.access import HEALTH_PATHS, changes_nothing

DESCRIPTION = """\
Prices temperature derivatives. Create a **station** and upload its observations, **calibrate** a model to them, then
ask for **quotes** on the parameter set.

Dates are ISO, and both ends of a period are included. Model parameters and states are in Celsius and days. Unknown
fields, NaN and infinity are refused. Errors are `application/problem+json`. Heavy work answers 202 with a **job**.
If the service has API keys, enter one under **Authorize**. A key with the role `read` gets 403 for any change.
"""

_IDEMPOTENCY_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": "Makes a retry safe. For 24 hours, the same request with the same key gets the first successful "
    "answer again, and a different one is refused.",
    "schema": {"type": "string", "pattern": idempotency.KEY_PATTERN},
}
_NEEDS_WRITE = "An API key needs the role `write` for this."
_LOCATION = {"description": "Where to read what was created.", "schema": {"type": "string"}}
_RETRY_AFTER = {"description": "Seconds to wait.", "schema": {"type": "integer"}}


def complete(document: dict[str, Any], *, needs_key: bool) -> None:
    schemas = document["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    problem = errors.Problem.model_json_schema(ref_template="#/components/schemas/{model}", mode="serialization")
    schemas.update(problem.pop("$defs"), Problem=problem)
    document["components"]["securitySchemes"] = {
        "ApiKey": {"type": "http", "scheme": "bearer", "description": "An API key, with the role `read` or `write`."}
    }
    for path, operations in document["paths"].items():
        if path not in HEALTH_PATHS:
            for method, operation in operations.items():
                writes = not changes_nothing(method.upper(), path)
                _complete_operation(operation, method, writes)
                operation["x-role"] = "write" if writes else "read"
                if writes:
                    operation["description"] = f"{operation.get('description', '')}\n\n{_NEEDS_WRITE}".lstrip()
                operation["security"] = [{"ApiKey": []}] if needs_key else [{}, {"ApiKey": []}]


def _complete_operation(operation: dict[str, Any], method: str, writes: bool) -> None:
    responses = operation["responses"]
    refusals: list[type[errors.ServiceError]] = [errors.UnauthorizedError, errors.ForbiddenError]
    refusals += [errors.InvalidError, errors.RateLimitedError, errors.UnavailableError]
    if writes:
        refusals.append(errors.ConflictError)
    if method in ("post", "put", "patch"):
        refusals += [errors.TooSlowError, errors.TooLargeError, errors.UnsupportedMediaError]
    if method == "post" and writes:
        operation.setdefault("parameters", []).append(_IDEMPOTENCY_KEY)
    if any(parameter["in"] == "path" for parameter in operation.get("parameters", ())):
        refusals.append(errors.NotFoundError)
    for status in responses.keys() & {"201", "202"}:
        responses[status].setdefault("headers", {"Location": _LOCATION})
    responses.pop("422", None)
    common = {str(status): response for status, response in errors.problems(*refusals).items()}
    operation["responses"] = dict(sorted((common | responses).items()))
    for status in ("429", "503"):
        operation["responses"][status]["headers"] = {"Retry-After": _RETRY_AFTER}
