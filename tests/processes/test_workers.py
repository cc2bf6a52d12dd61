"""The job engine in real processes, on the job of tests/toy.py."""

import json
import os
import re
import signal

import pytest
from sqlalchemy import text

from benchmarks.processes import finished, wait_for
from degreedesk.service.db import create_engine
from tests.forked import Cluster
from tests.toy import merged

pytestmark = pytest.mark.slow


def submit(client, **toy):
    return client.post("/v1/toys", json=toy).headers["Location"]


def wait_for_progress(client, job):
    wait_for(lambda: client.get(job).json()["progress"] > 0)


def ask_engine(database, statement, job):
    """Runs a statement on the job engine's records. `{dbos}` stands before a table, and `:job` is the job's id."""
    engine = create_engine(database)
    with engine.begin() as connection:
        statement = text(statement.format(dbos="" if engine.name == "sqlite" else "dbos."))
        result = connection.execute(statement, {"job": job.rpartition("/")[2]})
        value = result.scalar() if result.returns_rows else result.rowcount
    engine.dispose()
    return value


def waiting_seconds(client):
    return float(re.search(r"^degreedesk_job_wait_seconds (.*)", client.get("/metrics").text, re.MULTILINE)[1])


class TestOneServer:
    @pytest.fixture(scope="class")
    @staticmethod
    def database(empty_database):
        with empty_database() as url:
            yield url

    @pytest.fixture(scope="class")
    @staticmethod
    def client(database, tmp_path_factory):
        with Cluster(database, tmp_path_factory.mktemp("logs"), "tests.toy", worker_timeout_seconds=1) as cluster:
            yield cluster.server().client()

    def test_rounds_are_merged_in_order_as_progress_rises(self, client):
        job, seen = submit(client, rounds=[1, 5], seconds=0.05), []
        wait_for(lambda: seen.append(client.get(job).json()["progress"]) or seen[-1] == 1)
        assert seen == sorted(seen)
        assert len(set(seen)) > 2
        assert finished(client, job)["result_url"] == merged(range(6))

    def test_a_job_may_have_no_chunks(self, client):
        assert finished(client, submit(client, rounds=[]))["result_url"] == merged([])

    def test_a_small_job_passes_a_large_one(self, client):
        large = submit(client, rounds=[100], seconds=0.3)
        wait_for_progress(client, large)
        assert finished(client, submit(client))["status"] == "succeeded"
        assert client.post(f"{large}/cancel").json()["progress"] < 0.5

    def test_cancelling_frees_the_worker_in_mid_chunk(self, client):
        endless = submit(client, rounds=[3], seconds=3600)
        wait_for(lambda: client.get(endless).json()["status"] == "running")
        client.post(f"{endless}/cancel")
        assert finished(client, submit(client, rounds=[2]))["status"] == "succeeded"
        assert finished(client, endless)["status"] == "cancelled"

    def test_cancelling_frees_the_worker_in_mid_plan(self, client):
        # As many as may plan at once.
        endless = [submit(client, fault="endless_plan") for _ in range(2)]
        wait_for(lambda: waiting_seconds(client) > 1)
        for job in endless:
            client.post(f"{job}/cancel")
        assert finished(client, submit(client), 30)["status"] == "succeeded"

    def test_a_failed_chunk_fails_its_job(self, client):
        assert finished(client, submit(client, rounds=[3], fault="refusal"))["error"]["code"] == "too_much_work"

    @pytest.mark.parametrize("end", ["cancelled", "failed"])
    def test_a_job_that_has_ended_queues_no_more_and_its_chunks_are_dropped(self, client, database, end):
        chunks = "SELECT count(*) FROM {dbos}workflow_status WHERE parent_workflow_id = :job"
        large = submit(client, rounds=[100_000], seconds=3600, fault="refusal" if end == "failed" else None)
        if end == "cancelled":
            wait_for(lambda: ask_engine(database, chunks, large) > 100)
            client.post(f"{large}/cancel")
        assert finished(client, large)["status"] == end
        live = "SELECT count(*) FROM {dbos}workflow_status WHERE status IN ('ENQUEUED', 'PENDING') AND "
        wait_for(lambda: not ask_engine(database, live + ":job IN (workflow_uuid, parent_workflow_id)", large), 30)
        assert ask_engine(database, chunks + " AND status = 'SUCCESS'", large) < 50

    def test_the_wait_is_that_of_the_chunks_behind_a_busy_worker(self, client):
        job = submit(client, rounds=[2], seconds=3600)
        wait_for(lambda: client.get(job).json()["status"] == "running")
        wait_for(lambda: waiting_seconds(client) > 1, 30)
        client.post(f"{job}/cancel")
        assert waiting_seconds(client) == 0
        job = submit(client, seconds=3600)
        wait_for(lambda: client.get(job).json()["status"] == "running")
        wait_for(lambda: waiting_seconds(client) == 0, 30)
        client.post(f"{job}/cancel")

    @pytest.mark.parametrize(
        "mishap",
        [
            "UPDATE {dbos}workflow_status SET status = 'ERROR', owner_xid = NULL WHERE workflow_uuid = :job",
            "DELETE FROM {dbos}workflow_status WHERE workflow_uuid = :job",
        ],
        ids=["in error", "gone"],
    )
    def test_a_job_whose_workflow_has_stopped_is_picked_up(self, client, database, mishap):
        job = submit(client, rounds=[4, 1], seconds=0.2)
        wait_for_progress(client, job)
        assert ask_engine(database, mishap, job) == 1
        assert finished(client, job, 30)["result_url"] == merged(range(5))

    def test_an_error_that_keeps_coming_back_fails_the_job_and_blames_no_worker(self, client):
        assert finished(client, submit(client, fault="not_json"))["error"]["code"] == "internal_error"

    def test_the_engine_forgets_finished_work_but_the_job_stays(self, client, database):
        job = submit(client, rounds=[2])
        finished(client, job)
        engine = create_engine(database)
        records = text(f"SELECT count(*) FROM {'' if engine.name == 'sqlite' else 'dbos.'}workflow_status")
        with engine.connect() as connection:
            assert connection.scalar(records) >= 3
            wait_for(lambda: connection.scalar(records) == 0, 30)
        engine.dispose()
        assert client.get(job).json()["status"] == "succeeded"


def test_a_signal_stops_a_busy_process_and_its_work_passes_on(make_cluster):
    cluster = make_cluster("tests.toy")
    # With so long a timeout, the job can pass on only because the heartbeat was dropped.
    server = cluster.server(worker_timeout_seconds=3600)
    with server.client() as client:
        job = submit(client, rounds=[8], seconds=0.3)
        wait_for_progress(client, job)
    server.popen.send_signal(signal.SIGTERM)
    assert server.popen.wait(timeout=20) == 0
    worker, client = cluster.worker(), cluster.server("--no-worker").client()
    assert finished(client, job)["result_url"] == merged(range(8))

    endless = submit(client, seconds=3600)
    wait_for(lambda: client.get(endless).json()["status"] == "running")
    worker.popen.send_signal(signal.SIGINT)
    assert worker.popen.wait(timeout=20) == 0
    assert [json.loads(line)["message"] for line in worker.output.splitlines()][-1] == "worker stopped"
    assert "degreedesk_workers 0.0" in client.get("/metrics").text
    assert waiting_seconds(client) > 0


@pytest.mark.skipif(not os.environ.get("TEST_POSTGRES_URL"), reason="slow, so only with TEST_POSTGRES_URL")
def test_a_chunk_that_kills_its_workers_fails_the_job(make_cluster):
    cluster = make_cluster("tests.toy")
    server, worker = cluster.server("--no-worker"), cluster.worker()
    client = server.client()
    job = submit(client, fault="crash")

    def ended():
        nonlocal worker
        if worker.popen.poll() is not None:
            worker = cluster.worker()
        return client.get(job).json()["error"]

    assert wait_for(ended)["code"] == "worker_lost"
    assert sum(process.popen.poll() == 9 for process in cluster.processes) == 4
