import re

import pytest

from degreedesk.service.http.middleware.idempotency import StoredAnswer
from degreedesk.service.jobs.tables import Job

pytestmark = pytest.mark.usefixtures("toys")
PREFIX = "/risk/weather"
stripped_or_not = pytest.mark.parametrize("sent", ["", PREFIX])


@pytest.fixture
def client(make_client):
    return make_client(root_path=PREFIX + "/")


@stripped_or_not
def test_keys_and_limits_hold_under_the_prefix(make_client, sent):
    client = make_client(root_path=PREFIX, api_keys="k", max_body_bytes=100, max_upload_bytes=1000)
    paths = ("/v1/jobs", "/metrics", f"{PREFIX}x/healthz", "/healthz", "/docs", "/", "")
    assert [client.get(sent + path).status_code for path in paths] == [401, 401, 401, 200, 200, 200, 200]
    client.headers["Authorization"] = "Bearer k"
    url = f"{sent}/v1/stations/stn_x/observations"
    assert [client.post(url, content=b"x" * size).status_code for size in (1000, 1001)] == [404, 413]
    assert client.get(f"{PREFIX}{PREFIX}/v1/jobs").status_code == 404


@stripped_or_not
def test_what_is_served_has_the_prefix_and_what_is_stored_has_not(client, session, finish_job, sent):
    first, retry = (client.post(f"{at}/v1/toys", json={}, headers={"Idempotency-Key": "a"}) for at in (sent, PREFIX))
    assert first.headers["Location"] == retry.headers["Location"] == f"{PREFIX}/v1/jobs/{first.json()['id']}"
    assert finish_job(first)["result_url"] == f"{PREFIX}/toys/0"
    assert client.get(f"{sent}/v1/jobs").json()["items"][0]["result_url"] == f"{PREFIX}/toys/0"
    assert session.query(Job).one().result_url == "/toys/0"
    assert session.query(StoredAnswer).one().headers["location"].startswith("/v1/")


@pytest.mark.parametrize(("prefix", "sent"), [("", ""), (PREFIX, ""), (PREFIX, PREFIX)])
def test_a_redirect_leaves_the_scheme_and_host_to_the_client(make_client, prefix, sent):
    response = make_client(root_path=prefix).get(f"{sent}/v1/jobs/?limit=1", follow_redirects=False)
    assert (response.status_code, response.headers["Location"]) == (307, f"{prefix}/v1/jobs?limit=1")


def test_the_pages_and_the_document_point_under_the_prefix(client):
    for page in ("/", "/?sheet=x", "/docs"):
        links = re.findall(r'(?:src|href)="(/.*?)"', client.get(page).text)
        assert {(link.startswith(PREFIX), client.get(link).status_code) for link in links} == {(True, 200)}
    assert client.get("/openapi.json").json()["servers"] == [{"url": PREFIX}]
