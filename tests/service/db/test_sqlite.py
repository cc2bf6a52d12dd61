import os
import sqlite3
import stat
from contextlib import closing

import pytest

from degreedesk.cli.migrate import migrate
from degreedesk.service.db import create_engine, sqlite

pytestmark = pytest.mark.skipif(bool(os.environ.get("TEST_POSTGRES_URL")), reason="runs with the SQLite tests")


@pytest.fixture(autouse=True)
def generous_umask():
    earlier = os.umask(0)
    yield
    os.umask(earlier)


def modes_in_use(url, folder):
    engine = create_engine(url)
    migrate(engine)
    modes = {file.name: stat.S_IMODE(file.stat().st_mode) for file in folder.glob("data.db*")}
    engine.dispose()
    assert modes.keys() == {"data.db", "data.db-wal", "data.db-shm"}
    return set(modes.values())


@pytest.mark.parametrize("name", ["{}/data.db", "{}/link", "file:{}/data.db?uri=true"])
def test_a_new_file_is_its_owners_alone(tmp_path, name):
    (tmp_path / "link").symlink_to("data.db")
    assert modes_in_use(f"sqlite:///{name.format(tmp_path)}", tmp_path) == {0o600}


@pytest.mark.parametrize(("mode", "warned"), [(0o660, False), (0o644, True)])
def test_an_existing_file_keeps_its_mode(tmp_path, caplog, mode, warned):
    (tmp_path / "data.db").touch(mode)
    assert modes_in_use(f"sqlite:///{tmp_path}/data.db", tmp_path) == {mode}
    assert ("chmod" in caplog.text) == warned


def test_a_lock_makes_the_service_unready_only_once_a_write_has_given_up(engine, make_client, monkeypatch):
    monkeypatch.setattr(sqlite, "BUSY_SECONDS", 0.1)
    client = make_client()
    with closing(sqlite3.connect(engine.url.database)) as holder:
        holder.execute("BEGIN IMMEDIATE")
        assert client.get("/readyz").status_code == 200
        assert client.post("/v1/stations", json={"name": "Late"}).status_code == 503
        assert client.get("/readyz").status_code == 503
        assert client.get("/v1/stations").status_code == 200
    assert client.get("/readyz").status_code == 200
