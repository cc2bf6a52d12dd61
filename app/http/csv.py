"""Routes that answer in CSV as well as JSON."""

from typing import Any

from fastapi import Request, Response

from app.http.lists import weights

_CSV = "text/csv"
OR_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {_CSV: {"schema": {"type": "string"}}}}}
"""OpenAPI `responses` of such a route."""


def wants_csv(format: str | None, request: Request) -> bool:
    if format is not None:
        return format == "csv"
    accepted = weights(request.headers, "accept")
    return accepted.get(_CSV, 0) > 0 and accepted[_CSV] >= accepted.get("application/json", 0)


def csv_file(text: str, name: str) -> Response:
    return Response(text, headers={"Content-Disposition": f'attachment; filename="{name}.csv"'}, media_type=_CSV)
