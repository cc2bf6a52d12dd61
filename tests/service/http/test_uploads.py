import asyncio
import gc
import io
import tempfile
import weakref
from contextlib import AsyncExitStack

import pytest

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.http.middleware import uploads

TABLE = b"date,tavg (C)\n2020-01-01,1.5\n"


@pytest.fixture(autouse=True)
def all_are_large(monkeypatch):
    monkeypatch.setattr(uploads, "_SPOOLED_BYTES", 1)


def upload(client):
    url = client.post("/v1/stations", json={"name": "Spooled"}).headers["Location"]
    return client.post(f"{url}/observations", content=iter([TABLE]))


def test_an_upload_needs_no_temporary_directory(client, monkeypatch):
    def nowhere():
        raise FileNotFoundError

    monkeypatch.setattr(tempfile, "gettempdir", nowhere)
    assert upload(client).status_code == 201


def test_nothing_of_a_refused_upload_stays_in_memory(client, monkeypatch):
    read = []

    def refuse(session, station_id, files, options):
        read.append(weakref.ref(files[0]))
        raise Refusal(ErrorCode.UNREADABLE_FILE, "Refused.")

    monkeypatch.setattr("degreedesk.service.stations.uploads.upload", refuse)
    gc.disable()
    try:
        assert upload(client).status_code == 422
        assert read[0]() is None
    finally:
        gc.enable()


def test_a_full_disk_gives_503_and_keeps_no_place(client, monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "TemporaryFile", lambda **_: Full())
        assert {upload(client).status_code for _ in range(33)} == {503}
    assert upload(client).status_code == 201


def test_large_uploads_are_read_singly_and_a_small_one_passes_them(monkeypatch):
    monkeypatch.setattr(uploads, "_LARGE_BYTES", 10)
    monkeypatch.setattr(uploads, "_PATIENCE_SECONDS", 0.2)
    server = uploads.Uploads(seats=1)

    async def admit(body, place):
        async def parts():
            yield body

        return await place.enter_async_context(server.admit("desk", parts(), None))

    async def three():
        async with AsyncExitStack() as place:
            await admit(b"x" * 10, place)
            with pytest.raises(Refusal):
                await admit(b"x" * 10, place)
            return await admit(b"small", place)

    assert asyncio.run(three()) == b"small"


@pytest.mark.parametrize(
    ("disposition", "end", "status"),
    [
        ('name="file"; filename="a.csv"', "--", 200),
        ('name="file"', "--", 200),
        ('name="unit"', "--", 422),
        ('name="file"; filename="a.csv"', "\r\nContent-Disposition: form-data; name=file\r\n\r\ndate", 422),
        ("nameless", "--", 422),
    ],
)
def test_a_multipart_body_is_read_whole_or_not_at_all(client, disposition, end, status):
    body = f"--edge\r\nContent-Disposition: form-data; {disposition}\r\n\r\n{TABLE.decode()}\r\n--edge{end}"
    response = client.post(
        "/v1/file-checks", content=body, headers={"Content-Type": "multipart/form-data; boundary=edge"}
    )
    assert (response.status_code, response.json().get("code")) == (
        status,
        None if status == 200 else "invalid_multipart",
    )
