"""Starts a server or a worker, and explains a start that cannot succeed."""

import asyncio
import gc
import json
import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import date
from functools import partial
from pathlib import Path
from typing import cast

import uvicorn
from alembic.util import CommandError
from pydantic import ValidationError
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import configure_mappers

from degreedesk.cli.demo import install_demo
from degreedesk.cli.migrate import migrate
from degreedesk.errors import StartError
from degreedesk.quant.numerics.threads import set_threads
from degreedesk.schemas import examples
from degreedesk.service.app import Shared, create_app
from degreedesk.service.db import create_engine, create_sessions
from degreedesk.service.features import TASKS, WARM_UPS
from degreedesk.service.http.heap import share_one_heap
from degreedesk.service.http.middleware.access import is_loopback
from degreedesk.service.http.protocol import KEEP_ALIVE_SECONDS, MAX_HEAD_BYTES, TimedProtocol
from degreedesk.service.jobs.worker import Worker
from degreedesk.service.ops.logs import configure_logging
from degreedesk.service.settings import Settings, count_processes

log = logging.getLogger(__name__)

_DRAIN_SECONDS = 5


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


def serve(host: str, port: int, *, with_worker: bool, with_demo: bool, processes: str | None = None) -> None:
    settings = load_settings()
    if not (is_loopback(host) or settings.needs_key or settings.allow_unauthenticated):
        raise StartError(
            f"without API keys, anyone who can reach {host or 'this machine'} could use the service. Set "
            "DEGREEDESK_API_KEYS, DEGREEDESK_API_KEYS_FILE or, if something else controls access, "
            "DEGREEDESK_ALLOW_UNAUTHENTICATED=true."
        )
    count = _process_count(processes, settings)
    shared, listeners = Shared(settings, count), _bind(host, port, count, settings.client_timeout_seconds)
    _prepare(settings)
    demo_day = examples.yesterday() if with_demo else None
    if demo_day:
        prepare_demo(settings, demo_day)
    # SQLAlchemy prepares its tables on first use.
    configure_mappers()

    announce = partial(print, _welcome(listeners[0], settings, with_demo), flush=True)
    if count == 1:
        # A job that computes in Python then delays each step of a request by half of the usual 5 ms.
        sys.setswitchinterval(0.0025)
        with _worker(settings) if with_worker else nullcontext():
            _serve(settings, shared, 0, demo_day, listeners[0], None, announce)
        return

    from degreedesk.cli.supervisor import Run, Supervisor  # gunicorn needs Unix

    tasks: dict[str, Run] = {
        f"server process {seat + 1}": partial(_serve, settings, shared, seat, demo_day) for seat in range(count)
    }
    if with_worker:
        tasks["the worker process"] = partial(_work_beside, settings)
    _start_collecting()
    Supervisor(listeners, tasks, _DRAIN_SECONDS + 3, announce).run()


def work() -> None:
    settings = load_settings()
    _prepare(settings)
    _work(settings, ready=lambda: None)


def _process_count(option: str | None, settings: Settings) -> int:
    try:
        count = settings.processes if option is None else count_processes(option)
    except ValueError as error:
        raise StartError(f"--processes: {error}.") from None
    if count > 1 and not hasattr(os, "fork"):
        raise StartError("this system cannot fork, so it serves with one process. Give --processes 1.")
    return count


def _serve(
    settings: Settings,
    shared: Shared,
    seat: int,
    demo_day: date | None,
    listener: socket.socket,
    folder: Path | None,
    ready: Callable[[], None],
) -> None:
    """With `demo_day`, the demo's last, the first process adds the days after it as they pass."""
    shared.uploads.take_seat(seat)
    config = uvicorn.Config(
        create_app(settings, shared, folder),
        http=cast(type[asyncio.Protocol], partial(TimedProtocol, settings.client_timeout_seconds)),
        h11_max_incomplete_event_size=2 * MAX_HEAD_BYTES,
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        # With None, uvicorn reads FORWARDED_ALLOW_IPS, and failing that trusts loopback.
        forwarded_allow_ips=settings.trusted_proxies or None,
        timeout_keep_alive=KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_DRAIN_SECONDS,
    )
    if demo_day and seat == 0:
        threading.Thread(target=_keep_demo_current, args=(settings, demo_day), daemon=True).start()
    _start_collecting()
    listener.listen(config.backlog)
    ready()
    uvicorn.Server(config).run([listener])


def _work_beside(settings: Settings, listener: socket.socket, folder: Path, ready: Callable[[], None]) -> None:
    listener.close()
    _work(settings, ready)


def _work(settings: Settings, ready: Callable[[], None]) -> None:
    with _worker(settings):
        _start_collecting()
        ready()
        while True:
            time.sleep(3600)


def _prepare(settings: Settings) -> None:
    share_one_heap()
    prepare_database(settings)
    set_threads(settings.threads)
    log.info("loading the kernels, which only the first start has to compile")
    for warm_up in WARM_UPS:
        warm_up()


def prepare_demo(settings: Settings, last_day: date) -> None:
    engine = create_engine(settings.database_url)
    try:
        with create_sessions(engine).begin() as session:
            install_demo(session, last_day)
    finally:
        engine.dispose()


def _keep_demo_current(settings: Settings, last_day: date) -> None:
    while True:
        # In short steps, since a sleep does not count the time that a machine is suspended.
        time.sleep(60)
        try:
            if last_day < (yesterday := examples.yesterday()):
                prepare_demo(settings, yesterday)
                last_day = yesterday
        except Exception:
            log.exception("the demo's new days could not be stored")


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


def _bind(host: str, port: int, count: int, timeout_seconds: float) -> list[socket.socket]:
    """Takes the port at once, to fail early if it is in use. Nothing can connect until a socket listens.

    Linux spreads connections over sockets that share a port. On one, the first process to wake would take a burst.
    """
    # asyncio turns off Nagle's delay only on sockets that name their protocol.
    kind = socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP
    listeners = [socket.socket(*kind) for _ in range(count if sys.platform == "linux" else 1)]
    for listener in listeners:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((host.strip("[]"), port))
        except OSError as error:
            detail = f"cannot listen on {host}:{port}: {error.strerror}. Give another --host or --port."
            raise StartError(detail) from None
        port = listener.getsockname()[1]
        if sys.platform == "linux":
            # Only now, so that a port which another server has is still refused.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, count > 1)
            # An answer that its client never takes would stay in memory.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, round(1000 * timeout_seconds))
    return listeners


def _welcome(listener: socket.socket, settings: Settings, with_demo: bool) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    url += settings.root_path
    lines = [f"degreedesk is ready at {url}", f"API docs: {url}/docs"]
    if with_demo:
        key = ' -H "Authorization: Bearer $KEY"' if settings.needs_key else ""
        lines += [
            "Quote a call on next January's HDD at the simulated demo station:",
            f"curl {url}/v1/quotes{key} -H 'Content-Type: application/json' -d '{json.dumps(examples.QUOTE)}'",
        ]
    return "\n".join(lines)
