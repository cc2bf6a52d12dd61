"""The service itself, in real processes that start together, work together and are killed."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest

from benchmarks.demo import DEMO_QUOTE
from benchmarks.processes import finished, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("compiled_kernels")]

ASYNC = {"Prefer": "respond-async"}
FIGURES = ("expected_payoff", "standard_error", "paths", "strike", "index", "risk", "premium")
# Several chunks.
HEAVY = DEMO_QUOTE | {"method": "monte_carlo", "paths": 8_000_000, "seed": 7}
LARGE_VALUATION = {"valuation_date": "2026-11-30", "scenarios": 300_000, "seed": 7}


def figures(client, job_url):
    job = finished(client, job_url)
    assert job["status"] == "succeeded", job
    quote = client.get(job["result_url"]).json()
    return {name: quote[name] for name in FIGURES}


def upload(client, station, year):
    days = [date(year, 1, 1) + timedelta(day) for day in range(50)]
    rows = "".join(f"{day},{(day.toordinal() * 7) % 11 + 0.5}\n" for day in days)
    return client.post(f"{station}/observations?unit=C", content=f"date,tavg\n{rows}")


def test_a_killed_worker_changes_no_figure(make_cluster):
    cluster = make_cluster().with_dated_demo()
    server, first = cluster.server("--no-worker"), cluster.worker()
    client = server.client()

    def submit():
        return client.post("/v1/quotes", json=HEAVY, headers=ASYNC).headers["Location"]

    def value_book():
        return client.post("/v1/books/bok_demo/valuations", json=LARGE_VALUATION, headers=ASYNC).headers["Location"]

    def valuation(job):
        return client.get(finished(client, job)["result_url"]).json() | {"id": None, "created_at": None}

    job, book_job = submit(), value_book()
    undisturbed, valued = figures(client, job), valuation(book_job)

    # The two jobs' chunks take turns, so neither can end before the other has begun.
    job, book_job = submit(), value_book()
    wait_for(lambda: client.get(job).json()["progress"] > 0 and client.get(book_job).json()["started_at"])
    first.kill()
    assert [client.get(each).json()["status"] for each in (job, book_job)] == ["running"] * 2
    later, other = cluster.worker(threads=1), cluster.worker(threads=1)
    assert (figures(client, job), valuation(book_job)) == (undisturbed, valued)

    later.working(), other.working()
    job = submit()
    wait_for(lambda: client.get(job).json()["status"] == "running")
    later.kill()
    assert figures(client, job) == undisturbed
    assert len(client.get("/v1/quotes").json()["items"]) == 3


def test_servers_start_together_share_a_station_and_lose_nothing_when_killed(make_cluster):
    cluster = make_cluster()
    servers = [cluster.server("--demo", "--no-worker") for _ in range(2)]
    clients = [server.client() for server in servers]
    client = clients[0]

    quote = client.post("/v1/quotes", json=DEMO_QUOTE)
    assert quote.json()["expected_payoff"] > 0
    assert client.delete("/v1/parameter-sets/par_demo").status_code == 409
    assert client.delete("/v1/stations/stn_demo").status_code == 409

    station = client.post("/v1/stations", json={"name": "Shared"}).headers["Location"]
    with ThreadPoolExecutor(8) as pool:
        reports = list(pool.map(lambda turn: upload(clients[turn % 2], station, 2000 + turn).json(), range(8)))
    assert sorted(report["revision"] for report in reports) == list(range(1, 9))

    fitted = client.post("/v1/calibrations", json={"station_id": "stn_demo", "model": "gaussian"})
    job = client.post("/v1/quotes", json=DEMO_QUOTE, headers=ASYNC | {"Idempotency-Key": "once"})
    for server in servers:
        server.kill()

    client = cluster.server().client()
    for created in (quote, fitted):
        assert client.get(created.headers["Location"]).json() == created.json()
    for year in range(2000, 2008):
        index = client.get(f"{station}/index", params={"type": "CAT", "start": f"{year}-01-01", "end": f"{year}-02-19"})
        assert index.json()["value"] > 0
    retry = client.post("/v1/quotes", json=DEMO_QUOTE, headers=ASYNC | {"Idempotency-Key": "once"})
    assert retry.json() == job.json()
    assert figures(client, job.headers["Location"]) == {name: quote.json()[name] for name in FIGURES}
