"""Adds to the OpenAPI document what the middleware does for every route."""

from typing import Any

from app import errors
from app.http import idempotency
from app.http.middleware.access import HEALTH_PATHS

DESCRIPTION = """\
Prices temperature derivatives. Create a **station** and upload its observations, **calibrate** a model to them, then
ask for **quotes** on the parameter set.

Dates are ISO, and both ends of a period are included. Model parameters and states are in Celsius and days. Unknown
fields, NaN and infinity are refused. Errors are `application/problem+json`. Heavy work answers 202 with a **job**.
If the service has API keys, enter one under **Authorize**.
"""

_IDEMPOTENCY_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": "Makes a retry safe. For 24 hours, the same request with the same key gets the first successful "
    "answer again, and a different one is refused.",
    "schema": {"type": "string", "pattern": idempotency.KEY_PATTERN},
}
_LOCATION = {"description": "Where to read what was created.", "schema": {"type": "string"}}


def complete(document: dict[str, Any], *, needs_key: bool) -> None:
    schemas = document["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    problem = errors.Problem.model_json_schema(ref_template="#/components/schemas/{model}", mode="serialization")
    schemas.update(problem.pop("$defs"), Problem=problem)
    document["components"]["securitySchemes"] = {
        "ApiKey": {"type": "http", "scheme": "bearer", "description": "One of the service's DEGREEDESK_API_KEYS."}
    }
    for path, operations in document["paths"].items():
        if path not in HEALTH_PATHS:
            for method, operation in operations.items():
                _complete_operation(operation, method)
                operation["security"] = [{"ApiKey": []}] if needs_key else [{}, {"ApiKey": []}]


def _complete_operation(operation: dict[str, Any], method: str) -> None:
    responses = operation["responses"]
    refusals: list[type[errors.ServiceError]] = [errors.UnauthorizedError, errors.ForbiddenError]
    refusals += [errors.InvalidError, errors.UnavailableError]
    if method != "get":
        refusals.append(errors.ConflictError)
    if method in ("post", "put", "patch"):
        refusals += [errors.TooLargeError, errors.UnsupportedMediaError]
    if method == "post":
        operation.setdefault("parameters", []).append(_IDEMPOTENCY_KEY)
    if any(parameter["in"] == "path" for parameter in operation.get("parameters", ())):
        refusals.append(errors.NotFoundError)
    for status in responses.keys() & {"201", "202"}:
        responses[status].setdefault("headers", {"Location": _LOCATION})
    responses.pop("422", None)
    common = {str(status): response for status, response in errors.problems(*refusals).items()}
    operation["responses"] = dict(sorted((common | responses).items()))
