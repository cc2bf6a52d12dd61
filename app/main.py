"""The HTTP application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware

from app import __version__
from app.db import create_engine, create_sessions
from app.features import ROUTERS
from app.http import idempotency, openapi
from app.http.middleware.access import AccessMiddleware
from app.http.middleware.body import BodyMiddleware
from app.http.problems import ProblemMiddleware, replace_default_handlers
from app.http.transaction import CONCURRENT_REQUESTS, TransactionMiddleware
from app.jobs.queue import JobQueue
from app.ops import health
from app.ops.metrics import Metrics
from app.ops.observe import REQUEST_ID_HEADER, ObserveMiddleware
from app.settings import Settings


def create_app(settings: Settings) -> FastAPI:
    """The application, on a database that is already migrated. It runs no jobs: a Worker does."""
    engine = create_engine(settings.database_url, CONCURRENT_REQUESTS)
    sessions = create_sessions(engine)
    metrics = Metrics(sessions)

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
    app = FastAPIOffline(
        title="degreedesk",
        version=__version__,
        description=openapi.DESCRIPTION,
        redoc_url=None,
        static_url="/static/docs",
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True, "displayRequestDuration": True},
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
        # Outermost first. CORS is outside the refusals, so that a page can read them.
        middleware=[
            Middleware(ObserveMiddleware, metrics=metrics),
            *([cors] if settings.cors_origins else []),
            Middleware(ProblemMiddleware),
            Middleware(AccessMiddleware, settings=settings),
            Middleware(BodyMiddleware, settings=settings),
            Middleware(TransactionMiddleware, sessions=sessions),
        ],
    )
    app.state.settings = settings
    app.state.engine = engine
    app.state.sessions = sessions
    app.state.metrics = metrics
    app.state.queue = JobQueue(engine)
    for router in (*ROUTERS, health.router):
        app.include_router(router)
    replace_default_handlers(app)

    @cache
    def document() -> dict[str, Any]:
        generated = FastAPI.openapi(app)
        openapi.complete(generated, needs_key=bool(settings.api_keys))
        return generated

    app.openapi = document  # type: ignore[method-assign]
    return app
