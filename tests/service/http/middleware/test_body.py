import pytest

pytestmark = pytest.mark.usefixtures("toys")
JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize(("size", "status"), [(100, 202), (101, 413)])
def test_the_limit_holds_with_or_without_a_declared_length(make_client, declared, size, status):
    body = b"{}".ljust(size)
    content = body if declared else iter([body[:60], body[60:]])
    assert make_client(max_body_bytes=100).post("/v1/toys", content=content, headers=JSON).status_code == status


def test_uploads_have_a_limit_of_their_own(make_client):
    client = make_client(max_body_bytes=100, max_upload_bytes=1000)
    statuses = [client.post("/v1/stations/stn_x/observations", content=b"x" * n).status_code for n in (1000, 1001)]
    assert statuses == [404, 413]


def test_every_path_that_reaches_the_upload_route_counts_as_an_upload(make_client):
    response = make_client(max_body_bytes=100).post("/v1/stations/stn_x/observations%0A", content=b"x" * 1000)
    assert response.json()["code"] == "station_not_found"


@pytest.mark.parametrize(
    ("body", "code", "cause"),
    [
        (b"[" * 100_000, "json_too_deep", "recursion limit"),
        (b'{\n"seconds": }', "invalid_json", "line 2"),
        (b'{"seconds": 1, "seconds": 2}', "invalid_json", 'duplicate key "seconds"'),
        (b'{"fault": "\xe9"}', "invalid_json", "UTF-8"),
        (b'{"\\ud800": 1}', "invalid_json", "hex escape"),
        (b'{"seconds": ' + b"9" * 5000 + b"}", "invalid_json", "number out of range"),
    ],
    ids=["deep", "broken", "repeated", "latin-1", "surrogate", "long number"],
)
def test_bad_json_is_refused_with_its_cause(client, body, code, cause):
    response = client.post("/v1/toys", content=body, headers=JSON)
    assert (response.status_code, response.json()["code"]) == (422, code)
    assert cause in response.json()["detail"]


def test_a_byte_order_mark_is_passed_over(client):
    assert client.post("/v1/toys", content="{}".encode("utf-8-sig"), headers=JSON).status_code == 202
