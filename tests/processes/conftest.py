import pytest

from benchmarks.processes import Cluster


@pytest.fixture
def make_cluster(empty_database, tmp_path):
    """make_cluster(module) gives a Cluster on an empty database, whose workers are soon missed when they die."""
    clusters = []
    with empty_database() as url:

        def make(module="app", database_url=url):
            clusters.append(Cluster(database_url, tmp_path, module, worker_timeout_seconds=1.5))
            return clusters[-1]

        yield make
        for cluster in clusters:
            cluster.__exit__()
            # Shown if the test failed.
            for process in cluster.processes:
                print(process.popen.args, process.output[-4000:], sep="\n")
