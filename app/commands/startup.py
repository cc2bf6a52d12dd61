"""Starts a server or a worker, and explains a start that cannot succeed."""

import gc
import json
import logging
import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import uvicorn
from alembic.util import CommandError
from fastapi.routing import iter_route_contexts
from pydantic import ValidationError
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import configure_mappers

from app.commands.demo import install_demo
from app.commands.migrate import migrate
from app.db import create_engine
from app.errors import StartError
from app.features import TASKS, WARM_UPS
from app.http.middleware.access import is_loopback
from app.jobs.worker import Worker
from app.main import create_app
from app.ops.logs import configure_logging
from app.quant.pricing.monte_carlo.threads import set_threads
from app.settings import Settings
from app.valuation.request_schemas import EXAMPLE

log = logging.getLogger(__name__)

_DRAIN_SECONDS = 5
# Longer than the 60 s of common load balancers, which must be the ones to close an idle connection.
_KEEP_ALIVE_SECONDS = 75


def load_settings() -> Settings:
    try:
        settings = Settings()
    except ValidationError as error:
        # The values are left out: they may be secrets.
        faults = (f"DEGREEDESK_{fault['loc'][0]}".upper() + f": {fault['msg']}" for fault in error.errors())
        raise StartError("; ".join(faults).replace("Value error, ", "")) from None
    configure_logging(settings.log_level)
    for name in map(str.upper, os.environ):
        if name.startswith("DEGREEDESK_") and name.removeprefix("DEGREEDESK_").lower() not in Settings.model_fields:
            log.warning("%s is not a setting, and is ignored", name)
    return settings


def prepare_database(settings: Settings) -> None:
    engine = create_engine(settings.database_url)
    try:
        migrate(engine)
    except DBAPIError as error:
        where = engine.url.set(query={})
        raise StartError(f"cannot use the database {where}. Check DEGREEDESK_DATABASE_URL. {error.orig}") from None
    except CommandError as error:
        raise StartError(f"the database was made by a later release. Upgrade degreedesk. {error}") from None
    finally:
        engine.dispose()


def serve(host: str, port: int, *, with_worker: bool, with_demo: bool) -> None:
    settings = load_settings()
    if not (is_loopback(host) or settings.api_keys or settings.allow_unauthenticated):
        raise StartError(
            f"without API keys, anyone who can reach {host or 'this machine'} could use the service. Set "
            "DEGREEDESK_API_KEYS or, if something else controls access, DEGREEDESK_ALLOW_UNAUTHENTICATED=true."
        )
    listener = _bind(host, port)
    _prepare(settings)
    app = create_app(settings)
    if with_demo:
        with app.state.sessions.begin() as session:
            install_demo(session)
    # FastAPI prepares its routes, and SQLAlchemy its tables, on first use.
    list(iter_route_contexts(app.routes))
    configure_mappers()
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_DRAIN_SECONDS,
    )
    with _worker(settings) if with_worker else nullcontext():
        _start_collecting()
        # A job that computes in Python then delays each step of a request by 1 ms, not by 5.
        sys.setswitchinterval(0.001)
        listener.listen()
        print(_welcome(listener, settings, with_demo), flush=True)
        uvicorn.Server(config).run([listener])


def work() -> None:
    settings = load_settings()
    _prepare(settings)
    with _worker(settings):
        _start_collecting()
        while True:
            time.sleep(3600)


def _prepare(settings: Settings) -> None:
    prepare_database(settings)
    set_threads(settings.threads)
    log.info("loading the kernels, which only the first start has to compile")
    for warm_up in WARM_UPS:
        warm_up()


def _start_collecting() -> None:
    # Unless they are frozen, a full collection walks every imported module in the middle of some request.
    gc.freeze()
    gc.enable()


@contextmanager
def _worker(settings: Settings) -> Iterator[None]:
    worker = Worker(settings, TASKS)
    try:
        worker.start()
        yield
    finally:
        worker.retire()


def _bind(host: str, port: int) -> socket.socket:
    """Take the port at once, to fail early if it is in use. Nothing can connect until the socket listens."""
    # asyncio turns off Nagle's delay only on sockets that name their protocol.
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host.strip("[]"), port))
    except OSError as error:
        raise StartError(f"cannot listen on {host}:{port}: {error.strerror}. Give another --host or --port.") from None
    return listener


def _welcome(listener: socket.socket, settings: Settings, with_demo: bool) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    lines = [f"degreedesk is ready at {url}", f"API docs: {url}/docs"]
    if with_demo:
        key = ' -H "Authorization: Bearer $KEY"' if settings.api_keys else ""
        lines += [
            "Quote a January HDD call on the simulated demo station:",
            f"curl {url}/v1/quotes{key} -H 'Content-Type: application/json' -d '{json.dumps(EXAMPLE)}'",
        ]
    return "\n".join(lines)
