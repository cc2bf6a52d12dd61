"""The second promise: a release's database opens whole, under a real server and its worker."""

import math
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from sqlalchemy import make_url

from benchmarks.processes import finished
from tests.forked import Cluster
from tests.releases.breaks import changed_values, lost_columns, lost_fields
from tests.service.quotes.steps import codes

pytestmark = pytest.mark.slow

STORE_NOTHING = ("/v1/prices", "/v1/outlooks")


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


def answer_to(client, path, body=None):
    """What a POST gave, at once or as a job."""
    response = client.post(path, json=body)
    assert response.status_code in ((200,) if path in STORE_NOTHING else (201, 202)), response.text
    return result_of(client, response.headers["Location"]) if response.status_code == 202 else response.json()


def test_no_part_of_the_answers_goes_unchecked(upgraded):
    first = {"reads", "posts", "queued_job"}
    assert upgraded.answers.keys() in (first, first | {"more_posts", "more_queued_jobs", "asks"})
    assert all(upgraded.answers.values())


def test_everything_reads_back_as_it_was(upgraded):
    for path, old in upgraded.answers["reads"].items():
        response = upgraded.client.get(path).raise_for_status()
        assert list(changed_values(old, response.text if isinstance(old, str) else response.json())) == [], path


def test_what_is_computed_on_request_keeps_its_fields(upgraded):
    for path, old in upgraded.answers.get("asks", {}).items():
        response = upgraded.client.get(path).raise_for_status()
        losses = lost_columns(old, response.text) if isinstance(old, str) else lost_fields(old, response.json())
        assert list(losses) == [], path


def test_its_lists_gain_what_tells_their_items_apart(upgraded):
    def listed(path):
        return upgraded.client.get(path, params={"limit": 500}).raise_for_status().json()["items"]

    for item in listed("/v1/quotes"):
        contract = upgraded.client.get(f"/v1/quotes/{item['id']}").json()["contract"]
        assert (item["direction"], item["rounding"]) == (contract["payoff"]["direction"], contract["index"]["rounding"])
    assert listed("/v1/sensitivities")
    for book in listed("/v1/books"):
        numbers = [each["number"] for each in listed(f"/v1/books/{book['id']}/positions")]
        assert numbers == list(range(book["position_count"], 0, -1))
        assert all(each["request"]["scenarios"] for each in listed(f"/v1/books/{book['id']}/valuations"))


def test_the_queued_jobs_finish_with_the_figures_of_their_requests(upgraded):
    client = upgraded.client
    for job in (upgraded.answers["queued_job"], *upgraded.answers.get("more_queued_jobs", [])):
        result = result_of(client, f"/v1/jobs/{job}")
        made = client.get(f"/v1/jobs/{job}").json()
        again = answer_to(client, made["result_url"].rpartition("/")[0], result["request"])
        for figure in {"quote": ["expected_payoff"], "valuation": ["expected_payout", "cvar"]}[made["kind"]]:
            assert result[figure] == again[figure] > 0, made


def test_the_old_requests_are_taken_and_answered_with_the_old_fields(upgraded):
    # Their station changed after these were sent.
    pinned = [
        post | {"body": post["body"] | {"revision": 1}} if post["answer"]["station_id"] else post
        for post in upgraded.answers["posts"]
    ]
    for post in (*pinned, *upgraded.answers.get("more_posts", [])):
        answer = answer_to(upgraded.client, post["path"], post["body"])
        assert list(lost_fields(post["answer"], answer)) == [], post["body"]


def allowed_change(release, quote):
    """Another processor may move a price's last digits. The first release's `two_factor` prices were corrected."""
    on_two_factors = quote["model"] == "two_factor" and quote["method"] not in ("burn", "index_fit")
    return 0.02 if release.folder.name == "a8f4912" and on_two_factors else 1e-4


def halved_ties(quote):
    """Whether its model counted half of the days that land on the threshold."""
    index = quote["contract"]["index"]
    return index["type"].startswith("DAYS_") and index["unit"] == "C" and index.get("element", "mean") == "mean"


def test_every_stored_quote_replays_at_its_price(release, upgraded):
    client = upgraded.client
    quotes = {path: old for path, old in upgraded.answers["reads"].items() if path.startswith("/v1/quotes/")}
    assert quotes
    for path, old in quotes.items():
        replay = answer_to(client, f"{path}/replay")
        price, before = replay["expected_payoff"], old["expected_payoff"]
        assert math.isclose(price, before, rel_tol=1e-9) != ("replay_differs" in codes(replay))
        if halved_ties(old):  # the changelog's step gives the price that it had
            replay["request"]["contract"]["index"]["resolution"] = "exact"
            price = answer_to(client, "/v1/quotes", replay["request"])["expected_payoff"]
        assert price == pytest.approx(before, rel=allowed_change(release, old), abs=0), old["contract"]
    listed = {item["id"] for item in client.get("/v1/quotes?limit=500").json()["items"]}
    assert listed >= {old["id"] for old in quotes.values()}
