"""The body of a route that takes files. The route reads it itself, so FastAPI can neither parse nor describe it."""

from typing import Any

from fastapi import Request

from degreedesk.ingest.formats.archives import File
from degreedesk.schemas.base import Schema
from degreedesk.service.stations.routes.multipart import files_in

_ANY_BYTES = "application/octet-stream"
_FILE = {"type": "string", "format": "binary", "contentMediaType": _ANY_BYTES}


def files_of(request: Request) -> list[File]:
    return files_in(request.scope["body"], request.headers.get("content-type", ""))


def described_body(json_form: type[Schema], days_field: str) -> dict[str, Any]:
    """For `openapi_extra`. /docs shows the first media type, so that is the one with a file picker."""
    as_json = json_form.model_json_schema()
    [as_json["properties"][days_field]["items"]] = as_json.pop("$defs").values()
    # OpenAPI 3.0 calls a file a binary string, and 3.1 gives it no type. TypeScript needs the second to take a Blob.
    part = _FILE | {"anyOf": [_FILE, {"contentMediaType": _ANY_BYTES}]}
    # Without the example, /docs would offer a picker for each of the two.
    files = {"type": "array", "items": part, "minItems": 1, "description": "Files of one station.", "examples": [[""]]}
    content = {
        "multipart/form-data": {"schema": {"type": "object", "properties": {"file": files}, "required": ["file"]}},
        "application/json": {"schema": as_json},
        _ANY_BYTES: {"schema": _FILE},
    }
    return {"requestBody": {"required": True, "content": content}}
