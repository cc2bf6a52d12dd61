"""Adds to the OpenAPI document what the middleware does for every route, and what client generators need."""

import json
import re
from collections.abc import Mapping
from typing import Any

from degreedesk.errors import ErrorCode
from degreedesk.schemas.problems import Problem
from degreedesk.service.http import csv
from degreedesk.service.http.middleware import idempotency
from degreedesk.service.http.middleware.access import HEALTH_PATHS, changes_nothing
from degreedesk.service.http.problems import problems
from degreedesk.warnings import WarningCode

DESCRIPTION = """\
Prices temperature derivatives. Create a **station** and upload its observations, **calibrate** a model to them, then
ask for **quotes** on the parameter set.

Dates are ISO, and both ends of a period are included. Model parameters and states are in Celsius and days. Unknown
fields, NaN and infinity are refused. Errors are `application/problem+json`. Heavy work answers 202 with a **job**.
If the service has API keys, enter one under **Authorize**. A key with the role `read` gets 403 for any change.

The examples use `stn_demo`, `par_demo` and `bok_demo`, which exist if the service was started with `--demo`. Otherwise
put in your own ids. The schemas `ErrorCode` and `WarningCode` list the codes.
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
_SCHEMAS = "#/components/schemas/"
_NOT_FOR_CSV = ("format", "limit", "cursor")


def complete(document: dict[str, Any], *, needs_key: bool) -> None:
    schemas = document["components"]["schemas"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    problem = Problem.model_json_schema(ref_template=_SCHEMAS + "{model}", mode="serialization")
    schemas.update(problem.pop("$defs"), Problem=problem)
    _list_codes(schemas, "Problem", "ErrorCode", {code: f"({code.status}) {code.meaning}" for code in ErrorCode})
    meanings = {code: f"({code.severity}) {code.meaning}" for code in WarningCode}
    _list_codes(schemas, "NoticeOut", "WarningCode", meanings)
    for name in _sent_schemas(document):
        _put_defaults_in_words(schemas[name])
    document["components"]["securitySchemes"] = {
        "ApiKey": {"type": "http", "scheme": "bearer", "description": "An API key, with the role `read` or `write`."}
    }
    for path, operations in document["paths"].items():
        if path not in HEALTH_PATHS:
            for method, operation in operations.items():
                writes = not changes_nothing(method.upper(), path)
                _complete_operation(operation, method, writes)
                if path.endswith(csv.SUFFIX):
                    operation["parameters"] = [
                        each for each in operation["parameters"] if each["name"] not in _NOT_FOR_CSV
                    ]
                operation["x-role"] = "write" if writes else "read"
                if writes:
                    operation["description"] = f"{operation.get('description', '')}\n\n{_NEEDS_WRITE}".lstrip()
                operation["security"] = [{"ApiKey": []}] if needs_key else [{}, {"ApiKey": []}]


def _list_codes(schemas: dict[str, Any], holder: str, name: str, meanings: Mapping[Any, str]) -> None:
    """The field takes any other text too, or a generated client would fail on the first code of a later release."""
    lines = ["A later release may add to these.", "", *(f"- `{code}` {text}" for code, text in meanings.items())]
    schemas[name] = {"title": name, "type": "string", "enum": sorted(meanings), "description": "\n".join(lines)}
    field = schemas[holder]["properties"]["code"]
    field["anyOf"] = [{"$ref": _SCHEMAS + name}, {"type": field.pop("type")}]


def _sent_schemas(document: dict[str, Any]) -> set[str]:
    """The names of those that a request's body can hold, at any depth."""
    found: set[str] = set()
    parts = [operation.get("requestBody") for path in document["paths"].values() for operation in path.values()]
    while names := set(re.findall(rf'"{_SCHEMAS}([^"]+)"', json.dumps(parts))) - found:
        found |= names
        parts = [document["components"]["schemas"][name] for name in names]
    return found


def _put_defaults_in_words(schema: dict[str, Any]) -> None:
    """openapi-typescript takes a field with a `default` to be always there, and so makes a request spell it out."""
    for field in schema.get("properties", {}).values():
        if "default" in field:
            stated = f"Default: `{json.dumps(field.pop('default'))}`."
            field["description"] = f"{field.get('description', '')} {stated}".lstrip()


def _complete_operation(operation: dict[str, Any], method: str, writes: bool) -> None:
    responses = operation["responses"]
    refusals = [401, 403, 422, 429, 503]
    if writes:
        refusals.append(409)
    if method in ("post", "put", "patch"):
        refusals += [408, 413, 415]
    if method == "post" and writes:
        operation.setdefault("parameters", []).append(_IDEMPOTENCY_KEY)
    if any(parameter["in"] == "path" for parameter in operation.get("parameters", ())):
        refusals.append(404)
    for status in responses.keys() & {"201", "202"}:
        responses[status].setdefault("headers", {"Location": _LOCATION})
    responses.pop("422", None)
    common = {str(status): response for status, response in problems(*refusals).items()}
    operation["responses"] = dict(sorted((common | responses).items()))
    for status in ("429", "503"):
        operation["responses"][status]["headers"] = {"Retry-After": _RETRY_AFTER}
