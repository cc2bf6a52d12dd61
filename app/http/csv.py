"""Routes that answer in CSV as well as JSON."""

from typing import Any

from fastapi import Request, Response

_CSV = "text/csv"
OR_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {_CSV: {"schema": {"type": "string"}}}}}
"""OpenAPI `responses` of such a route."""


def wants_csv(format: str | None, request: Request) -> bool:
    return format == "csv" or (format is None and _CSV in request.headers.get("accept", ""))


def csv_file(text: str, name: str) -> Response:
    return Response(text, headers={"Content-Disposition": f'attachment; filename="{name}.csv"'}, media_type=_CSV)
