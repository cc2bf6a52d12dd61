"""The body of a route that takes files. The route reads it itself, so FastAPI can neither parse nor describe it."""

from contextlib import suppress
from typing import Any

from fastapi import Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, FormParser, parse_options_header

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import quoted
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.limits import MAX_FILES, too_large
from degreedesk.schemas.base import Schema

_ANY_BYTES = "application/octet-stream"
_FILE = {"type": "string", "format": "binary", "contentMediaType": _ANY_BYTES}


def files_of(request: Request) -> list[File]:
    """The parts of a multipart body, and otherwise the body itself, whatever type it claims."""
    media_type, options = parse_options_header(request.headers.get("content-type"))
    if not media_type.lower().startswith(b"multipart/"):
        return [File(None, request.scope["body"])]
    files: list[File] = []
    ends: list[bool] = []

    def add(part: Any) -> None:
        if part.field_name != b"file":
            name = quoted(part.field_name.decode(errors="replace"))
            detail = f"The part {name} is not named `file`. Options such as `unit` go in the query string."
            raise Refusal(ErrorCode.INVALID_MULTIPART, detail, "file")
        if len(files) == MAX_FILES:
            raise too_large(f"The upload holds more than {MAX_FILES} files")
        if isinstance(part, Field):
            files.append(File(None, part.value or b""))
        else:
            files.append(File(part.file_name.decode(errors="replace")[-100:] or None, part.file_object.getvalue()))

    # Starlette's `form` would run on the event loop, and passes over a last part that is cut short.
    with suppress(FormParserError):
        boundary, in_memory = options.get(b"boundary"), {"MAX_MEMORY_FILE_SIZE": None}
        parser = FormParser("multipart/form-data", add, add, lambda: ends.append(True), boundary, config=in_memory)
        parser.write(request.scope["body"])
    if not (ends and files):
        detail = "The multipart body is malformed, cut short or empty. Send each file as a part named `file`."
        raise Refusal(ErrorCode.INVALID_MULTIPART, detail, "file")
    return files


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
