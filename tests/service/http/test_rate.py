import pytest
from fastapi.testclient import TestClient

from degreedesk.service.http.access import rate
from degreedesk.service.http.problems import RateLimited


@pytest.fixture
def clock(monkeypatch):
    seconds = [1000.0]
    monkeypatch.setattr(rate, "monotonic_ns", lambda: round(seconds[0] * 1e9))
    return seconds


def test_each_key_has_its_limit_and_is_told_truly_when_to_return(make_client, clock):
    client = make_client(api_keys="one,two", max_requests_per_minute=3)

    def get(key):
        return client.get("/v1/jobs", headers={"Authorization": f"Bearer {key}"})

    assert [get("one").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert get("two").status_code == 200
    clock[0] += 20.5
    assert (get("one").json()["code"], get("one").headers["Retry-After"]) == ("rate_limited", "40")
    clock[0] += 39
    assert get("one").headers["Retry-After"] == "1"
    clock[0] += 1
    assert [get("one").status_code for _ in range(4)] == [200, 200, 200, 429]


def test_without_keys_each_address_has_its_limit_and_probes_and_pages_have_none(make_client, clock):
    app = make_client(max_requests_per_minute=1).app
    first, second = (TestClient(app, "http://localhost", client=(f"192.0.2.{n}", 1)) for n in (1, 2))
    assert [client.get("/v1/jobs").status_code for client in (first, first, second)] == [200, 429, 200]
    assert {
        first.get(path).status_code for path in ("/healthz", "/readyz", "/", "/desk/books", "/static/desk.css")
    } == {200}


def test_a_crowd_takes_no_more_room_and_frees_nobody(clock):
    limit = rate.RateLimit(2, groups=1)
    for caller in ("loud", "loud", *map(str, range(1000))):
        limit.count(caller)
    with pytest.raises(RateLimited):
        limit.count("loud")
