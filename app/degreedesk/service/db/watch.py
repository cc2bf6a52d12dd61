"""Tells a Postgres that is slow from one that will not answer.

TCP cannot: the kernel of a frozen server still acknowledges. Nor can a deadline, which would cut off honest work. So
a connection that has waited a while has the server asked, on a new connection, whether it is still at work.
"""

import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.conninfo import timeout_from_conninfo
from psycopg.errors import ConnectionTimeout, ProtocolViolation
from psycopg.waiting import Ready

T = TypeVar("T")

_READABLE = Ready.R.value
_PROBE_SECONDS = 1.0
# A query or its answer may be this long on its way.
_TRANSIT_SECONDS = 3.0
# Enough for a server that is back to say so.
_RETURN_SECONDS = 0.25
# psycopg wakes a waiting thread ten times a second.
_STALL_SECONDS = 0.7
_AT_WORK = f"""
    SELECT pid FROM pg_stat_activity
    WHERE coalesce(state, '') NOT LIKE 'idle%' OR state_change > now() - interval '{_TRANSIT_SECONDS} s'
"""


class WatchedConnection(psycopg.Connection[Any]):
    watch: "Watch"
    backend: int | None = None
    """The server process that is this connection's own. Behind a pooler there is none."""
    is_hopeless: Callable[["WatchedConnection", float], bool]

    def wait(self, gen: PQGen[T], *args: Any, **kwargs: Any) -> T:
        """psycopg does all its waiting here."""
        try:
            return super().wait(self._watched(gen), *args, **kwargs)
        except ConnectionTimeout:
            self.close()
            raise

    def _watched(self, exchange: PQGen[T]) -> PQGen[T]:
        quiet_since = woken = time.monotonic()
        try:
            wanted = next(exchange)
            while True:
                ready = yield wanted
                now = time.monotonic()
                # If this process was itself held up, the silence proves nothing.
                if ready & _READABLE or now - woken > _STALL_SECONDS:
                    quiet_since = self.watch.heard_at = now
                elif ready:
                    quiet_since = now
                elif self.is_hopeless(self, quiet_since):
                    raise ConnectionTimeout("the server has stopped answering")
                woken = now
                wanted = exchange.send(ready)
        except StopIteration as end:
            return end.value


class Watch:
    """One an engine. It costs no thread and no connection while answers come promptly."""

    def __init__(self, conninfo: str, parameters: dict[str, Any]) -> None:
        self.heard_at = 0.0
        self._conninfo = conninfo
        self._parameters = parameters
        self._unanswered_at = 0.0
        self._at_work: tuple[float, set[int]] = (0.0, set())
        self._starting = threading.Lock()
        self._probe: threading.Thread | None = None
        self._probed_at = 0.0

    def connect(self) -> WatchedConnection:
        """Fails at once while the server is known to be silent, so that no queue of requests builds up."""
        if self._is_silent():
            probe = self._start_probe(pause=0)
            probe.join(self._probed_at + _RETURN_SECONDS - time.monotonic())
            if self._is_silent():
                raise ConnectionTimeout("the server has stopped answering")
        connection = self._open(self._is_hopeless)
        # A pooler makes up the process id that it gives at the start.
        if connection.execute("SELECT pg_backend_pid()").fetchone() == (connection.info.backend_pid,):
            connection.backend = connection.info.backend_pid
        connection.autocommit = False
        return connection

    def _open(self, is_hopeless: Callable[[WatchedConnection, float], bool]) -> WatchedConnection:
        started = time.monotonic()
        try:
            connection = WatchedConnection.connect(self._conninfo, autocommit=True, **self._parameters)
        except ConnectionTimeout:
            self._unanswered_at = started
            raise
        connection.watch, connection.is_hopeless = self, is_hopeless
        return connection

    def _is_silent(self) -> bool:
        return self._unanswered_at > self.heard_at

    def _is_hopeless(self, connection: WatchedConnection, quiet_since: float) -> bool:
        if self._is_silent():
            return True
        if time.monotonic() - quiet_since > _PROBE_SECONDS:
            self._start_probe(pause=_PROBE_SECONDS)
        # A server that answers others may have lost this exchange, or be the successor of the one that had it.
        asked_at, backends = self._at_work
        return connection.backend not in (None, *backends) and asked_at - quiet_since > _TRANSIT_SECONDS

    def _start_probe(self, pause: float) -> threading.Thread:
        with self._starting:
            if not self._probe or (not self._probe.is_alive() and time.monotonic() - self._probed_at >= pause):
                self._probed_at = time.monotonic()
                self._probe = threading.Thread(target=self._ask, args=(self._probed_at,), name="probe", daemon=True)
                self._probe.start()
            return self._probe

    def _ask(self, started: float) -> None:
        patience = timeout_from_conninfo(self._parameters)
        try:
            connection = self._open(lambda _, quiet_since: time.monotonic() - quiet_since > patience)
        except ConnectionTimeout:
            return
        except psycopg.Error:
            # A refusal, as of one connection too many, is an answer.
            self.heard_at = time.monotonic()
            return
        # Any other error is an answer too.
        with closing(connection), suppress(psycopg.Error):
            try:
                self._at_work = started, {pid for (pid,) in connection.execute(_AT_WORK)}
            except ConnectionTimeout:
                self._unanswered_at = started
            except ProtocolViolation:
                # A pooler took the connection, and says that it has no server. Its word is no sign of life.
                self._unanswered_at = time.monotonic()
