import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.forked import Cluster
from tests.processes.servers import Postgres, pgbouncer


@pytest.fixture
def make_cluster(empty_database, tmp_path):
    """make_cluster(module) gives a Cluster on an empty database, whose workers are soon missed when they die."""
    clusters = []
    with empty_database() as url:

        def make(module="degreedesk", database_url=url):
            clusters.append(Cluster(database_url, tmp_path, module, worker_timeout_seconds=1.5))
            return clusters[-1]

        yield make
        for cluster in clusters:
            cluster.__exit__()
            # Shown if the test failed.
            for process in cluster.processes:
                print(process.popen.args, process.output[-4000:], sep="\n")


@pytest.fixture(scope="session")
def start_postgres(require):
    """A context manager that gives a private Postgres, in a folder under the one given."""
    if not os.environ.get("TEST_POSTGRES_URL"):
        pytest.skip("runs with the Postgres tests: set TEST_POSTGRES_URL")
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    require(initdb, "Postgres's server programs are not installed")

    @contextmanager
    def start(parent=None):
        with tempfile.TemporaryDirectory(dir=parent) as directory:
            server = Postgres(Path(initdb).parent, directory)
            server.start()
            try:
                yield server
            finally:
                server.crash(check=False)

    return start


@pytest.fixture
def postgres(start_postgres):
    with start_postgres() as server:
        yield server


@pytest.fixture
def pooled_url(postgres, require):
    """`postgres`, through a PgBouncer of its own."""
    program = require(shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer"), "PgBouncer is not installed")
    with pgbouncer(program, postgres) as url:
        yield url


class Disk:
    def __init__(self, path):
        self.path = path

    @contextmanager
    def full(self):
        ballast = self.path / "ballast"
        with ballast.open("wb", buffering=0) as file, suppress(OSError):
            while True:
                file.write(bytes(2**20))
        try:
            yield
        finally:
            ballast.unlink()


@pytest.fixture
def disk():
    """A small file system, to be filled."""
    with tempfile.TemporaryDirectory() as path:
        if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", path], capture_output=True).returncode:
            pytest.skip("a small disk needs the right to mount one")
        yield Disk(Path(path))
        subprocess.run(["umount", "--lazy", path], check=True)
