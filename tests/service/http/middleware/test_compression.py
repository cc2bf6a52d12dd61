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


@pytest.mark.parametrize(("lines", "encoding"), [(["br, gzip;q=0.5"], "gzip"), (["br"], None), ([], None)])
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


def test_a_script_is_compressed_and_sent_again_only_if_it_has_changed(client):
    path = "/static/docs/swagger-ui.css"
    plain, first = client.get(path), client.get(path, headers={"Accept-Encoding": "gzip"})
    assert (first.headers["Content-Encoding"], first.content) == ("gzip", plain.content)
    assert client.get(path, headers={"If-None-Match": first.headers["ETag"]}).status_code == 304
