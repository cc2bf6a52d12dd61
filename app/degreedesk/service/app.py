"""The HTTP application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware

from degreedesk import __version__
from degreedesk.service.db import create_engine, create_sessions
from degreedesk.service.features import ROUTERS
from degreedesk.service.http import openapi
from degreedesk.service.http.access.keys import KeyRing
from degreedesk.service.http.access.rate import RateLimit
from degreedesk.service.http.middleware import idempotency
from degreedesk.service.http.middleware.access import AccessMiddleware
from degreedesk.service.http.middleware.body import BodyMiddleware
from degreedesk.service.http.middleware.browsers import BrowserMiddleware
from degreedesk.service.http.middleware.head import HeadMiddleware
from degreedesk.service.http.middleware.proxy import ProxyMiddleware
from degreedesk.service.http.middleware.transaction import CONCURRENT_REQUESTS, TransactionMiddleware
from degreedesk.service.http.middleware.uploads import Uploads
from degreedesk.service.http.middleware.write_lock import wait_in_short_steps
from degreedesk.service.http.problems import ProblemMiddleware, replace_default_handlers
from degreedesk.service.http.protocol import ConnectionMiddleware
from degreedesk.service.jobs.queue import JobQueue
from degreedesk.service.ops import health
from degreedesk.service.ops.metrics import Metrics
from degreedesk.service.ops.observe import REQUEST_ID_HEADER, ObserveMiddleware
from degreedesk.service.settings import Settings
from degreedesk.service.web.routes import mount_assets

# What is smaller, as a quote is, fits the packets that TCP sends without waiting.
_MIN_COMPRESSED_BYTES = 14_000


class Shared:
    """What holds for a server as a whole. It is made before any fork."""

    def __init__(self, settings: Settings, processes: int = 1) -> None:
        self.keys = KeyRing(settings)
        self.rate = RateLimit(settings.max_requests_per_minute)
        self.uploads = Uploads(processes)


def create_app(settings: Settings, shared: Shared | None = None, metrics_folder: Path | None = None) -> FastAPI:
    """The application, on a database that is already migrated. It runs no jobs: a Worker does."""
    shared = shared or Shared(settings)
    engine = create_engine(settings.database_url, CONCURRENT_REQUESTS)
    wait_in_short_steps(engine)
    sessions = create_sessions(engine)
    metrics = Metrics(sessions, metrics_folder)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        engine.dispose()

    cors = Middleware(
        CORSMiddleware,
        allow_origins=settings.cors_origins,
        allow_methods=["*"],
        allow_headers=["*"],
        expose_headers=["Location", "Retry-After", "Content-Disposition", REQUEST_ID_HEADER, idempotency.REPLAY_HEADER],
    )
    app = FastAPI(
        title="degreedesk",
        version=__version__,
        description=openapi.DESCRIPTION,
        servers=[{"url": settings.root_path}] if settings.root_path else None,
        # `web` serves the docs, with no script from elsewhere.
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        # Outermost first. CORS is outside the refusals, so that a page can read them. The prefix and compression are
        # outside the transaction, so that an answer stored for a retry has neither.
        middleware=[
            Middleware(ProxyMiddleware, prefix=settings.root_path),
            Middleware(ObserveMiddleware, metrics=metrics),
            Middleware(BrowserMiddleware),
            Middleware(HeadMiddleware),
            Middleware(GZipMiddleware, minimum_size=_MIN_COMPRESSED_BYTES, compresslevel=1),
            *([cors] if settings.cors_origins else []),
            Middleware(ProblemMiddleware),
            Middleware(ConnectionMiddleware),
            Middleware(AccessMiddleware, settings=settings, keys=shared.keys, rate=shared.rate),
            Middleware(BodyMiddleware, settings=settings, uploads=shared.uploads),
            Middleware(TransactionMiddleware, sessions=sessions),
        ],
    )
    app.state.settings = settings
    app.state.engine = engine
    app.state.sessions = sessions
    app.state.metrics = metrics
    app.state.queue = JobQueue(engine)
    for router in (*ROUTERS, health.router):
        app.router.routes.extend(router.routes)  # `include_router` would cost a small quote a twentieth of its time
    mount_assets(app)
    replace_default_handlers(app)

    @cache
    def document() -> dict[str, Any]:
        generated = FastAPI.openapi(app)
        openapi.complete(generated, needs_key=settings.needs_key)
        return generated

    app.openapi = document  # type: ignore[method-assign]
    return app
