import gzip

import pytest
from fastapi import Response

LARGE = b"1.5," * 100_000


@pytest.fixture
def client(client):
    @client.app.post("/v1/texts")
    def text(size: int = len(LARGE)):
        return Response(LARGE[:size], 201, media_type="text/csv")

    del client.headers["Accept-Encoding"]
    return client


@pytest.mark.parametrize(
    ("lines", "encoding"),
    [
        (["br, GZIP;q=0.5"], "gzip"),
        (["br", "gzip"], "gzip"),
        (["*"], "gzip"),
        (["gzip;q=0"], None),
        (["*, gzip; q=0.000"], None),
        (["gzip;q=0.1, identity"], None),
        ([], None),
    ],
)
def test_a_large_answer_is_compressed_for_a_client_that_wants_it(client, lines, encoding):
    response = client.post("/v1/texts", headers=[("Accept-Encoding", line) for line in lines])
    assert (response.headers.get("Content-Encoding"), response.headers["Vary"]) == (encoding, "Accept-Encoding")
    assert response.content == LARGE
    assert (int(response.headers["Content-Length"]) < len(LARGE) / 10) == bool(encoding)


def test_an_answer_of_a_quotes_size_is_left_alone(client):
    assert "Content-Encoding" not in client.post("/v1/texts?size=10000", headers={"Accept-Encoding": "gzip"}).headers


@pytest.mark.parametrize("encodings", [("gzip", "identity"), ("identity", "gzip")])
def test_a_replay_is_encoded_as_the_retry_asks(client, encodings):
    for encoding in encodings:
        response = client.post("/v1/texts", headers={"Accept-Encoding": encoding, "Idempotency-Key": "once"})
        assert (response.headers.get("Content-Encoding", "identity"), response.content) == (encoding, LARGE)
    assert response.headers["Idempotent-Replayed"] == "true"


def test_a_script_is_compressed_once(client, monkeypatch):
    path, accepting = "/static/docs/swagger-ui.css", {"Accept-Encoding": "gzip"}
    plain, first = client.get(path), client.get(path, headers=accepting)
    monkeypatch.delattr(gzip, "compress")
    monkeypatch.delattr("zlib.compressobj")
    again = client.get(path, headers=accepting)
    assert [response.headers.get("Content-Encoding") for response in (plain, first, again)] == [None, "gzip", "gzip"]
    assert (plain.content, plain.headers["Vary"]) == (again.content, again.headers["Vary"])
