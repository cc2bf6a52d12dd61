"""Tells a Postgres that is slow from one that will not answer.

No timeout can: the kernel of a frozen server still acknowledges, and a deadline would cut off honest work. So when a
connection has waited a while, the server is asked on a new one whether it is still at work.
"""

import socket
import threading
from contextlib import closing, suppress
from typing import Any
from weakref import WeakKeyDictionary

import psycopg
from psycopg.errors import ConnectionTimeout, ProtocolViolation
from psycopg.pq import TransactionStatus

Connection = psycopg.Connection[Any]

_TICK_SECONDS = 0.5
# A query or its answer may be three seconds on its way.
_AT_WORK = """
    SELECT pid FROM pg_stat_activity WHERE coalesce(state, '') NOT LIKE 'idle%' OR state_change > now() - interval '3 s'
"""


class Watch:
    """One an engine. It opens no connection of its own while answers come promptly."""

    def __init__(self, parameters: dict[str, Any]) -> None:
        self._parameters = parameters
        # Each connection's own server process. Behind a pooler there is none.
        self.backends: WeakKeyDictionary[Connection, int | None] = WeakKeyDictionary()
        self._is_silent = self._has_heard = False
        self._ended = threading.Event()
        threading.Thread(target=self._watch, name="watch", daemon=True).start()

    def connect(self) -> Connection:
        """Fails at once while the server is known to be silent, so that no queue of requests builds up."""
        if self._is_silent:
            raise ConnectionTimeout("the server has stopped answering")
        try:
            connection = psycopg.connect(autocommit=True, **self._parameters)
        except ConnectionTimeout:
            self._is_silent = True
            raise
        self.backends[connection] = None
        # A pooler makes up the process id that it gives at the start.
        if connection.execute("SELECT pg_backend_pid()").fetchone() == (connection.info.backend_pid,):
            self.backends[connection] = connection.info.backend_pid
        return connection

    def note_return(self, connection: Connection | None, _: object) -> None:
        """A busy pooler may keep our question waiting while it answers others."""
        self._has_heard |= connection is not None

    def end(self, *_: object) -> None:
        self._ended.set()

    def _watch(self) -> None:
        earlier: set[Connection] = set()
        while not self._ended.wait(_TICK_SECONDS):
            waiting = self._waiting()
            if (overdue := earlier & waiting) or self._is_silent:
                at_work = self._ask()
                for connection in self._open() if self._is_silent else overdue & self._waiting():
                    # A server that answers others may have lost this exchange, or have taken over from another.
                    if self._is_silent or (at_work and self.backends[connection] not in (None, *at_work)):
                        _cut(connection)
            earlier = waiting

    def _open(self) -> set[Connection]:
        return {connection for each in self.backends.keyrefs() if (connection := each()) and not connection.closed}

    def _waiting(self) -> set[Connection]:
        return {each for each in self._open() if each.pgconn.transaction_status == TransactionStatus.ACTIVE}

    def _ask(self) -> set[int]:
        """The server processes that are at work. A refusal, as of one connection too many, is an answer too."""
        at_work, is_late = set(), threading.Event()
        self._has_heard = False

        def give_up() -> None:
            is_late.set()
            _cut(probe)

        deadline = threading.Timer(max(float(self._parameters["connect_timeout"]), 2), give_up)
        try:
            with closing(psycopg.connect(autocommit=True, **self._parameters)) as probe:
                deadline.start()
                at_work = {pid for (pid,) in probe.execute(_AT_WORK)}
        except psycopg.Error as error:
            # A pooler takes the connection, and then says nothing, or that it has no server.
            if isinstance(error, ConnectionTimeout | ProtocolViolation):
                is_late.set()
        deadline.cancel()
        self._is_silent = is_late.is_set() and not self._has_heard
        return at_work


def _cut(connection: Connection) -> None:
    """Whoever waits on it gets an OperationalError."""
    with suppress(OSError, psycopg.Error), socket.socket(fileno=socket.dup(connection.fileno())) as copy:
        copy.shutdown(socket.SHUT_RDWR)
