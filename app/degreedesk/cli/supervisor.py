"""Has gunicorn keep several processes running, each with a task of its own."""

import logging
import os
import shutil
import signal
import socket
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from gunicorn.app.base import BaseApplication
from gunicorn.workers.base import Worker

from degreedesk.errors import StartError
from degreedesk.service.http.sharing import shared_integers

log = logging.getLogger(__name__)

Run = Callable[[socket.socket, Path, Callable[[], None]], None]
"""Takes a listener, a folder that the processes share, and what to call once it is ready. SIGTERM ends it."""

_FAILED_TO_BOOT = 3  # on which gunicorn stops


class Supervisor(BaseApplication):
    def __init__(
        self, listeners: list[socket.socket], tasks: dict[str, Run], stop_seconds: int, ready: Callable[[], None]
    ) -> None:
        self._tasks, self._ready = tasks, ready
        self._started = shared_integers(len(tasks))
        # In memory where that can be had, which neither a full disk nor a read-only root affects.
        parent = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
        self._folder = Path(tempfile.mkdtemp(prefix="degreedesk-", dir=parent))
        # Only this process keeps the writing end, so the others read an end of file however it dies.
        self._lifeline = os.pipe()
        self._options = {
            "bind": [f"fd://{listener.detach()}" for listener in listeners],
            "workers": len(tasks),
            "worker_class": _Child,
            "worker_tmp_dir": str(self._folder),
            "timeout": 0,
            "graceful_timeout": stop_seconds,
            "control_socket_disable": True,
            "loglevel": "warning",
            "when_ready": _take_over_signals_and_log,
            "pre_fork": self._assign,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Callable[[Worker], NoReturn]:
        return self._live

    def run(self) -> None:
        try:
            super().run()
        except SystemExit as end:
            if end.code:
                raise StartError("a process ended as it started. Its log, above, has the cause.") from None
        finally:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _assign(self, arbiter: Any, child: Worker) -> None:
        child.seat = min(set(range(len(self._tasks))) - {other.seat for other in arbiter.WORKERS.values()})

    def _live(self, child: Worker) -> NoReturn:
        """The life of a child, which ends without waiting for the threads of unfinished work."""
        name, run = list(self._tasks.items())[child.seat]
        os.close(self._lifeline[1])
        threading.Thread(target=self._die_with_supervisor, daemon=True).start()
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, _interrupt_once)
        own, status = child.sockets.pop(child.seat % len(child.sockets)), 0
        for other in child.sockets:
            other.close()
        try:
            run(own.sock, self._folder, partial(self._note_start, name, child.seat))
        except Exception:
            log.exception("unexpected error in %s", name)
            status = 1 if self._started[child.seat] else _FAILED_TO_BOOT
            time.sleep(1)  # or it would be replaced in a tight loop
        finally:
            os._exit(status)

    def _note_start(self, name: str, seat: int) -> None:
        log.info("%s started", name)
        is_first, self._started[seat] = not self._started[seat], 1
        if is_first and all(self._started):
            self._ready()

    def _die_with_supervisor(self) -> None:
        os.read(self._lifeline[0], 1)
        shutil.rmtree(self._folder, ignore_errors=True)
        os._exit(1)


class _Child(Worker):
    def run(self) -> None:
        self.wsgi(self)


def _take_over_signals_and_log(arbiter: Any) -> None:
    # Gunicorn would change the number of processes on these, and cut requests off on Ctrl-C.
    for unused in (signal.SIGHUP, signal.SIGTTIN, signal.SIGTTOU, signal.SIGUSR2):
        signal.signal(unused, signal.SIG_DFL)
    signal.signal(signal.SIGINT, lambda *_: signal.raise_signal(signal.SIGTERM))
    logging.getLogger("gunicorn.error").handlers = logging.getLogger().handlers


def _interrupt_once(*_: object) -> None:
    # A terminal or systemd signals the whole group, and then the supervisor signals again.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt
