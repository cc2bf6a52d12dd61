"""Keeps several processes running, and hands each connection to the one that has the fewest.

Left to the kernel, the first process to wake would take a whole burst of connections, and keep them.
"""

import logging
import multiprocessing
import os
import select
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.process import BaseProcess
from typing import Any, NoReturn

from degreedesk.errors import StartError
from degreedesk.service.http.sharing import shared_integers

log = logging.getLogger(__name__)

_STOPS = (signal.SIGINT, signal.SIGTERM)
# A process that dies as it starts must not be replaced in a tight loop.
_SECONDS_BETWEEN_STARTS = 1
_TAKEN, _CLOSED = range(2)


class Inbox:
    """Carries connections to one process. Those on their way when it dies are there for its replacement."""

    def __init__(self) -> None:
        self.sending, self.receiving = socket.socketpair()
        self.sending.setblocking(False)
        self.receiving.setblocking(False)
        self._sent = 0
        self._counts = shared_integers(2)

    def load(self) -> tuple[int, int]:
        """Open connections and, so that equals take turns, all so far."""
        return self._sent - self._counts[_CLOSED], self._sent

    def send(self, connection: socket.socket) -> None:
        socket.send_fds(self.sending, [b"c"], [connection.fileno()])
        self._sent += 1

    def receive(self) -> socket.socket | None:
        """None if this process may open no more files, and the connection is lost."""
        _, descriptors, _, _ = socket.recv_fds(self.receiving, 1, 1)
        self._counts[_TAKEN] += 1
        return socket.socket(fileno=descriptors[0]) if descriptors else None

    def count_closed(self) -> None:
        self._counts[_CLOSED] += 1

    def count_all_closed(self) -> None:
        self._counts[_CLOSED] = self._counts[_TAKEN]


@dataclass
class Child:
    name: str
    run: Callable[[Callable[[], None]], None]
    """Calls its argument once it is ready, and returns or raises KeyboardInterrupt once it has been told to stop."""
    inbox: Inbox | None = None
    process: BaseProcess | None = None
    started_at: float = float("-inf")


class Supervisor:
    """It starts no thread and opens no database connection, so it can fork at any time."""

    def __init__(self, listener: socket.socket, children: list[Child], stop_seconds: float) -> None:
        self._listener = listener
        self._children = children
        self._stop_seconds = stop_seconds
        self._inboxes = [child.inbox for child in children if child.inbox]
        self._ready = shared_integers(len(children))
        # Only this process keeps the writing end, so the others read an end of file however it dies.
        self._lifeline = os.pipe()

    def run(self, when_ready: Callable[[], None]) -> None:
        """Until KeyboardInterrupt."""
        self._listener.setblocking(False)
        try:
            self._start_missing()
            while not all(self._ready):
                if dead := self._bury(self._wait([], [], 0.02)):
                    raise StartError(f"{dead[0].name} ended as it started. Its log, above, has the cause.")
            when_ready()
            while True:
                self._step()
        finally:
            self._stop()

    def _step(self) -> None:
        sockets = [inbox.sending for inbox in self._inboxes]
        roomy = select.select([], sockets, [], 0)[1]
        pause = None if all(child.process for child in self._children) else 0.1
        # While every inbox is full, connections wait in the listener's backlog.
        readable = self._wait([self._listener], [], pause) if roomy else self._wait([], sockets, pause)
        self._bury(readable)
        self._start_missing()
        if self._listener in readable:
            self._hand_over(min((inbox for inbox in self._inboxes if inbox.sending in roomy), key=Inbox.load))

    def _wait(self, to_read: list[socket.socket], to_write: list[socket.socket], seconds: float | None) -> list[Any]:
        deaths = [child.process.sentinel for child in self._children if child.process]
        watched: list[Any] = [*to_read, *deaths]
        return select.select(watched, to_write, [], seconds)[0]

    def _hand_over(self, inbox: Inbox) -> None:
        try:
            with suppress(BlockingIOError, ConnectionAbortedError), self._listener.accept()[0] as connection:
                inbox.send(connection)
        except OSError as error:
            log.error("a connection could not be handed over", extra={"cause": str(error)})
            time.sleep(0.1)

    def _bury(self, readable: list[Any]) -> list[Child]:
        dead = []
        for child in self._children:
            if child.process and child.process.sentinel in readable:
                child.process.join()
                log.error("%s died", child.name, extra={"child": child.process.pid, "exit": child.process.exitcode})
                child.process.close()
                child.process = None
                if child.inbox:
                    child.inbox.count_all_closed()
                dead.append(child)
        return dead

    def _start_missing(self) -> None:
        for number, child in enumerate(self._children):
            if child.process or time.monotonic() < child.started_at + _SECONDS_BETWEEN_STARTS:
                continue
            child.started_at = time.monotonic()
            process = multiprocessing.get_context("fork").Process(target=self._live, args=[number])
            # A stop must wait until the child is on our list, and has its own handlers.
            signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
            try:
                process.start()
                child.process = process
            except OSError as error:
                log.error("%s could not be started", child.name, extra={"cause": str(error)})
            finally:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)

    def _live(self, number: int) -> NoReturn:
        """The life of a child, which ends without waiting for the threads of unfinished work."""
        child, status = self._children[number], 0

        def ready() -> None:
            self._ready[number] = 1
            log.info("%s started", child.name)

        try:
            self._listener.close()
            os.close(self._lifeline[1])
            threading.Thread(target=self._die_with_supervisor, daemon=True).start()
            for stop in _STOPS:
                signal.signal(stop, _interrupt_once)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
            child.run(ready)
        except KeyboardInterrupt:
            pass
        except BaseException:
            status = 1
            log.exception("unexpected error in %s", child.name)
        finally:
            os._exit(status)

    def _die_with_supervisor(self) -> None:
        os.read(self._lifeline[0], 1)
        os._exit(1)

    def _stop(self) -> None:
        """A second Ctrl-C cuts this short, and the children then die with this process."""
        self._listener.close()
        processes = [child.process for child in self._children if child.process]
        deadline = time.monotonic() + self._stop_seconds
        for process in processes:
            process.terminate()
        for process in processes:
            process.join(max(deadline - time.monotonic(), 0))
            process.kill()
            process.join()


def _interrupt_once(*_: object) -> None:
    # A terminal or systemd signals the whole group, and then the supervisor signals again.
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt
