"""A relay in front of a Postgres, which reads its protocol in order to lose commits."""

import re
import socket
import threading
from contextlib import contextmanager, suppress

from tests.processes.servers import url_of

WRITE = re.compile(rb"\b(INSERT INTO|UPDATE \S+ SET|DELETE FROM)\b")


@contextmanager
def relay(postgres, fate):
    """Gives the URL. `fate(writes)` is asked at each commit, with the (statement, parameters) that it would store.

    It answers None, "unsent" or "unacknowledged", which both cut the connection, or "muted", which leaves it open.
    """

    def accept():
        with suppress(OSError):
            while True:
                link = _Link(listener.accept()[0], socket.create_connection(("127.0.0.1", postgres.port)), fate)
                for pump in (link.pass_requests, link.pass_answers):
                    threading.Thread(target=link.run, args=(pump,), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield url_of(listener.getsockname()[1]) + "?sslmode=disable&gssencmode=disable"
        listener.shutdown(socket.SHUT_RDWR)


class _Link:
    def __init__(self, client, server, fate):
        self.client, self.server, self.fate = client, server, fate
        self.loss = None
        for end in (client, server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def run(self, pump):
        with suppress(OSError):
            pump()
        for end in (self.client, self.server):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def pass_answers(self):
        while (data := self.server.recv(2**16)) and self.loss != "unacknowledged":
            if self.loss != "muted":
                self.client.sendall(data)

    def pass_requests(self):
        stream, prepared, writes, begun = self.client.makefile("rb"), {}, [], False
        length = stream.read(4)
        self.server.sendall(length + stream.read(max(int.from_bytes(length) - 4, 0)))
        while head := stream.read(5):
            kind, body = head[:1], stream.read(int.from_bytes(head[1:]) - 4)
            fields = body.split(b"\0")
            if kind == b"P":
                prepared[fields[0]] = fields[1]
            statement = prepared[fields[1]] if kind == b"B" else fields[0] if kind == b"Q" else b""
            if WRITE.search(statement):
                writes.append((statement, body))
            if statement.startswith((b"BEGIN", b"ROLLBACK")):
                writes, begun = [], statement.startswith(b"BEGIN")
            # Outside a transaction, a statement commits itself.
            if statement == b"COMMIT" or (writes and not begun):
                self.loss = self.fate(writes) if writes else None
                writes, begun = [], False
                if self.loss == "unsent":
                    return
            self.server.sendall(head + body)
