"""Tests run on SQLite, or on the Postgres server that TEST_POSTGRES_URL names, in databases of their own."""

import gc
import json
import os
import secrets
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from hypothesis import settings as hypothesis_settings
from sqlalchemy import create_engine as create_plain_engine
from sqlalchemy import make_url, text

from degreedesk.cli.demo import install_demo
from degreedesk.cli.migrate import migrate
from degreedesk.schemas.examples import yesterday
from degreedesk.service.app import create_app
from degreedesk.service.db import Base, create_engine
from degreedesk.service.features import ROUTERS, TASKS, WARM_UPS
from degreedesk.service.jobs.run import JobEndedError, JobRun
from degreedesk.service.settings import Settings
from degreedesk.valuation.calibration.fitting import calibrate
from tests import toy
from tests.clock import set_today

SHARED = Path(__file__).resolve().parents[2] / "shared"
_fits = {}

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

for name in [name for name in os.environ if name.startswith("DEGREEDESK_")]:
    del os.environ[name]


@pytest.fixture(scope="session")
def require():
    """require(found, reason) skips the test when something is absent, but fails it when CI=true."""

    def check(found, reason):
        if not found:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
        return found

    return check


@pytest.fixture(scope="session")
def shared(require):
    require(SHARED.is_dir(), "the reference data is not at ../shared")
    return SHARED


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """A context manager that gives the URL of a new database with no tables."""

    @contextmanager
    def create():
        server = os.environ.get("TEST_POSTGRES_URL")
        if not server:
            yield f"sqlite:///{tmp_path_factory.mktemp('database') / 'test.db'}"
            return
        url = make_url(server).set(drivername="postgresql+psycopg")
        name = f"degreedesk_test_{secrets.token_hex(6)}"
        admin = create_plain_engine(url, isolation_level="AUTOCOMMIT")
        with admin.connect() as connection:
            connection.execute(text(f"CREATE DATABASE {name}"))
            try:
                yield url.set(database=name).render_as_string(hide_password=False)
            finally:
                connection.execute(text(f"DROP DATABASE {name} WITH (FORCE)"))
        admin.dispose()

    return create


@pytest.fixture(scope="session")
def engine(empty_database):
    with empty_database() as url:
        engine = create_engine(url)
        migrate(engine)
        yield engine
        engine.dispose()


@pytest.fixture
def database_url(engine):
    """A migrated database with no rows."""
    with engine.begin() as connection:
        for table in reversed(Base.metadata.sorted_tables):
            connection.execute(table.delete())
    return engine.url.render_as_string(hide_password=False)


@pytest.fixture
def make_client(database_url):
    """make_client(**settings) gives a client of an application with those settings and no worker."""
    clients = []

    def make(**settings):
        app = create_app(Settings(**{"database_url": database_url} | settings))
        clients.append(TestClient(app, base_url="http://localhost").__enter__())
        return clients[-1]

    yield make
    for client in clients:
        client.__exit__(None, None, None)


@pytest.fixture
def client(make_client):
    return make_client()


@pytest.fixture
def session(client):
    """A session on the client's database. Commit for the client to see what it wrote."""
    with client.app.state.sessions() as session:
        yield session


@pytest.fixture
def fitted_once(monkeypatch):
    """For tests that only need a set: the same days and options are fitted once in a process."""

    def remembered(series, options):
        key = series.start, series.values.tobytes(), options
        if key not in _fits:
            _fits[key] = calibrate(series, options)
        return _fits[key]

    monkeypatch.setattr("degreedesk.valuation.calibration.fitting.calibrate", remembered)


@pytest.fixture
def today_is(monkeypatch):
    """today_is("2026-12-31") moves the service's clock to that date."""
    return partial(set_today, monkeypatch)


@pytest.fixture
def demo(session, fitted_once):
    """Installs the demo as a start would today, and gives its last day."""
    install_demo(session, last_day := yesterday())
    session.commit()
    return last_day


@pytest.fixture
def finish_job(client):
    """finish_job(response) runs the job of a 202 response here and now, and gives the job as the API shows it."""

    def finish(response):
        assert response.status_code == 202, response.text
        run = JobRun(client.app.state.sessions, TASKS, response.json()["id"])
        total = None
        with suppress(JobEndedError):
            while chunks := run.next_chunks(total):
                for chunk in chunks:
                    # Results pass between workers as JSON.
                    result = json.loads(json.dumps(run.run_chunk(json.loads(json.dumps(chunk)))))
                    total = run.merge(total, result)
            run.finish(total)
        return client.get(response.headers["Location"]).json()

    return finish


@pytest.fixture
def toys(monkeypatch):
    """Ask for this before a client, to give it POST /v1/toys: see tests/toy.py."""
    monkeypatch.setattr("degreedesk.service.app.ROUTERS", [*ROUTERS, toy.router])
    monkeypatch.setitem(TASKS, "toy", toy.build)


@pytest.fixture(scope="session")
def compiled_kernels():
    """Fills the kernels' cache, so that processes started afterwards do not each compile them."""
    for warm_up in WARM_UPS:
        warm_up()


def pytest_configure():
    """Every full collection, and there are several at the exit, would otherwise walk all that was imported."""
    gc.freeze()


def pytest_collection_finish():
    gc.freeze()


def pytest_collection_modifyitems(items):
    """The slowest files start first, so that no core is left alone with one at the end."""
    slow = (
        "tests/service/web/",
        "tests/clients/",
        "tests/service/http/test_openapi.py",
        "tests/test_installed.py",
        "tests/processes/",
    )
    items.sort(key=lambda item: not item.nodeid.startswith(slow))
