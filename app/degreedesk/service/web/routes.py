"""The desk, the quote sheet and the API docs. They hold no data: their scripts fetch it from the public API."""

import mimetypes

from fastapi import APIRouter, FastAPI, HTTPException
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, PackageLoader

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


def _page(name: str, policy: str = f"{_POLICY} {_PLOTLY_STYLE}") -> HTMLResponse:
    fields = catalogue()["fields"]
    context = {"pages": _DESK_PAGES, "catalogue": catalogue(), "fields": fields["reading"] | fields.get(name, {})}
    html = _TEMPLATES.get_template(f"{name}.html").render(root=public_path(""), page=name, **context)
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})


def mount_assets(app: FastAPI) -> None:
    # Windows may have it down as plain text, which no browser runs.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static/docs", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.mount("/static", StaticFiles(packages=[("degreedesk.service.web", "static"), ("plotly", "package_data")]))
