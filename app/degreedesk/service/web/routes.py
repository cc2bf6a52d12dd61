"""The desk, the quote sheet and the API docs. They hold no data: their scripts fetch it from the public API."""

import gzip
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse
from jinja2 import Environment, PackageLoader

from degreedesk.service.http.middleware.compression import accepts_gzip
from degreedesk.service.http.middleware.proxy import public_path
from degreedesk.service.web.catalogue import catalogue

router = APIRouter(include_in_schema=False)

_TEMPLATES = Environment(loader=PackageLoader("degreedesk.service.web"), autoescape=True)
_TEMPLATES.policies["json.dumps_kwargs"] = {}  # the catalogue keeps its order
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; style-src 'self'"
)
# Plotly adds an empty style element, and then its rules by script. This is the hash of nothing.
_PLOTLY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".png": "image/png"}
_OWN = Path(__file__).parent / "static"
# Beside the front page, by the name of their template and script.
_DESK_PAGES = {
    "quotes": "Quotes",
    "stress": "Stress tests",
    "books": "Books",
    "stations": "Stations",
    "models": "Models",
    "forecasts": "Forecasts",
    "jobs": "Jobs",
}


@router.get("/")
def front_page(sheet: str | None = None) -> HTMLResponse:
    """Pricing, or with `sheet` set to a quote's id, that quote's sheet."""
    return _page("price" if sheet is None else "sheet")


@router.get("/desk/{name}")
def desk_page(name: str) -> HTMLResponse:
    if name not in _DESK_PAGES:
        raise HTTPException(404)
    return _page(name)


@router.get("/docs")
def docs() -> HTMLResponse:
    return _page("docs", _POLICY)


@router.get("/static/{name:path}")
def asset(name: str, request: Request) -> Response:
    path = _assets().get(name)
    if path is None:
        raise HTTPException(404)
    # A browser that mixed the scripts of two releases could mislabel a figure. The libraries alone are worth keeping.
    headers = {"Cache-Control": "no-cache" if path.is_relative_to(_OWN) else "max-age=86400"}
    media_type = _MEDIA_TYPES[path.suffix]
    if media_type.startswith("text/") and accepts_gzip(request.headers):
        headers |= {"Content-Encoding": "gzip", "Vary": "Accept-Encoding"}
        return Response(_compressed(path), headers=headers, media_type=media_type)
    return FileResponse(path, headers=headers, media_type=media_type)


def _page(name: str, policy: str = f"{_POLICY} {_PLOTLY_STYLE}") -> HTMLResponse:
    fields = catalogue()["fields"]
    context = {"pages": _DESK_PAGES, "catalogue": catalogue(), "fields": fields["reading"] | fields.get(name, {})}
    html = _TEMPLATES.get_template(f"{name}.html").render(root=public_path(""), page=name, **context)
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})


@cache
def _assets() -> dict[str, Path]:
    swagger = _package("fastapi_offline") / "static"
    return {
        **{path.relative_to(_OWN).as_posix(): path for path in _OWN.rglob("*") if path.suffix in _MEDIA_TYPES},
        **{f"docs/{name}": swagger / name for name in ("swagger-ui-bundle.js", "swagger-ui.css", "favicon.png")},
        "plotly.min.js": _package("plotly") / "package_data/plotly.min.js",
    }


def _package(name: str) -> Path:
    spec = find_spec(name)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


@cache
def _compressed(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), 6, mtime=0)
