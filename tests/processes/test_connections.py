"""What an engine makes of a Postgres that is slow, and of a connection that is lost."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from degreedesk.service.db import OUTAGES, create_engine
from degreedesk.service.settings import Settings
from tests.processes.relay import relay

pytestmark = pytest.mark.slow


@pytest.fixture
def engine_at():
    engines = []
    yield lambda url: engines.append(create_engine(Settings(database_url=url).database_url)) or engines[-1]
    for engine in engines:
        engine.dispose()


def run(engine, statement):
    with engine.begin() as connection:
        result = connection.execute(text(statement))
        return result.scalar() if result.returns_rows else None


def test_slow_work_goes_on_but_an_answer_that_never_comes_is_an_outage(postgres, pooled_url, engine_at):
    postgres.ask("CREATE TABLE marks (mark int)")
    # One of each pair sleeps while the other waits for its lock.
    slow = "SELECT {0} FROM pg_advisory_xact_lock({0}), LATERAL (SELECT pg_sleep(5 - extract(epoch FROM "
    slow += "clock_timestamp() - now()))) AS rest"
    direct, pooled = engine_at(postgres.url), engine_at(pooled_url)
    with ThreadPoolExecutor(5) as pool, relay(postgres, lambda writes: "muted") as url:
        muted = pool.submit(run, engine_at(url), "INSERT INTO marks VALUES (1)")
        answers = pool.map(run, [direct, direct, pooled, pooled], map(slow.format, [1, 1, 2, 2]))
        assert list(answers) == [1, 1, 2, 2]
        try:
            assert isinstance(muted.exception(timeout=30), OUTAGES)
        finally:
            postgres.cut_connections()
    assert postgres.ask("SELECT count(*) FROM marks") == 1
    # The pool's connections have just been closed by the server, and nobody has to notice.
    assert run(direct, "SELECT 3") == 3


def test_state_is_kept_on_the_server_unless_there_is_a_pooler(postgres, pooled_url, engine_at):
    prepared = "SELECT count(*) FROM pg_prepared_statements"
    direct, pooled = engine_at(postgres.url), engine_at(pooled_url)
    assert max(run(direct, prepared) for _ in range(10)) > 0
    assert max(run(pooled, prepared) for _ in range(10)) == 0
    keepalive = "SHOW tcp_keepalives_idle"
    assert run(direct, keepalive) == "10"
    assert {run(pooled, keepalive) for _ in range(10)} == {postgres.ask(keepalive)}
