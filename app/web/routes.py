"""The desk page and the quote sheet. They hold no data: their scripts fetch it from the public API."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse, HTMLResponse
from jinja2 import Environment, PackageLoader

router = APIRouter(include_in_schema=False)

_TEMPLATES = Environment(loader=PackageLoader("app.web"), autoescape=True)
# Plotly styles its charts inline. Scripts come from this service alone.
_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'"


@router.get("/")
def page(sheet: str | None = None) -> HTMLResponse:
    """The desk, or with `sheet` set to a quote's id, that quote's sheet."""
    template = _TEMPLATES.get_template("desk.html" if sheet is None else "sheet.html")
    return HTMLResponse(template.render(), headers={"Content-Security-Policy": _POLICY})


@router.get("/static/{name}")
def asset(name: str) -> FileResponse:
    path = _assets().get(name)
    if path is None:
        raise HTTPException(404)
    # A browser that mixed the scripts of two releases could mislabel a figure. Plotly alone is worth keeping.
    return FileResponse(path, headers={"Cache-Control": "max-age=86400" if name == "plotly.min.js" else "no-cache"})


@cache
def _assets() -> dict[str, Path]:
    plotly = find_spec("plotly")
    assert plotly is not None and plotly.origin is not None
    paths = [*(Path(__file__).parent / "static").iterdir(), Path(plotly.origin).parent / "package_data/plotly.min.js"]
    return {path.name: path for path in paths}
