from typing import Annotated, Literal

import pytest
from pydantic import Field

from degreedesk.schemas.base import Day, Schema, Text
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.jobs.tables import Heartbeat


class Call(Schema):
    type: Literal["call"]
    limit: float | None = Field(default=None, gt=0)


class Swap(Schema):
    type: Literal["swap"]
    strike: float


class Order(Schema):
    name: Text = "x"
    start: Day | None = None
    firm: bool = False
    legs: list[Annotated[Call | Swap, Field(discriminator="type")]] = Field(default_factory=list)


@pytest.fixture
def client(client):
    @client.app.post("/v1/orders")
    def order(order: Order, session: SessionDep):
        session.add(Heartbeat(worker_id="stands_for_a_row", expires_at=0))
        session.flush()
        if order.name == "bug":
            raise RuntimeError("a secret of the source")

    return client


def problem(response, status):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    assert response.json()["status"] == status
    return response.json()


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ('{"legs": [{"type": "call"}, {"type": "call", "limit": -1}]}', "legs.1.limit"),
        ('{"legs": [{"type": "call", "limit": NaN}]}', "legs.0.limit"),
        ('{"legs": [{"type": "call", "limit": 1e999}]}', "legs.0.limit"),
        ('{"legs": [{"type": "call", "limit": true}]}', "legs.0.limit"),
        ('{"legs": [{"type": "call", "limt": 1}]}', "legs.0.limt"),
        ('{"legs": [{"type": "swap"}]}', "legs.0.strike"),
        ('{"legs": [{"type": "cap"}]}', "legs.0.type"),
        ('{"start": 0}', "start"),
        ('{"start": "2019-02-30"}', "start"),
        ('{"start": "9999-01-01"}', "start"),
        ('{"name": "a\\u0000b"}', "name"),
        ("[]", "body"),
        ("", "body"),
    ],
)
def test_the_field_at_fault_is_named(client, body, field):
    answer = problem(client.post("/v1/orders", content=body, headers={"Content-Type": "application/json"}), 422)
    assert [error["field"] for error in answer["errors"]] == [field]
    assert answer["detail"].startswith(f"{field}: ")


def test_a_boolean_is_taken_where_one_is_meant(client):
    assert client.post("/v1/orders", json={"firm": True}).status_code == 200


def test_json_sent_as_a_form_is_told_its_remedy(client):
    response = client.post("/v1/orders", content="{}", headers={"Content-Type": "application/x-www-form-urlencoded"})
    assert "Content-Type: application/json" in problem(response, 415)["detail"]


def test_unknown_ids_routes_and_methods_are_problems(client):
    assert problem(client.get("/v1/jobs/job_nothing"), 404)["code"] == "job_not_found"
    assert problem(client.get("/v1/nothing"), 404)["code"] == "not_found"
    response = client.put("/v1/jobs")
    assert (problem(response, 405)["code"], response.headers["Allow"]) == ("method_not_allowed", "GET, HEAD")


def test_a_bug_stores_nothing_and_shows_only_in_the_log(client, session, caplog):
    response = client.post("/v1/orders", json={"name": "bug"})
    assert "secret" not in problem(response, 500)["detail"]
    assert "secret" in caplog.text
    assert session.get(Heartbeat, "stands_for_a_row") is None


def test_a_broken_constraint_is_a_conflict(client):
    client.post("/v1/orders", json={})
    assert problem(client.post("/v1/orders", json={}), 409)["code"] == "conflict"


def test_a_database_that_cannot_be_opened_gives_503(make_client, tmp_path):
    client = make_client(database_url=f"sqlite:///{tmp_path}/absent/file.db")
    for path in ("/readyz", "/v1/jobs"):
        response = client.get(path)
        assert (problem(response, 503)["code"], response.headers["Retry-After"]) == ("database_unavailable", "2")
    assert client.get("/healthz").status_code == 200
    assert "degreedesk_database_up 0.0" in client.get("/metrics").text
