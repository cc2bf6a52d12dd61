import json
import logging

from prometheus_client.parser import text_string_to_metric_families

from degreedesk.service.ops.logs import JsonFormatter


def test_a_request_is_logged_as_json_under_the_id_in_its_answer(client, caplog):
    caplog.set_level(logging.INFO, "degreedesk")
    caplog.handler.setFormatter(JsonFormatter())
    response = client.get("/v1/jobs/job_x?private=1")
    line = json.loads(caplog.text.splitlines()[0])
    assert line["request_id"] == response.headers["X-Request-ID"]
    assert (line["method"], line["path"], line["status"]) == ("GET", "/v1/jobs/job_x", 404)
    assert "private" not in str(line)


def test_a_sound_request_id_is_kept_and_another_replaced(client):
    assert client.get("/healthz", headers={"X-Request-ID": "trace-1"}).headers["X-Request-ID"] == "trace-1"
    assert len(client.get("/healthz", headers={"X-Request-ID": "x" * 200}).headers["X-Request-ID"]) == 16


def test_metrics_count_by_route_and_not_by_path(toys, client):
    client.post("/v1/toys", json={})
    for path in ("/v1/jobs/job_a", "/v1/jobs/job_b", "/made-up"):
        client.get(path)
    families = text_string_to_metric_families(client.get("/metrics").text)
    values = {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}
    assert values["degreedesk_http_requests_total", "GET", "/v1/jobs/{job_id}", "404"] == 2
    assert values["degreedesk_http_requests_total", "GET", "other", "404"] == 1
    assert values["degreedesk_jobs", "queued"] == 1
    assert values["degreedesk_workers",] == 0
