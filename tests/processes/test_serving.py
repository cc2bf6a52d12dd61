"""One server of several processes."""

import os
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.demo import DEMO_QUOTE
from benchmarks.load import connect, quote_steadily, timed
from benchmarks.processes import finished, wait_for

pytestmark = pytest.mark.slow

FIRST, SECOND, WORKER = "server process 1", "server process 2", "the worker process"
TABLE = b"date,tavg (C)\n2020-01-01,1.5\n"


@pytest.fixture
def keep():
    """keep(thing) gives it back, and closes it after the test."""
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


def process_of(server, client):
    id = client.get("/v1/jobs").headers["X-Request-ID"]
    return wait_for(lambda: [line["pid"] for line in server.logged("request") if line["request_id"] == id])[0]


def a_client_of_each(server, keep):
    clients = {}

    def add_one():
        client = keep(server.client())
        clients[process_of(server, client)] = client
        return len(clients) == 2

    wait_for(add_one)
    return [clients[server.children()[name]] for name in (FIRST, SECOND)]


def replace(server, name):
    old = server.children()[name]
    os.kill(old, signal.SIGKILL)
    wait_for(lambda: server.children()[name] != old)


def is_gone(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    return True


def metrics(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}


def test_metrics_and_the_worker_outlive_a_process(make_cluster, keep):
    server = make_cluster("tests.toy").server(processes=2)
    clients = a_client_of_each(server, keep)
    asked = len(server.logged("request"))
    counted = ("degreedesk_http_requests_total", "GET", "/v1/jobs", "200")
    timed_count = ("degreedesk_http_request_duration_seconds_count", "GET", "/v1/jobs")
    for client in clients:
        before = metrics(client)
        assert (before[counted], before[timed_count], before["degreedesk_workers",]) == (asked, asked, 1)

    job = client.post("/v1/toys", json={"seconds": 1}).headers["Location"]
    replace(server, WORKER)
    replace(server, FIRST)
    clients = a_client_of_each(server, keep)
    after = metrics(clients[0])
    assert after[counted] == sum(line["path"] == "/v1/jobs" for line in server.logged("request")) > asked
    assert after["process_cpu_seconds_total",] > before["process_cpu_seconds_total",]
    assert finished(clients[0], job)["status"] == "succeeded"
    wait_for(lambda: metrics(clients[0])["degreedesk_workers",] == 1)
    assert len(server.logged("worker started")) == 2


def test_keys_and_their_rate_hold_in_every_process(make_cluster, tmp_path, keep):
    (file := tmp_path / "keys").write_text("desk write first\nrisk read second\n")
    server = make_cluster("tests.toy").server(
        "--processes", "2", "--no-worker", api_keys_file=file, max_requests_per_minute=5
    )

    def status(client, key):
        return client.get("/v1/jobs", headers={"Authorization": f"Bearer {key}"}).status_code

    clients = a_client_of_each(server, keep)
    assert [status(client, "first") for client in clients * 4] == [200] * 5 + [429] * 3

    (draft := tmp_path / "draft").write_text("desk write third\nnot a line at all\n")
    draft.replace(file)
    wait_for(lambda: {status(client, "second") for client in clients} == {401})
    # A file that would stop a start does not stop a replacement.
    replace(server, FIRST)
    for client in a_client_of_each(server, keep):
        assert (status(client, "first"), status(client, "third")) == (401, 200)


def test_uploads_take_turns_across_processes_and_neither_slow_senders_nor_the_dead_keep_one(
    make_cluster, tmp_path, keep
):
    server = make_cluster("tests.processes.gated").server("--processes", "2", "--no-worker")
    first, second = a_client_of_each(server, keep)
    url = first.post("/v1/stations", json={"name": "Turns"}).headers["Location"] + "/observations"
    for _ in range(6):
        slow = keep(connect(server))
        slow.request("POST", url, b"date", {"Content-Length": "50000000"})
    assert second.post(url, content=iter([TABLE])).status_code == 201

    holders = [a_client_of_each(server, keep)[0] for _ in range(2)]
    with ThreadPoolExecutor(3) as pool:
        for holder, mark in zip(holders, (tmp_path / "a", tmp_path / "b"), strict=True):
            pool.submit(holder.post, url, content=f"hold {mark}")
            wait_for(mark.exists)
        waiting = pool.submit(second.post, url, content=TABLE)
        with pytest.raises(TimeoutError):
            waiting.result(1)
        replace(server, FIRST)
        assert waiting.result().status_code == 201


def test_sigterm_lets_a_request_finish_and_ends_every_process(make_cluster, keep):
    server = make_cluster("tests.toy").server("--processes", "2")
    connection = keep(connect(server))
    connection.request(
        "POST", "/v1/toys", None, {"Content-Length": "2", "Content-Type": "application/json", "Expect": "100-continue"}
    )
    assert connection.sock.recv(100).startswith(b"HTTP/1.1 100")
    children = server.children().values()
    # The worker is told twice, as it is when a whole group is signalled.
    for pid in (server.popen.pid, server.children()[WORKER]):
        os.kill(pid, signal.SIGTERM)
    server.wait_for_output("worker stopped")
    connection.send(b"{}")
    assert connection.getresponse().status == 202
    assert server.popen.wait(60) == 0
    assert all(map(is_gone, children))
    assert "Traceback" not in server.output


@pytest.mark.usefixtures("compiled_kernels")
def test_a_kill_loses_nothing_acknowledged_and_leaves_no_process_or_file(make_cluster, tmp_path, monkeypatch, keep):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    cluster = make_cluster()
    server = cluster.server("--demo", "--processes", "2", threads=2)
    simulated = DEMO_QUOTE | {"method": "monte_carlo", "paths": 100_000, "seed": 1}
    prices = {
        client.post("/v1/quotes", json=simulated).json()["expected_payoff"] for client in a_client_of_each(server, keep)
    }
    assert len(prices) == 1

    files = psutil.Process(server.children()[FIRST]).open_files()
    assert (counts := [Path(each.path).parent for each in files if "counter" in each.path])
    acknowledged, errors = quote_steadily(server, 16, 1, kill=True)
    assert (errors, server.popen.returncode) == (0, -signal.SIGKILL)
    wait_for(lambda: all(map(is_gone, server.children().values())))
    assert list(scratch.iterdir()) == []
    assert not any(map(os.path.exists, counts))
    connection = keep(connect(cluster.server("--no-worker")))
    assert {timed(connection, ("GET", url, None))[1] for url in acknowledged} == {200}


def test_only_a_trusted_proxy_may_name_the_client(make_cluster, monkeypatch, keep):
    monkeypatch.setenv("FORWARDED_ALLOW_IPS", "192.0.2.9")
    cluster = make_cluster("tests.toy")
    wary = cluster.server("--no-worker", max_requests_per_minute=1)
    trusting = cluster.server("--no-worker", max_requests_per_minute=1, processes=2, trusted_proxies="127.0.0.0/8")
    for server, expected in ((wary, [200, 429, 429]), (trusting, [200, 200, 429])):
        client = keep(server.client())
        answers = [client.get("/v1/jobs", headers={"X-Forwarded-For": f"192.0.2.{n}"}) for n in (1, 2, 1)]
        assert [answer.status_code for answer in answers] == expected


def test_a_burst_of_connections_is_spread_and_the_port_is_not_shared_with_another_server(make_cluster, keep):
    cluster = make_cluster("tests.toy")
    server = cluster.server(processes=2)
    connections = [keep(connect(server)) for _ in range(100)]
    for connection in connections:
        connection.connect()
    assert {timed(connection, ("GET", "/v1/jobs", None))[1] for connection in connections} == {200}
    by_process = Counter(line["pid"] for line in server.logged("request"))
    assert min(by_process[server.children()[name]] for name in (FIRST, SECOND)) > 20
    other = cluster.start("serve", "--port", server.url.rpartition(":")[2], processes=2)
    assert (other.popen.wait(60), "cannot listen" in other.output) == (1, True)
