import os
import resource
import shutil
import sqlite3
import stat
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from benchmarks.processes import ROOT, finished, wait_for
from degreedesk.cli import backup
from degreedesk.cli.backup import back_up
from degreedesk.cli.migrate import migrate
from degreedesk.errors import StartError
from degreedesk.service.db import create_engine
from tests.forked import Cluster
from tests.toy import merged

pytestmark = pytest.mark.skipif(bool(os.environ.get("TEST_POSTGRES_URL")), reason="runs with the SQLite tests")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "backups").mkdir()
    return tmp_path / "backups"


@pytest.mark.slow
def test_a_copy_of_a_busy_database_serves(tmp_path, folder):
    acknowledged, done = [], threading.Event()

    def write():
        while not done.is_set():
            acknowledged.append(client.post("/v1/stations", json={"name": "Busy"}).headers["Location"])

    with Cluster(f"sqlite:///{tmp_path}/live.db", tmp_path, "tests.toy") as cluster:
        client = cluster.server("--no-worker").client()
        job = client.post("/v1/toys", json={"rounds": [2]}).headers["Location"]
        writer = threading.Thread(target=write)
        writer.start()
        try:
            before = wait_for(acknowledged.copy)
            back_up(f"sqlite:///{tmp_path}/live.db", folder / "copy.db")
        finally:
            done.set()
            writer.join()
        assert [(file.name, stat.S_IMODE(file.stat().st_mode)) for file in folder.iterdir()] == [("copy.db", 0o600)]

        shutil.copy(folder / "copy.db", tmp_path / "restored.db")
        restored = cluster.server(database_url=f"sqlite:///{tmp_path}/restored.db").client()
        assert {restored.get(station).status_code for station in before} == {200}
        assert finished(restored, job)["result_url"] == merged(range(2))


@pytest.mark.parametrize("when", ["before", "meanwhile"])
def test_nothing_is_overwritten(database_url, folder, monkeypatch, when):
    file, copy = folder / "copy.db", backup._copy
    if when == "before":
        file.write_text("precious")
    else:
        monkeypatch.setattr(backup, "_copy", lambda *files: (copy(*files), file.write_text("precious")))
    with pytest.raises(StartError, match="exists"):
        back_up(database_url, file)
    assert [each.read_text() for each in folder.iterdir()] == ["precious"]


def test_a_file_system_without_links_will_do(database_url, folder, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    back_up(database_url, folder / "copy.db")
    with closing(sqlite3.connect(folder / "copy.db")) as copy:
        assert copy.execute("SELECT count(*) FROM alembic_version").fetchone() == (1,)


@pytest.mark.slow
def test_a_copy_that_runs_out_of_room_leaves_nothing(tmp_path, folder):
    engine = create_engine(f"sqlite:///{tmp_path}/live.db")
    migrate(engine)
    engine.dispose()
    ended = subprocess.run(
        [sys.executable, "-B", "-m", "degreedesk", "backup", folder / "copy.db"],
        env=os.environ | {"DEGREEDESK_DATABASE_URL": str(engine.url)},
        cwd=ROOT,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2**16, 2**16)),
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, list(folder.iterdir())) == (1, [])
    assert ended.stderr.startswith("degreedesk: cannot back up")


@pytest.mark.parametrize(
    ("content", "message"), [(None, "there is no database"), ("", "not a degreedesk"), ("text " * 99, "not a database")]
)
def test_what_is_not_our_database_is_refused(tmp_path, folder, content, message):
    source = tmp_path / "source.db"
    if content is not None:
        source.write_text(content)
    with pytest.raises(StartError, match=message):
        back_up(f"sqlite:///{source}", folder / "copy.db")
    assert (source.exists(), list(folder.iterdir())) == (content is not None, [])


def test_a_missing_folder_and_postgres_are_explained(database_url, folder):
    with pytest.raises(StartError, match=r"absent/copy\.db: No such file or directory"):
        back_up(database_url, folder / "absent/copy.db")
    with pytest.raises(StartError, match="pg_dump"):
        back_up("postgresql+psycopg://127.0.0.1/unused", folder / "copy.db")
