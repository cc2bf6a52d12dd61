"""Outages of a database that the test starts for itself, under real servers and workers."""

import os
import re
import secrets
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.processes import finished, wait_for
from tests.forked import Cluster
from tests.processes.relay import relay
from tests.toy import merged

pytestmark = pytest.mark.slow

# Far more than a refusal needs, and far less than the 30 s for which a request would wait its turn.
PROMPT_SECONDS = 15


def start_job(client, **toy):
    """A job whose finish stores a station, so that a second finish would show."""
    name = secrets.token_hex(4)
    return name, client.post("/v1/toys", json=toy | {"station": name}).headers["Location"]


def assert_finishes_once(client, name, job, chunks):
    job = finished(client, job)
    assert (job["error"], job["result_url"]) == (None, merged(range(chunks)))
    assert [station["name"] for station in client.get("/v1/stations").json()["items"]].count(name) == 1


def assert_unavailable(*responses):
    for response in responses:
        assert (response.status_code, response.json().get("code")) == (503, "database_unavailable")
        assert response.headers["Retry-After"]
        assert response.elapsed.total_seconds() < PROMPT_SECONDS


def write(client):
    """Too large for the room that is left in a page."""
    return client.post("/v1/toys", json={"rounds": [], "ballast": secrets.token_hex(50_000)})


def assert_outlives(outage, client, rush=1):
    name, job = start_job(client, rounds=[4, 1], seconds=0.3)
    wait_for(lambda: client.get(job).json()["progress"] > 0)
    with outage, ThreadPoolExecutor(rush) as pool:
        # Longer than the workers' timeout.
        end = time.monotonic() + 2
        assert_unavailable(*pool.map(write, [client] * rush), client.get("/readyz"))
        assert "degreedesk_database_up 0.0" in client.get("/metrics").text
        assert client.get("/healthz").status_code == 200
        time.sleep(max(end - time.monotonic(), 0))
    wait_for(lambda: client.get("/readyz").status_code == 200, PROMPT_SECONDS)
    assert write(client).status_code == 202
    assert "degreedesk_database_up 1.0" in client.get("/metrics").text
    assert_finishes_once(client, name, job, 5)


def test_a_job_and_the_server_outlive_a_crash_of_the_database(postgres, make_cluster):
    cluster = make_cluster("tests.toy", postgres.url)
    server, worker = cluster.server("--no-worker"), cluster.worker()
    client = server.client()
    job = client.post("/v1/toys", json={"rounds": [6, 2], "seconds": 0.4}).headers["Location"]
    wait_for(lambda: client.get(job).json()["progress"] > 0)

    postgres.crash()
    for response in (client.get("/readyz"), client.get(job), client.post("/v1/toys", json={})):
        assert (response.status_code, response.json()["code"]) == (503, "database_unavailable")
    assert client.get("/healthz").status_code == 200
    worker.wait_for_output(r"(?s)(waiting for the database.*){8}")

    postgres.start()
    assert client.get("/readyz").status_code == 200
    assert finished(client, job)["result_url"] == merged(range(8))
    assert finished(client, client.post("/v1/toys", json={}).headers["Location"])["status"] == "succeeded"
    assert worker.popen.poll() is None


class TestFailover:
    @pytest.fixture(scope="class")
    @staticmethod
    def postgres(start_postgres):
        with start_postgres() as server:
            yield server

    @pytest.fixture(scope="class")
    @staticmethod
    def client(postgres, tmp_path_factory):
        with Cluster(postgres.url, tmp_path_factory.mktemp("logs"), "tests.toy", worker_timeout_seconds=1.5) as cluster:
            server, worker = cluster.server(), cluster.worker()
            worker.working()
            yield server.client()

    def test_a_server_that_turns_read_only(self, postgres, client):
        assert_outlives(postgres.read_only(), client)

    def test_connections_that_stay_read_only(self, postgres, client):
        assert_outlives(postgres.demoted(), client)

    def test_a_connection_that_only_read_is_not_kept_read_only(self, postgres, client):
        with postgres.demoted():
            assert client.get("/v1/jobs").status_code == 200
        assert {write(client).status_code for _ in range(3)} == {202}

    def test_a_frozen_server_and_the_requests_that_queue_behind_it(self, postgres, client):
        assert_outlives(postgres.frozen(), client, rush=90)


def test_a_full_disk(disk, make_cluster, request):
    if os.environ.get("TEST_POSTGRES_URL"):
        with request.getfixturevalue("start_postgres")(disk.path) as postgres:
            assert_outlives(disk.full(), make_cluster("tests.toy", postgres.url).server().client())
    else:
        assert_outlives(disk.full(), make_cluster("tests.toy", f"sqlite:///{disk.path}/test.db").server().client())


def test_a_job_outlives_the_loss_of_every_kind_of_commit(postgres, make_cluster):
    losses, lost = {}, set()

    def fate(writes):
        """Loses the first commit of each kind, for each job and for its chunk."""
        if not (named := re.search(rb"(job_[0-9a-f]{26})(-\d)?", b"".join(values for _, values in writes))):
            return None
        loss = losses[named[1].decode()]
        kind = (loss, bool(named[2]), *(statement for statement, _ in writes))
        if kind in lost:
            return None
        lost.add(kind)
        return loss

    client = make_cluster("tests.toy", postgres.url).server("--no-worker").client()
    jobs = {loss: start_job(client) for loss in ("unsent", "unacknowledged")}
    losses |= {job.rpartition("/")[2]: loss for loss, (_, job) in jobs.items()}
    with relay(postgres, fate) as url:
        make_cluster("tests.toy", url).worker()
        for name, job in jobs.values():
            assert_finishes_once(client, name, job, 1)
    for loss in jobs:
        statements = b"".join(b"".join(kind[2:]) for kind in lost if kind[0] == loss)
        for part in (b"recovery_attempts + ", b"operation_outputs", b"workflow_output", b"progress", b"stations"):
            assert part in statements


def test_everything_works_through_a_pooler(postgres, pooled_url, make_cluster):
    cluster = make_cluster("tests.toy", pooled_url)
    server, first = cluster.server("--no-worker"), cluster.worker()
    client = server.client()
    with ThreadPoolExecutor(8) as pool:
        created = pool.map(lambda _: client.post("/v1/stations", json={"name": "Pooled"}).status_code, range(40))
        assert set(created) == {201}

    name, job = start_job(client, rounds=[8], seconds=0.2)
    wait_for(lambda: client.get(job).json()["progress"] > 0)
    first.kill()
    second = cluster.worker()
    assert_finishes_once(client, name, job, 8)
    assert not re.search('"level": "ERROR"', server.output + first.output + second.output)
    # Nothing is left on a connection that the pooler will lend to someone else.
    locks = "pg_locks JOIN pg_stat_activity USING (pid) WHERE locktype = 'advisory' AND state = 'idle'"
    assert postgres.ask(f"SELECT count(*) FROM {locks}") == 0

    assert_outlives(postgres.frozen(), client)
