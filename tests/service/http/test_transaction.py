import sqlite3
from contextlib import closing

import pytest
from fastapi import Response
from sqlalchemy import event, insert
from sqlalchemy.exc import OperationalError

from degreedesk.service.db import create_engine
from degreedesk.service.http.middleware.transaction import SessionDep
from degreedesk.service.http.middleware.write_lock import wait_in_short_steps
from degreedesk.service.http.routing import Router
from degreedesk.service.jobs.tables import Heartbeat

router = Router()


@router.post("/v1/rows", response_model=int)
def add_row(ending: str, session: SessionDep):
    session.add(Heartbeat(worker_id="stands_for_a_row", expires_at=0))
    session.flush()
    if ending == "lost commit":
        event.listen(session, "before_commit", lambda _: 1 / 0)
    return {"model": 1, "unwritable": "one", "refusal": Response(status_code=409)}.get(ending, Response())


@pytest.mark.parametrize(
    ("ending", "status"),
    [("response", 200), ("model", 200), ("refusal", 409), ("unwritable", 500), ("lost commit", 500)],
)
def test_a_row_is_stored_if_and_only_if_the_answer_is_a_success(client, session, ending, status):
    client.app.include_router(router)
    assert client.post("/v1/rows", params={"ending": ending}).status_code == status
    assert session.query(Heartbeat).count() == (status == 200)


def test_a_writer_asks_for_sqlites_lock_again_and_again_until_its_patience_ends(tmp_path):
    engine, statements = create_engine(f"sqlite:///{tmp_path}/locked.db"), []
    wait_in_short_steps(engine)
    Heartbeat.__table__.create(engine)
    write = insert(Heartbeat).values(worker_id="a", expires_at=0)
    with engine.connect() as connection, closing(sqlite3.connect(tmp_path / "locked.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        connection.exec_driver_sql("PRAGMA busy_timeout = 20")
        with pytest.raises(OperationalError, match="locked"):
            connection.execute(write)

        def give_way_at_the_fifth_try(statement):
            statements.append(statement)
            if statements.count("BEGIN IMMEDIATE") == 5:
                other.rollback()

        connection.exec_driver_sql("PRAGMA busy_timeout = 9000")
        connection.connection.driver_connection.set_trace_callback(give_way_at_the_fifth_try)
        connection.execute(write)
        assert connection.exec_driver_sql("PRAGMA busy_timeout").scalar() == 9000
        connection.rollback()
        assert other.execute(f"SELECT * FROM {Heartbeat.__tablename__}").fetchall() == []
    engine.dispose()
