import socket
from pathlib import Path

import pytest

from degreedesk.cli import startup
from degreedesk.errors import StartError
from degreedesk.service.settings import Settings


@pytest.fixture(autouse=True)
def keep_the_tests_logging(monkeypatch):
    monkeypatch.setattr(startup, "configure_logging", lambda level: None)


def test_without_keys_only_loopback_is_served():
    with pytest.raises(StartError, match="DEGREEDESK_API_KEYS"):
        startup.serve("0.0.0.0", 0, with_worker=False, with_demo=False)


@pytest.mark.parametrize(("processes", "cause"), [("0", "from 1 to 64, or auto"), ("2", "cannot fork")])
def test_processes_that_cannot_be_had_are_explained(monkeypatch, processes, cause):
    monkeypatch.delattr("os.fork")
    with pytest.raises(StartError, match=cause):
        startup.serve("127.0.0.1", 0, with_worker=False, with_demo=False, processes=processes)


@pytest.mark.parametrize(("cores", "processes"), [(1, 1), (3, 3), (64, 4)])
def test_auto_is_a_process_a_core_up_to_a_cap(monkeypatch, cores, processes):
    monkeypatch.setattr("degreedesk.service.settings.CORES", cores)
    monkeypatch.setenv("DEGREEDESK_PROCESSES", "auto")
    assert startup.load_settings().processes == processes


def test_a_port_in_use_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(StartError, match="--port"):
        startup.serve("127.0.0.1", taken.getsockname()[1], with_worker=False, with_demo=False)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DEGREEDESK_API_KEYS", " , "),
        ("DEGREEDESK_API_KEYS", "a secret"),
        ("DEGREEDESK_DATABASE_URL", "mysql://user:secret@localhost/db"),
        ("DEGREEDESK_DATABASE_URL", "secret.db"),
        *(
            ("DEGREEDESK_DATABASE_URL", f"postgresql://desk:a@{rest}@db/desk")
            for rest in ("secret", "x/secret", "x/y?secret", "secret==")
        ),
        ("DEGREEDESK_DATABASE_URL", "sqlite://"),
        ("DEGREEDESK_CORS_ORIGINS", "desk.example"),
        ("DEGREEDESK_THREADS", "0"),
        ("DEGREEDESK_PROCESSES", "65"),
        ("DEGREEDESK_ROOT_PATH", "secret"),
        ("DEGREEDESK_ROOT_PATH", "//secret"),
        ("DEGREEDESK_ROOT_PATH", "/secret/.."),
        ("DEGREEDESK_ROOT_PATH", "/v1"),
        ("DEGREEDESK_TRUSTED_PROXIES", "secret.example"),
        ("DEGREEDESK_MAX_REQUESTS_PER_MINUTE", "0"),
    ],
)
def test_a_bad_setting_is_named_but_not_shown(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(StartError, match=name) as error:
        startup.load_settings()
    assert "secret" not in str(error.value)


def test_a_misspelt_setting_is_pointed_out(monkeypatch, caplog):
    monkeypatch.setenv("DEGREEDESK_API_KEY", "secret")
    startup.load_settings()
    assert caplog.messages == ["DEGREEDESK_API_KEY is not a setting, and is ignored"]


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg"])
def test_any_spelling_of_postgres_uses_the_installed_driver(scheme):
    settings = Settings(database_url=f"{scheme}://user:p%40ss@localhost/db")
    assert settings.database_url == "postgresql+psycopg://user:p%40ss@localhost/db"


def test_every_setting_is_documented():
    page = (Path(__file__).parents[2] / "docs/operations/deployment.md").read_text()
    assert [name for name in Settings.model_fields if f"DEGREEDESK_{name.upper()}" not in page] == []
