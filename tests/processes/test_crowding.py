"""A key that asks for more than its share, or hangs up, beside another that does neither."""

import signal
from contextlib import ExitStack, closing

import pytest

from benchmarks.load import connect
from benchmarks.processes import finished, wait_for
from degreedesk.service.http.middleware.turns import OTHERS

pytestmark = pytest.mark.slow

SHARE = OTHERS[1]


@pytest.fixture
def server(make_cluster):
    return make_cluster("tests.toy").server(api_keys="greedy,other")


def client_of(server, key):
    client = server.client()
    client.headers["Authorization"] = f"Bearer {key}"
    return client


def crowd(server, key, count, megabytes=0):
    """Requests that go on until what is returned is closed."""
    connections = ExitStack()
    for _ in range(count):
        connection = connections.enter_context(closing(connect(server)))
        connection.request("POST", f"/v1/toys/endless?megabytes={megabytes}", None, {"Authorization": f"Bearer {key}"})
    return connections


def at_work(server, count):
    wait_for(lambda: len(server.logged("at work")) >= count, 30)
    return len(server.logged("at work"))


def abandoned(server):
    return [line["status"] for line in server.logged("request") if line["path"].endswith("endless")]


def test_a_key_takes_only_its_share_and_its_work_stops_when_it_hangs_up(server):
    greedy, other = client_of(server, "greedy"), client_of(server, "other")
    with crowd(server, "greedy", 20):
        at_work(server, SHARE)
        assert other.post("/v1/stations", json={"name": "Served"}).status_code == 201
        assert {client.get("/v1/books").status_code for client in (other, greedy)} == {200}
        assert at_work(server, SHARE) == SHARE
    wait_for(lambda: abandoned(server) == [499] * 20, 20)
    assert greedy.post("/v1/stations", json={"name": "Again"}).status_code == 201
    assert not server.logged("unexpected error")


def test_large_requests_take_turns_within_a_key_but_not_between_keys(server):
    with crowd(server, "greedy", 1, megabytes=500) as first:
        at_work(server, 1)
        with crowd(server, "greedy", 3, megabytes=500), crowd(server, "other", 1, megabytes=500):
            at_work(server, 2)
            assert client_of(server, "greedy").post("/v1/stations", json={"name": "Small"}).status_code == 201
            assert at_work(server, 2) == 2
            first.close()
            assert at_work(server, 3) == 3


def test_work_that_is_still_wanted_does_not_hold_up_a_stop(server):
    with crowd(server, "greedy", 14), crowd(server, "other", 14):
        at_work(server, OTHERS[0])
        server.popen.send_signal(signal.SIGTERM)
        assert server.popen.wait(30) == 0


def test_a_keys_large_jobs_are_loaded_one_at_a_time_and_keep_no_other_waiting(server):
    def submit(client, **toy):
        return client.post("/v1/toys", json=toy).headers["Location"]

    greedy, other = client_of(server, "greedy"), client_of(server, "other")
    first = submit(greedy, rounds=[500], seconds=0.2, megabytes=500)
    wait_for(lambda: greedy.get(first).json()["status"] == "running")
    behind = [submit(greedy, megabytes=500) for _ in range(10)]
    for client, job in ((other, submit(other, megabytes=500)), (greedy, submit(greedy))):
        assert finished(client, job, 30)["status"] == "succeeded"
    assert {greedy.get(job).json()["status"] for job in behind} == {"queued"}
    for job in (behind.pop(), first):
        greedy.post(f"{job}/cancel")
    assert {finished(greedy, job)["status"] for job in behind} == {"succeeded"}
