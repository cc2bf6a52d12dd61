from concurrent.futures import ThreadPoolExecutor

import pytest

from degreedesk.service.features import TASKS
from degreedesk.service.jobs import service
from degreedesk.service.jobs.run import JobEndedError, JobRun
from degreedesk.service.jobs.tables import Heartbeat
from tests.toy import ToyTask, merged

pytestmark = pytest.mark.usefixtures("toys")


def test_a_job_is_queued_then_succeeds(client, finish_job):
    accepted = client.post("/v1/toys", json={"rounds": [1, 3]})
    queued = client.get(accepted.headers["Location"]).json()
    assert queued == accepted.json()
    assert (queued["status"], queued["progress"], queued["started_at"]) == ("queued", 0, None)
    job = finish_job(accepted)
    assert (job["status"], job["progress"], job["result_url"]) == ("succeeded", 1, merged(range(4)))
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]


def test_a_refusal_fails_the_job_with_its_problem(client, finish_job):
    job = finish_job(client.post("/v1/toys", json={"fault": "refusal"}))
    assert (job["status"], job["error"]["code"], job["error"]["status"]) == ("failed", "too_much_work", 422)
    assert job["error"]["errors"] == [{"field": "rounds", "message": "There is no answer."}]


def test_a_bug_fails_the_job_and_shows_only_in_the_log(client, finish_job, caplog):
    job = finish_job(client.post("/v1/toys", json={"fault": "bug"}))
    assert job["error"]["code"] == "internal_error"
    assert "secret" not in str(job)
    assert "secret" in caplog.text


def test_cancelling_is_final_and_repeatable(client, finish_job):
    accepted = client.post("/v1/toys", json={})
    first, second = (client.post(accepted.headers["Location"] + "/cancel") for _ in range(2))
    assert first.json()["status"] == "cancelled"
    assert first.json() == second.json() == finish_job(accepted)


def test_a_finished_job_cannot_be_cancelled(client, finish_job):
    job = finish_job(client.post("/v1/toys", json={}))
    response = client.post(f"/v1/jobs/{job['id']}/cancel")
    assert (response.status_code, response.json()["code"]) == (409, "job_finished")


def test_a_job_cancelled_while_it_finishes_stores_nothing(client, session, monkeypatch):
    job_id = client.post("/v1/toys", json={}).json()["id"]

    def finish(self, session, total):
        client.post(f"/v1/jobs/{job_id}/cancel")
        session.add(Heartbeat(worker_id="stands_for_a_result", expires_at=0))
        return "/nowhere"

    monkeypatch.setattr(ToyTask, "finish", finish)
    with pytest.raises(JobEndedError):
        JobRun(client.app.state.sessions, TASKS, job_id).finish(None)
    assert session.get(Heartbeat, "stands_for_a_result") is None
    assert client.get(f"/v1/jobs/{job_id}").json()["status"] == "cancelled"


def test_progress_never_goes_back(client, session):
    job_id = client.post("/v1/toys", json={}).json()["id"]
    for progress in (0.5, 0.25):
        service.advance_job(session, job_id, progress)
    assert service.get_job(session, job_id).progress == 0.5


def test_the_queue_is_bounded_even_in_a_rush(make_client):
    client = make_client(max_queued_jobs=3)
    with ThreadPoolExecutor(8) as pool:
        responses = list(pool.map(lambda _: client.post("/v1/toys", json={}), range(8)))
    responses.sort(key=lambda response: response.status_code)
    assert [response.status_code for response in responses] == [202] * 3 + [429] * 5
    assert responses[-1].headers["Retry-After"]
    assert len(client.get("/v1/jobs").json()["items"]) == 3
    client.post(responses[0].headers["Location"] + "/cancel")
    assert client.post("/v1/toys", json={}).status_code == 202


def test_jobs_are_listed_newest_first_a_page_at_a_time(client):
    ids = [client.post("/v1/toys", json={}).json()["id"] for _ in range(5)]
    seen, query = [], {"limit": 2}
    while True:
        page = client.get("/v1/jobs", params=query).json()
        seen += [job["id"] for job in page["items"]]
        if not page["next_cursor"]:
            break
        query["cursor"] = page["next_cursor"]
    assert seen == ids[::-1]
    client.post(f"/v1/jobs/{ids[1]}/cancel")
    assert [job["id"] for job in client.get("/v1/jobs?status=cancelled").json()["items"]] == [ids[1]]
    assert client.get("/v1/jobs?cursor=nonsense").json()["errors"][0]["field"] == "cursor"


def test_a_key_that_has_filled_the_queue_leaves_each_other_a_tenth_of_it(make_client):
    client = make_client(max_queued_jobs=20, api_keys="one,two")

    def statuses(key, count):
        headers = {"Authorization": f"Bearer {key}"}
        return [client.post("/v1/toys", json={}, headers=headers).status_code for _ in range(count)]

    assert (statuses("one", 21), statuses("two", 3)) == ([202] * 20 + [429], [202, 202, 429])


@pytest.mark.parametrize("end", ["succeeded", "failed", "cancelled"])
def test_a_job_that_has_ended_keeps_nothing_of_its_request(client, session, finish_job, end):
    accepted = client.post("/v1/toys", json={"ballast": "x" * 1000, "fault": "refusal" if end == "failed" else None})
    if end == "cancelled":
        client.post(accepted.headers["Location"] + "/cancel")
    assert finish_job(accepted)["status"] == end
    assert service.get_job(session, accepted.json()["id"]).payload == {}
