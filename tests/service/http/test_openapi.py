"""The OpenAPI document, and the service held to it by schemathesis."""

import os
import subprocess
import sys

import pytest

from benchmarks.demo import DEMO_QUOTE
from tests.forked import Cluster

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "ignored_auth",
)


def test_every_field_and_parameter_is_described(client):
    document = client.get("/openapi.json").json()
    fields = {
        f"{name}.{field}": schema
        for name, model in document["components"]["schemas"].items()
        for field, schema in model.get("properties", {}).items()
    }
    parameters = {
        f"{path} {parameter['name']}": parameter
        for path, operations in document["paths"].items()
        for operation in operations.values()
        for parameter in operation.get("parameters", ())
    }
    assert [name for name, schema in (fields | parameters).items() if not schema.get("description")] == []


@pytest.mark.slow
def test_generated_requests_get_no_500_and_no_answer_outside_the_schema(compiled_kernels, empty_database, tmp_path):
    # Requests lean to the demo's ids, so that they get past the look-up. Heavy ones become jobs that nobody runs.
    # `format=csv` answers as the `.csv` route does, and is documented there.
    parameters = '"path.station_id" = "stn_demo"\n"query.format" = "json"'
    (tmp_path / "schemathesis.toml").write_text(f"[parameters]\n{parameters}\n")
    with empty_database() as url, Cluster(url, tmp_path, api_keys="fuzz", max_inline_seconds=0.1) as cluster:
        server = cluster.server("--demo", "--no-worker")
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
            *("--header", "Authorization: Bearer fuzz", "--checks", ",".join(CHECKS)),
            *("--phases", os.environ.get("FUZZ_PHASES", "examples,fuzzing"), "--seed", "1"),
            *("--max-examples", os.environ.get("FUZZ_EXAMPLES", "10"), "--generation-database", "none"),
            *("--suppress-health-check", "all", "--no-shrink", "--no-color"),
        ]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        faults = [line for line in server.output.splitlines() if '"ERROR"' in line]
        assert (run.returncode, faults) == (0, []), run.stdout + run.stderr
        assert '"path": "/v1/quotes", "status": 201' in server.output


def example_of(described, schemas):
    """What /docs fills in: the first example of a parameter, body or field, or else an object of its fields' ones."""
    schema = described.get("schema", described)
    schema = schemas[schema["$ref"].split("/")[-1]] | schema if "$ref" in schema else schema
    for holder in (described, schema):
        if examples := holder.get("examples"):
            return examples[0] if isinstance(examples, list) else next(iter(examples.values()))["value"]
        if "example" in holder:
            return holder["example"]
    fields = {name: example_of(field, schemas) for name, field in schema.get("properties", {}).items()}
    return {name: value for name, value in fields.items() if value is not None} or None


def test_every_example_succeeds_on_the_demo(client, demo):
    document = client.get("/openapi.json").json()
    schemas, answers = document["components"]["schemas"], {}
    for path, operations in document["paths"].items():
        for method in operations.keys() - {"delete"}:
            operation, given = operations[method], {"path": {}, "query": {}, "header": {}}
            for parameter in operation.get("parameters", ()):
                if (value := example_of(parameter, schemas)) is not None:
                    given[parameter["in"]][parameter["name"]] = value
            if path.count("{") > len(given["path"]):
                continue  # the id of a result, which the demo has none of
            contents = operation.get("requestBody", {}).get("content", {None: {}})
            for media_type in contents.keys() - {"multipart/form-data", "application/octet-stream"}:
                body = {
                    "json" if media_type == "application/json" else "content": example_of(contents[media_type], schemas)
                }
                response = client.request(method, path.format(**given["path"]), params=given["query"], **body)
                answers[method, path, media_type] = response
    assert len(answers) > 20
    assert {call: response.text for call, response in answers.items() if response.is_error} == {}


def test_an_example_without_the_demo_says_how_to_get_it(client):
    assert "serve --demo" in client.post("/v1/quotes", json=DEMO_QUOTE).json()["detail"]
    assert "--demo" not in client.get("/v1/stations/stn_other").json()["detail"]


def test_a_default_that_a_request_may_leave_out_is_still_stated(client):
    level = client.get("/openapi.json").json()["components"]["schemas"]["QuoteIn"]["properties"]["risk_level"]
    assert "default" not in level and level["description"].endswith("Default: `0.99`.")


def test_each_csv_route_gives_the_file_that_its_twin_gives_on_request(client, demo):
    client.post("/v1/quotes", json=DEMO_QUOTE)
    valuation = client.post("/v1/books/bok_demo/valuations", json={"valuation_date": str(demo), "scenarios": 1000})
    ids = {"station_id": "stn_demo", "parameter_set_id": "par_demo", "book_id": "bok_demo"}
    paths = [path for path in client.get("/openapi.json").json()["paths"] if path.endswith(".csv")]
    assert len(paths) == 5
    for path in (each.format(**ids, valuation_id=valuation.json()["id"]) for each in paths):
        period = {"start": "2020-01-01", "end": "2020-01-05"} if "series" in path or "observations" in path else {}
        twin, file = path.removesuffix(".csv"), client.get(path, params=period)
        assert file.headers["content-type"].startswith("text/csv") and len(file.text.splitlines()) > 1
        assert client.get(twin, params=period | {"format": "csv"}).text == file.text
        assert client.get(twin, params=period, headers={"Accept": "text/csv"}).text == file.text
        assert client.get(twin, params=period).headers["content-type"] == "application/json"
