from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import update

from degreedesk.service.db import utc_now
from degreedesk.service.http.middleware.idempotency import KeyedRequest, StoredAnswer, forget_old_keys

pytestmark = pytest.mark.usefixtures("toys")
KEY = {"Idempotency-Key": "7f3c"}


def count(client, **options):
    return len(client.get("/v1/jobs", **options).json()["items"])


def test_a_retry_gets_the_first_answer_however_its_json_is_laid_out(client):
    first = client.post("/v1/toys", json={"rounds": [2], "seconds": 1}, headers=KEY)
    headers = KEY | {"Content-Type": "application/json"}
    retry = client.post("/v1/toys", content='{ "seconds": 1, "rounds": [2] }', headers=headers)
    assert (retry.status_code, retry.content) == (202, first.content)
    assert retry.headers["Location"] == first.headers["Location"]
    assert retry.headers["Idempotent-Replayed"] == "true"
    assert "Idempotent-Replayed" not in first.headers
    assert count(client) == 1


@pytest.mark.parametrize(("url", "body"), [("/v1/toys", {"seconds": 2}), ("/v1/toys?a=1", {}), ("/v1/stations", {})])
def test_a_different_request_is_refused(client, url, body):
    client.post("/v1/toys", json={}, headers=KEY)
    response = client.post(url, json=body, headers=KEY)
    assert (response.status_code, response.json()["code"]) == (422, "idempotency_key_reused")
    assert count(client) == 1


def test_a_retried_upload_is_known_under_a_new_multipart_boundary(client):
    url = client.post("/v1/stations", json={"name": "Retried"}).headers["Location"] + "/observations?unit=C"
    first, retry, other = (
        client.post(url, files={"file": ("a.csv", f"date,tavg\n2020-01-01,{value}\n")}, headers=KEY)
        for value in (1.5, 1.5, 2.5)
    )
    assert (retry.status_code, retry.content, other.status_code) == (201, first.content, 422)


def test_a_refused_request_does_not_use_up_its_key(client):
    assert client.post("/v1/toys", json={"seconds": "soon"}, headers=KEY).status_code == 422
    assert client.post("/v1/toys", json={}, headers=KEY).status_code == 202


def test_simultaneous_twins_create_one_thing(client):
    with ThreadPoolExecutor(8) as pool:
        responses = list(pool.map(lambda _: client.post("/v1/toys", json={}, headers=KEY), range(8)))
    assert {(response.status_code, response.content) for response in responses} == {(202, responses[0].content)}
    assert count(client) == 1


def test_nothing_is_created_if_the_answer_cannot_be_stored(client, monkeypatch):
    monkeypatch.setattr(KeyedRequest, "remember", lambda *_: 1 / 0)
    assert client.post("/v1/toys", json={}, headers=KEY).status_code == 500
    assert count(client) == 0


def test_each_api_key_has_its_own_keys(make_client):
    client = make_client(api_keys="one,two")
    for api_key in ("one", "two", "one"):
        client.post("/v1/toys", json={}, headers=KEY | {"Authorization": f"Bearer {api_key}"})
    assert count(client, headers={"Authorization": "Bearer one"}) == 2


def test_an_overlong_key_is_refused(client):
    response = client.post("/v1/toys", json={}, headers={"Idempotency-Key": "k" * 256})
    assert response.json()["errors"][0]["field"] == "Idempotency-Key"


@pytest.mark.parametrize(("hours", "jobs"), [(23, 1), (25, 2)])
def test_a_key_is_kept_for_a_day(client, session, hours, jobs):
    client.post("/v1/toys", json={}, headers=KEY)
    session.execute(update(StoredAnswer).values(created_at=utc_now() - timedelta(hours=hours)))
    forget_old_keys(session)
    session.commit()
    client.post("/v1/toys", json={}, headers=KEY)
    assert count(client) == jobs
