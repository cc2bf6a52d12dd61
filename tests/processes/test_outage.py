"""A restart of a Postgres that the test starts for itself."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from benchmarks.processes import finished, wait_for
from tests.toy import merged


class Postgres:
    def __init__(self, programs, directory):
        self.programs, self.directory = programs, directory
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"postgresql://postgres@127.0.0.1:{self.port}/postgres"
        # Postgres refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(directory, self.user)
        self._run("initdb", "--auth=trust", "--username=postgres", "--no-sync")

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--log=log", f"--options={options}")

    def crash(self, check=True):
        self._run("pg_ctl", "stop", "--mode=immediate", check=check)

    def _run(self, program, *arguments, check=True):
        command = [self.programs / program, "--pgdata=data", *arguments]
        subprocess.run(command, cwd=self.directory, user=self.user, check=check, capture_output=True)


@pytest.fixture
def postgres(require):
    if not os.environ.get("TEST_POSTGRES_URL"):
        pytest.skip("runs with the Postgres tests: set TEST_POSTGRES_URL")
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    require(initdb, "Postgres's server programs are not installed")
    with tempfile.TemporaryDirectory() as directory:
        server = Postgres(Path(initdb).parent, directory)
        server.start()
        yield server
        server.crash(check=False)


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
