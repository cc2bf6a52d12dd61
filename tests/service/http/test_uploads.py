import asyncio
import gc
import io
import tempfile
import weakref
from contextlib import AsyncExitStack
from pathlib import Path

import pytest

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.http.middleware import uploads

TABLE = b"date,tavg (C)\n2020-01-01,1.5\n"


def upload(client):
    """With no stated length, it is treated as large."""
    url = client.post("/v1/stations", json={"name": "Spooled"}).headers["Location"]
    return client.post(f"{url}/observations", content=iter([TABLE]))


@pytest.mark.parametrize("writable", [True, False])
def test_an_upload_needs_no_temporary_directory(client, monkeypatch, writable):
    opened, real = [], tempfile.TemporaryFile

    def only_beside_the_database(dir):
        if dir is None or not writable:
            raise PermissionError
        opened.append(dir)
        return real(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", only_beside_the_database)
    assert upload(client).status_code == 201
    engine = client.app.state.engine
    assert opened == ([Path(engine.url.database).parent] if writable and engine.name == "sqlite" else [])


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
        patch.setattr(tempfile, "TemporaryFile", lambda dir: Full())
        assert {upload(client).status_code for _ in range(33)} == {503}
    assert upload(client).status_code == 201


def test_large_uploads_are_read_singly_and_a_small_one_passes_them(monkeypatch):
    monkeypatch.setattr(uploads, "_LARGE_BYTES", 10)
    monkeypatch.setattr(uploads, "_PATIENCE_SECONDS", 0.2)
    server = uploads.Uploads("sqlite:///unused.db", seats=1)

    async def admit(body, place):
        async def parts():
            yield body

        return await server.admit(parts(), None, place)

    async def three():
        async with AsyncExitStack() as place:
            await admit(b"x" * 10, place)
            with pytest.raises(Refusal):
                await admit(b"x" * 10, place)
            return await admit(b"small", place)

    assert asyncio.run(three()) == b"small"
