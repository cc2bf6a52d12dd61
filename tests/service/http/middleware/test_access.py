import logging
import re

import pytest

from degreedesk.service.ops.logs import JsonFormatter

FRONT_END = "https://desk.example"


def test_no_route_but_health_answers_without_a_key(make_client):
    client = make_client(api_keys="first-key")
    statuses = {
        (method, path): client.request(method, re.sub(r"\{.*?\}", "x", path)).status_code
        for path, methods in client.get("/openapi.json").json()["paths"].items()
        for method in methods
    }
    assert ("get", "/metrics") in statuses
    assert {path for (_, path), status in statuses.items() if status != 401} == {"/healthz", "/readyz"}
    assert client.get("/v1/not-a-route").status_code == 401


def test_the_docs_load_without_a_key_or_a_network(make_client):
    client = make_client(api_keys="first-key")
    page = client.get("/docs").text
    assets = re.findall(r'(?:src|href)="(.*?)"', page)
    assert "://" not in page
    assert {client.get(asset).status_code for asset in assets} == {200}
    assert client.get("/openapi.json").json()["paths"]["/v1/jobs"]["get"]["security"] == [{"ApiKey": []}]


@pytest.mark.parametrize(
    ("header", "status"),
    [
        ("Bearer first-key", 200),
        ("bearer second-key", 200),
        ("Bearer first-ke", 401),
        ("Bearer first-key,second-key", 401),
        ("Bearer ", 401),
        ("Basic first-key", 401),
        ("Bearer clé".encode(), 401),
    ],
)
def test_only_a_listed_key_is_taken_and_none_is_logged(make_client, caplog, header, status):
    caplog.set_level(logging.DEBUG, "degreedesk")
    response = make_client(api_keys="first-key, second-key").get("/v1/jobs", headers={"Authorization": header})
    assert response.status_code == status
    assert response.headers.get("WWW-Authenticate") == ("Bearer" if status == 401 else None)
    logged = "".join(map(JsonFormatter().format, caplog.records))
    assert "/v1/jobs" in logged
    assert "-ke" not in logged


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8000", 200),
        ("127.0.0.1", 200),
        ("[::1]:8000", 200),
        ("[::1]", 200),
        ("Pricer.example:443", 200),
        ("other.example", 403),
        ("localhost.example", 403),
        ("127.0.0.1.example", 403),
    ],
)
def test_without_keys_a_foreign_host_is_refused(make_client, host, status):
    client = make_client(allowed_hosts="pricer.example")
    assert client.get("/v1/jobs", headers={"Host": host}).status_code == status
    assert client.get("/healthz", headers={"Host": host}).status_code == 200


def test_with_keys_any_host_is_served(make_client):
    headers = {"Host": "other.example", "Authorization": "Bearer k"}
    assert make_client(api_keys="k").get("/v1/jobs", headers=headers).status_code == 200


@pytest.mark.parametrize(
    ("origin", "status"),
    [("http://localhost", 200), (FRONT_END, 200), ("http://localhost:81", 403), ("null", 403), (FRONT_END + "s", 403)],
)
def test_without_keys_a_foreign_origin_is_refused(make_client, origin, status):
    assert make_client(cors_origins=FRONT_END).get("/v1/jobs", headers={"Origin": origin}).status_code == status


def test_a_listed_front_end_passes_preflight_and_can_read_a_refusal(make_client):
    client = make_client(api_keys="k", cors_origins=FRONT_END + "/")
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,prefer"}
    assert client.options("/v1/quotes", headers={"Origin": FRONT_END} | asking).status_code == 200
    refusal = client.get("/v1/jobs", headers={"Origin": FRONT_END})
    assert (refusal.status_code, refusal.headers["Access-Control-Allow-Origin"]) == (401, FRONT_END)
    assert "Access-Control-Allow-Origin" not in client.get("/docs", headers={"Origin": "https://x.example"}).headers


@pytest.mark.parametrize(
    ("site", "more", "status"),
    [
        ("cross-site", {"Sec-Fetch-Mode": "no-cors"}, 403),
        ("same-site", {"Sec-Fetch-Dest": "image"}, 403),
        ("cross-site", {"Sec-Fetch-Dest": "document"}, 403),
        ("cross-site", {"Sec-Fetch-Dest": "iframe", "Sec-Fetch-User": "?1"}, 403),
        ("cross-site", {"Sec-Fetch-Dest": "document", "Sec-Fetch-User": "?1"}, 200),
        ("cross-site", {"Origin": FRONT_END}, 200),
        ("same-origin", {}, 200),
        ("none", {}, 200),
    ],
)
def test_without_keys_another_site_gets_no_work_done_by_leaving_out_its_origin(make_client, site, more, status):
    client, headers = make_client(cors_origins=FRONT_END), {"Sec-Fetch-Site": site} | more
    assert [client.get(path, headers=headers).status_code for path in ("/v1/jobs", "/")] == [status, 200]
