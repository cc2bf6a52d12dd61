"""The service under load, on loopback: python -m benchmarks.load [--database-url URL] [--seconds N].

Times a start and the platform's share of a request, holds many clients while a heavy job runs, sets many clients of
two processes against one, sends many large uploads at once (Linux), and sets two single-threaded workers against one.
`--only PART` runs one of these. A database given by URL must be one that can be thrown away.
"""

import argparse
import http.client
import json
import re
import selectors
import socket
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.demo import DEMO_QUOTE, JANUARY
from benchmarks.large_files import READ
from benchmarks.processes import Cluster, Process, finished, wait_for
from benchmarks.report import table
from degreedesk.quant.engines.engine import Precision

Call = tuple[str, str, Any]

CAT = DEMO_QUOTE | {"contract": DEMO_QUOTE["contract"] | {"index": {"type": "CAT", **JANUARY}}}
MIX: dict[str, Call] = {
    "HDD quote": ("POST", "/v1/quotes", DEMO_QUOTE),
    "CAT quote": ("POST", "/v1/quotes", CAT),
    "index": ("GET", "/v1/stations/stn_demo/index?type=HDD&base=18&start=2020-01-01&end=2020-01-31", None),
    "list of quotes": ("GET", "/v1/quotes?limit=10", None),
}
# Routes that do next to nothing, so that their time is the platform's.
BARE: dict[str, Call] = {
    "no database": ("GET", "/healthz", None),
    "one row read": ("GET", "/v1/jobs?limit=1", None),
    "one row committed": ("POST", "/v1/stations", {"name": "Load"}),
}
# The second takes the most memory of all that benchmarks.uploads tries.
UPLOADS = ("ISO stamps with seconds and offsets", "Each hour's extremes, with gaps, newest first")


def timed(connection: http.client.HTTPConnection, call: Call) -> tuple[float, int]:
    """Milliseconds and status, 0 if there was no answer. This client is light, as it shares the server's cores."""
    method, path, body = call
    started = time.perf_counter()
    try:
        connection.request(method, path, body and json.dumps(body).encode(), {"Content-Type": "application/json"})
        response = connection.getresponse()
        response.read()
        status = response.status
    except (OSError, http.client.HTTPException):
        connection.close()
        status = 0
    return (time.perf_counter() - started) * 1000, status


def connect(server: Process) -> http.client.HTTPConnection:
    return http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)


def print_latencies(times: dict[str, list[float]]) -> None:
    rows = ([name, str(len(ms)), *(f"{p:.1f}" for p in np.percentile(ms, [50, 99]))] for name, ms in times.items())
    table(["Request", "Count", "p50, ms", "p99, ms"], rows)


def simulation(paths: int) -> dict[str, Any]:
    return DEMO_QUOTE | {"method": "monte_carlo", "paths": paths}


def one_client(cluster: Cluster) -> None:
    started = time.perf_counter()
    server = cluster.server("--demo")
    connection = connect(server)
    timed(connection, ("GET", "/readyz", None))
    print(f"\nA second start is ready in {time.perf_counter() - started:.1f} s.")
    print(f"Its first quote takes {timed(connection, MIX['HDD quote'])[0]:.0f} ms. Then, with one client:")
    print_latencies({name: [timed(connection, call)[0] for _ in range(200)] for name, call in (BARE | MIX).items()})
    server.kill()


def many_clients(cluster: Cluster, clients: int, seconds: float) -> int:
    """The number of errors."""
    server = cluster.server("--demo")
    api = server.client()
    jobs = [api.post("/v1/quotes", json=simulation(Precision.max_paths)).headers["Location"] for _ in range(8)]
    wait_for(lambda: api.get(jobs[0]).json()["status"] == "running")
    times: dict[str, list[float]] = defaultdict(list)
    statuses: list[int] = []
    names, started = list(MIX), time.monotonic()

    def run_client(turn: int) -> None:
        connection = connect(server)
        while time.monotonic() < started + seconds:
            name = names[(turn := turn + 1) % len(names)]
            milliseconds, status = timed(connection, MIX[name])
            times[name].append(milliseconds)
            statuses.append(status)

    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(run_client, range(clients)))
    rate = len(statuses) / (time.monotonic() - started)
    errors = Counter(status for status in statuses if status not in (200, 201))
    outlasted = [api.post(f"{job}/cancel").status_code for job in jobs].count(200)
    print(f"\n{clients} clients for {seconds:.0f} s: {rate:.0f} requests a second, errors: {dict(errors) or 'none'}.")
    print(f"{outlasted} of {len(jobs)} heavy jobs were still unfinished at the end, in the same process.")
    print_latencies(dict(times) | {"all": [ms for kind in times.values() for ms in kind]})
    server.kill()
    return errors.total()


def quote_steadily(server: Process, clients: int, seconds: float, kill: bool = False) -> tuple[list[str], int]:
    """The URLs of the CAT quotes that were acknowledged, and the number of errors.

    One thread serves all the connections, so that the clients take little of the server's cores. With `kill`, the
    server is killed while each has a request in flight.
    """
    body = json.dumps(CAT)
    request = (
        "POST /v1/quotes HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
        f"Content-Length: {len(body)}\r\n\r\n{body}"
    ).encode()
    host, port = server.url.removeprefix("http://").split(":")
    acknowledged, errors = [], 0
    with selectors.DefaultSelector() as selector:
        for _ in range(clients):
            connection = socket.create_connection((host, int(port)))
            connection.sendall(request)
            selector.register(connection, selectors.EVENT_READ, (connection, bytearray()))
        end = time.monotonic() + seconds
        while selector.get_map():
            for key, _ in selector.select():
                connection, answer = key.data
                try:
                    received = connection.recv(1 << 16)
                except ConnectionError:
                    received = b""
                answer += received
                head, ended, content = answer.partition(b"\r\n\r\n")
                if received and not (ended and b"content-length: %d\r" % len(content) in head + ended):
                    continue
                if head.startswith(b"HTTP/1.1 201") and ended:
                    acknowledged.append(re.findall(r"location: (\S+)", head.decode())[0])
                elif received or server.popen.poll() is None:
                    errors += 1
                answer.clear()
                if received and time.monotonic() < end:
                    connection.sendall(request)
                    continue
                if kill:
                    server.kill()
                selector.unregister(connection)
                connection.close()
    return acknowledged, errors


def two_processes(cluster: Cluster, seconds: float, turns: int = 5) -> int:
    """The number of errors and of lost quotes. One client and 16 take turns, since a machine's speed drifts."""
    server = cluster.server("--demo", "--processes", "2")
    quotes, errors = quote_steadily(server, 16, 1)
    rates: dict[int, list[float]] = {1: [], 16: []}
    for _ in range(turns):
        for clients, measured in rates.items():
            started = time.perf_counter()
            made, failed = quote_steadily(server, clients, seconds / turns / 2)
            measured.append(len(made) / (time.perf_counter() - started))
            quotes, errors = quotes + made, errors + failed
    made, failed = quote_steadily(server, 16, 1, kill=True)
    quotes, errors = quotes + made, errors + failed
    server = cluster.server("--no-worker")
    connection = connect(server)
    lost = sum(timed(connection, ("HEAD", url, None))[1] != 200 for url in quotes)
    server.kill()
    one, many = map(statistics.median, rates.values())
    print(f"\nTwo processes give one client {one:.0f} CAT quotes a second, and 16 {many:.0f}: {many / one:.2f} times.")
    print(f"Errors: {errors}. Of {len(quotes):,} that were acknowledged, lost to a kill -9: {lost}.")
    return errors + lost


def many_uploads(cluster: Cluster, processes: int, name: str, count: int = 24) -> int:
    """The number of errors."""
    data = READ[name]()
    server = cluster.server(processes=processes)

    def upload(number: int) -> int:
        with server.client() as api:
            url = api.post("/v1/stations", json={"name": "Load"}).headers["Location"] + "/observations"
            headers = {"Idempotency-Key": url} if number % 2 else {}
            return api.post(url, content=data, headers=headers, timeout=600).status_code

    def megabytes() -> float:
        # Proportional sizes count a page that processes share once.
        sizes = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in pids)
        return sum(int(re.findall(r"Pss:\s*(\d+)", size)[0]) for size in sizes) * 1024 / 1e6

    server.wait_for_output("is ready")
    pids = [server.popen.pid, *server.children().values()]
    started, memory = time.perf_counter(), [megabytes()]
    with ThreadPoolExecutor(count) as pool:
        uploads = [pool.submit(upload, number) for number in range(count)]
        while wait(uploads, 0.05).not_done:
            memory.append(megabytes())
    statuses = Counter(upload.result() for upload in uploads)
    print(f"\n{count} uploads of {len(data) / 1e6:.0f} MB at once, --processes {processes}, {name}: {dict(statuses)}")
    print(f"in {time.perf_counter() - started:.0f} s. The server grew from {memory[0]:.0f} MB to {max(memory):.0f}.")
    server.kill()
    return count - statuses[201]


def scaling(cluster: Cluster, paths: int) -> None:
    api = cluster.server("--demo", "--no-worker").client()
    seconds, prices = [], []
    for _ in range(2):
        cluster.worker(threads=1).working()
        finished(api, api.post("/v1/quotes", json=DEMO_QUOTE, headers={"Prefer": "respond-async"}).headers["Location"])
        started = time.perf_counter()
        job = finished(api, api.post("/v1/quotes", json=simulation(paths)).headers["Location"], 1200, pause=0.25)
        seconds.append(time.perf_counter() - started)
        prices.append(api.get(job["result_url"]).json()["expected_payoff"])
    print(f"\n{paths:,} paths take one single-threaded worker {seconds[0]:.1f} s and two {seconds[1]:.1f} s:")
    print(
        f"{seconds[0] / seconds[1]:.2f} times as fast, with {'the same' if len(set(prices)) == 1 else 'ANOTHER'} price."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", help="by default, a temporary SQLite file")
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--paths", type=int, default=Precision.max_paths, help="of the job that the workers share")
    parts: dict[str, Callable[[Cluster], int | None]] = {
        "one-client": one_client,
        "clients": lambda cluster: many_clients(cluster, options.clients, options.seconds),
        "processes": lambda cluster: two_processes(cluster, options.seconds),
        "uploads": lambda cluster: many_uploads(cluster, 1, UPLOADS[0]) + many_uploads(cluster, 2, UPLOADS[1]),
        "workers": lambda cluster: scaling(cluster, options.paths),
    }
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        url = options.database_url or f"sqlite:///{directory}/load.db"
        with Cluster(url, Path(directory)) as cluster:
            # The first start migrates, compiles and installs the demo.
            first = cluster.server("--demo")
            first.wait_for_output("is ready")
            first.kill()
            errors = [part(cluster) for name, part in parts.items() if options.only in (None, name)]
    sys.exit(any(errors))


if __name__ == "__main__":
    main()
