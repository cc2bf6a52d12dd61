"""The HTTP application."""

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.db import create_engine, create_sessions
from app.features import ROUTERS
from app.problems import handle_errors
from app.settings import Settings
from app.transaction import TransactionMiddleware


def create_app(settings: Settings) -> FastAPI:
    app = FastAPIOffline(title="degreedesk")
    app.state.settings = settings
    app.state.engine = create_engine(settings.database_url)
    app.state.sessions = create_sessions(app.state.engine)
    for router in ROUTERS:
        app.include_router(router)
    handle_errors(app)
    app.add_middleware(TransactionMiddleware, sessions=app.state.sessions)
    return app
