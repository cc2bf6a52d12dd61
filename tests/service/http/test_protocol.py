"""What only a real server and a raw connection can show."""

import json
import re
import select
import socket
from contextlib import contextmanager
from http.client import HTTPResponse

import psutil
import pytest

from benchmarks.processes import wait_for
from degreedesk.service.http.middleware.body import MIN_BYTES_A_SECOND
from tests.forked import Cluster

pytestmark = pytest.mark.slow

HOST = b" HTTP/1.1\r\nHost: localhost\r\n"
POST = b"POST /v1/stations" + HOST + b"Content-Type: application/json\r\n"
UPLOAD = b"POST /v1/stations/stn_x/observations" + HOST
NAME = b'{"name": "Raw"}'


@pytest.fixture(scope="module")
def server(empty_database, tmp_path_factory):
    with empty_database() as url, Cluster(url, tmp_path_factory.mktemp("protocol"), "tests.toy") as cluster:
        yield cluster.server("--no-worker", client_timeout_seconds=1)


@contextmanager
def sending(server, data):
    with socket.create_connection(("127.0.0.1", int(server.url.rpartition(":")[2])), timeout=30) as connection:
        connection.sendall(data)
        yield connection


def answer(connection):
    response = HTTPResponse(connection)
    response.begin()
    body = response.read()
    return response.status, json.loads(body).get("code") if body.startswith(b"{") else None


def trickle(connection):
    """Until the server says something or hangs up."""
    for _ in range(200):
        if select.select([connection], [], [], 0.1)[0]:
            return
        connection.sendall(b"x")
    pytest.fail("the server is still listening")


def is_closed(connection):
    try:
        return connection.recv(1) == b""
    except ConnectionResetError:
        return True


@pytest.mark.parametrize(
    "start",
    [POST + b"Slow: ", POST + b"Content-Length: 999\r\n\r\n", UPLOAD + b"Content-Length: 9999999\r\n\r\n"],
    ids=["headers", "body", "upload"],
)
def test_a_trickle_gets_408_and_is_cut_off(server, start):
    with sending(server, b"GET /healthz" + HOST + b"\r\n") as connection:
        assert answer(connection) == (200, None)
        connection.sendall(start)
        trickle(connection)
        assert answer(connection)[0] == 408
        assert is_closed(connection)


def test_so_is_silence_and_a_body_that_nobody_reads(server):
    with (
        sending(server, b"") as silent,
        sending(server, b"GET /healthz" + HOST + b"Content-Length: 999\r\n\r\n") as unread,
    ):
        assert answer(unread) == (200, None)
        trickle(unread)
        assert answer(unread)[0] == 408
        assert is_closed(unread)
        assert is_closed(silent)


def test_a_slow_but_steady_link_and_an_idle_connection_outlast_the_timeout(server):
    parts = [b" " * MIN_BYTES_A_SECOND] * 20 + [NAME]
    probe = b"GET /healthz" + HOST + b"\r\n"
    with (
        sending(server, probe) as idle,
        sending(server, POST + b"Content-Length: %d\r\n\r\n" % len(b"".join(parts))) as slow,
    ):
        assert answer(idle) == (200, None)
        for part in parts:
            assert not select.select([slow], [], [], 0.1)[0]
            slow.sendall(part)
        assert answer(slow) == (201, None)
        idle.sendall(probe)
        assert answer(idle) == (200, None)


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        (b"GET /healthz" + HOST + b"Large: " + b"x" * 60_000 + b"\r\n\r\n", (200, None)),
        (b"GET /healthz" + HOST + b"Many: x\r\n" * 8000 + b"\r\n", (431, "headers_too_large")),
        (b"GET /?" + b"x" * 70_000 + HOST + b"\r\n", (431, "headers_too_large")),
        (b"GET /healthz" + HOST + b"Host: other\r\n\r\n", (400, None)),
        (b"CONNECT localhost:1" + HOST + b"\r\n", (404, "not_found")),
        (POST + b"Content-Length: -1\r\n\r\n", (400, None)),
        (POST + b"Connection: Upgrade\r\nUpgrade: h2c\r\nContent-Length: 15\r\n\r\n" + NAME, (201, None)),
        (POST + b"Transfer-Encoding: chunked\r\n\r\nf\r\n" + NAME + b"\r\n0\r\nOrigin: null\r\n\r\n", (201, None)),
    ],
    ids=["large", "many", "url", "hosts", "connect", "length", "upgrade", "trailer"],
)
def test_odd_requests_get_a_proper_answer(server, sent, expected):
    with sending(server, sent) as connection:
        assert answer(connection) == expected


@pytest.mark.parametrize("start", [POST, POST + b"Transfer-Encoding: chunked\r\n\r\n0\r\n"], ids=["header", "trailer"])
def test_an_endless_line_is_cut_off_by_its_size(server, start):
    with sending(server, start + b"Endless: ") as connection:
        while not select.select([connection], [], [], 0.01)[0]:
            connection.sendall(b"x" * 50_000)
        assert answer(connection)[0] == 400


def test_pipelined_requests_are_answered(server):
    probe = b"GET /healthz" + HOST
    with sending(server, (probe + b"\r\n") * 1099 + probe + b"Connection: close\r\n\r\n") as connection:
        assert b"".join(iter(lambda: connection.recv(65_536), b"")).count(b"HTTP/1.1 200") == 1100


@pytest.mark.skipif(not hasattr(socket, "TCP_USER_TIMEOUT"), reason="only Linux has the setting")
def test_a_client_that_does_not_take_its_answer_is_cut_off(server):
    with sending(server, (b"GET /static/plotly.min.js" + HOST + b"\r\n") * 10) as connection:
        port, process = connection.getsockname()[1], psutil.Process(server.popen.pid)
        assert select.select([connection], [], [], 30)[0]
        wait_for(lambda: all(each.raddr[1:] != (port,) for each in process.net_connections()), 30)


def test_head_answers_as_get_does_without_the_body(server):
    with server.client() as client:
        station = client.post("/v1/stations", json={"name": "Head"}).json()["id"]
        routes = [path for path, methods in client.get("/openapi.json").json()["paths"].items() if "get" in methods]
        for path in ("/", "/docs", "/static/kit/api.js", *set(routes) - {"/metrics"}):
            # On one connection, where a stray body would be taken for the next answer.
            head, get = (client.request(method, re.sub(r"\{.*?\}", station, path)) for method in ("HEAD", "GET"))
            for response in (head, get):
                del response.headers["Date"], response.headers["X-Request-ID"]
            assert (head.status_code, head.headers) == (get.status_code, get.headers)
        assert client.head("/v1/calibrations").status_code == 405
        assert 'method="HEAD",route="/v1/jobs",status="200"' in client.get("/metrics").text
