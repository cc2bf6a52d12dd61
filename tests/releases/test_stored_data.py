"""The second promise: a release's database opens whole, under a real server and its worker."""

import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from sqlalchemy import make_url

from benchmarks.processes import finished
from tests.forked import Cluster
from tests.releases.breaks import changed_values, lost_fields


@pytest.fixture(scope="module")
def upgraded(release, empty_database, require, tmp_path_factory, compiled_kernels):
    """A `client` of today's service on the release's database, and the `answers` that the release gave on it."""
    with empty_database() as url, Cluster(url, tmp_path_factory.mktemp("logs")) as cluster:
        database = make_url(url)
        if database.get_backend_name() == "sqlite":
            Path(database.database).write_bytes(release.read("sqlite.db.gz"))
            answers = release.json("sqlite-answers.json.gz")
        else:
            psql = require(shutil.which("psql"), "restoring a release's dump needs psql")
            target = database.set(drivername="postgresql").render_as_string(hide_password=False)
            command = [psql, "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", target]
            subprocess.run(command, input=release.read("postgres.sql.gz"), check=True, stdout=subprocess.DEVNULL)
            answers = release.json("postgres-answers.json.gz")
        with cluster.server().client() as client:
            yield SimpleNamespace(client=client, answers=answers)


def result_of(client, job_url):
    job = finished(client, job_url)
    assert job["status"] == "succeeded", job
    return client.get(job["result_url"]).raise_for_status().json()


def created(client, response):
    """What a POST made, at once or as a job."""
    assert response.status_code in (201, 202), response.text
    return response.json() if response.status_code == 201 else result_of(client, response.headers["Location"])


def test_everything_reads_back_as_it_was(upgraded):
    assert upgraded.answers["reads"]
    for path, old in upgraded.answers["reads"].items():
        response = upgraded.client.get(path).raise_for_status()
        assert list(changed_values(old, response.text if isinstance(old, str) else response.json())) == [], path


def test_the_queued_job_finishes_with_the_figures_of_its_request(upgraded):
    client = upgraded.client
    quote = result_of(client, f"/v1/jobs/{upgraded.answers['queued_job']}")
    again = created(client, client.post("/v1/quotes", json=quote["request"]))
    assert quote["expected_payoff"] == again["expected_payoff"] > 0


def test_the_old_requests_are_taken_and_answered_with_the_old_fields(upgraded):
    client = upgraded.client
    assert upgraded.answers["posts"]
    for post in upgraded.answers["posts"]:
        # The station changed after these were sent.
        pinned = {"revision": 1} if post["answer"]["station_id"] else {}
        answer = created(client, client.post(post["path"], json=post["body"] | pinned))
        assert list(lost_fields(post["answer"], answer)) == [], post["body"]


def test_every_stored_quote_can_be_replayed(upgraded):
    client = upgraded.client
    quotes = {path: old for path, old in upgraded.answers["reads"].items() if path.startswith("/v1/quotes/")}
    assert quotes
    for path, old in quotes.items():
        replay = created(client, client.post(f"{path}/replay"))
        same = replay["expected_payoff"] == pytest.approx(old["expected_payoff"], rel=1e-9, abs=0)
        assert same != ("replay_differs" in [warning["code"] for warning in replay["warnings"]])
    listed = {item["id"] for item in client.get("/v1/quotes?limit=500").json()["items"]}
    assert listed >= {old["id"] for old in quotes.values()}
