from datetime import date

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text
from sqlalchemy.orm import Session

from degreedesk.cli.migrate import migrate
from degreedesk.cli.startup import prepare_database
from degreedesk.errors import StartError
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.record import Record
from degreedesk.quant.observations.series import Element
from degreedesk.schemas.books.books import BookIn
from degreedesk.schemas.stations.upload_options import UploadOptions
from degreedesk.service.books.service import create_book, get_book
from degreedesk.service.books.tables import PositionRow
from degreedesk.service.calibrations.tables import ParameterSetRow
from degreedesk.service.db import Base, create_engine
from degreedesk.service.jobs.queue import migrate_queue
from degreedesk.service.jobs.tables import Job, Status
from degreedesk.service.settings import Settings
from degreedesk.service.stations.revisions import read_record
from degreedesk.service.stations.service import (
    create_station,
    get_revision,
    get_station,
    restore_revision,
    store_observations,
)
from degreedesk.service.stations.uploads import upload
from tests.service.stations.steps import weather

HOLDERS = ("quotes", "sensitivities", "jobs")
ADDED_COLUMNS = {
    "0007": [("parameter_sets", column) for column in ("seasonal_trend", "level_doubt", "seasonal_skew")],
    "0008": [("parameter_sets", "adjustments")],
    "0010": [
        (table, "created_by") for table in ("stations", "station_revisions", "parameter_sets", "backtests", "jobs")
    ],
    "0011": [(table, "forecast_id") for table in HOLDERS],
    "0012": [("parameter_sets", "element"), ("parameter_sets", "quantile_map")],
    "0014": [
        ("observation_years", "marks"),
        ("stations", "doubted_days"),
        ("station_revisions", "doubted"),
        ("station_revisions", "confirmed"),
    ],
    "0015": [
        ("stations", "extremes"),
        ("station_revisions", "target"),
        ("parameter_sets", "request"),
        ("jobs", "subject"),
        ("books", "last_number"),
        ("positions", "number"),
    ],
    "0016": [
        ("parameter_sets", column)
        for column in ("day_shape", "seasonal_kappa", "spread_trend", "wander", "forecast_fading", "daily_dependence")
    ],
    "0018": [("books", "leg_count"), ("jobs", "makes")],
}


def rewind(connection, version):
    connection.execute(text(f"UPDATE alembic_version SET version_num = '{version}'"))
    for table, column in (each for later, columns in ADDED_COLUMNS.items() if later > version for each in columns):
        connection.execute(text(f"DROP INDEX IF EXISTS ix_{table}_{column}"))
        connection.execute(text(f"ALTER TABLE {table} DROP COLUMN {column}"))
    for table in ("holds", "valuations", "positions", "books", "forecasts") if version < "0011" else ():
        connection.execute(text(f"DROP TABLE {table}"))


def test_migrations_from_empty_match_the_tables(engine, tmp_path):
    # On SQLite the job engine's tables lie among ours.
    queue_only = create_engine(f"sqlite:///{tmp_path}/queue.db")
    migrate_queue(queue_only)
    theirs = inspect(queue_only).get_table_names()
    queue_only.dispose()
    assert not Base.metadata.tables.keys() & theirs

    migrate(engine)
    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": lambda name, *_: name not in theirs})
        assert compare_metadata(context, Base.metadata) == []


def test_a_commit_waits_for_the_disk(engine):
    query, durable = ("PRAGMA synchronous", 2) if engine.name == "sqlite" else ("SHOW synchronous_commit", "on")
    with engine.connect() as connection:
        assert connection.scalar(text(query)) == durable


def test_a_database_from_a_later_release_is_refused(empty_database):
    with empty_database() as url:
        engine = create_engine(url)
        with engine.begin() as connection:
            connection.execute(text("CREATE TABLE alembic_version AS SELECT '9999' AS version_num"))
        engine.dispose()
        with pytest.raises(StartError, match="later release"):
            prepare_database(Settings(database_url=url))


def test_a_station_that_a_few_extremes_had_taken_over_gets_its_means_back(empty_database):
    means, extremes = np.full(400, 10.0), np.append(np.full(5, 12.0), np.full(395, np.nan))
    with empty_database() as url:
        engine = create_engine(url)
        migrate(engine)
        with Session(engine) as session, session.begin():
            for id, days in (("few", 400), ("enough", 8)):
                record = Record.of(date(2000, 1, 1), tmax=extremes[:days], tmin=extremes[:days], tavg=means[:days])
                store_observations(session, create_station(session, id, id).id, record)
        with engine.begin() as connection:  # as the first release had them
            connection.execute(text("UPDATE stations SET daily_mean = 'midpoint', days = 5, last_date = '2000-01-05'"))
            rewind(connection, "0006")
        migrate(engine)
        with Session(engine) as session:
            summaries = [
                (each.daily_mean, each.days, each.last_date)
                for each in (get_station(session, id) for id in ("few", "enough"))
            ]
        engine.dispose()
    assert summaries == [("reported", 400, date(2001, 2, 3)), ("midpoint", 5, date(2000, 1, 5))]


def test_an_earlier_calibration_has_no_adjustments_and_a_set_given_by_hand_has_null(empty_database):
    with empty_database() as url:
        engine = create_engine(url)
        migrate(engine)
        with Session(engine) as session, session.begin():
            for id, station in (("fitted", create_station(session, "Test").id), ("by_hand", None)):
                session.add(ParameterSetRow(id=id, model="gaussian", parameters={}, warnings=[], station_id=station))
        with engine.begin() as connection:
            rewind(connection, "0007")
        migrate(engine)
        with Session(engine) as session:
            stored = [session.get(ParameterSetRow, id).adjustments for id in ("fitted", "by_hand")]
        engine.dispose()
    assert stored == [[], None]


def test_a_spike_that_an_earlier_release_stored_stays_observed_until_it_is_sent_again(empty_database):
    days = weather("temperate", 400)
    days.loc["2001-12-20", "tmax"] = 45

    def doubted_after(part):
        upload(session, "old", [File(None, part.to_csv().encode())], UploadOptions(unit="C"))
        return get_station(session, "old").doubted_days

    with empty_database() as url:
        engine = create_engine(url)
        migrate(engine)
        with Session(engine) as session, session.begin():
            record = Record.of(date(2001, 1, 1), tmax=days.tmax.to_numpy(), tmin=days.tmin.to_numpy())
            stored = record.between(record.start, date(2001, 12, 20))
            store_observations(session, create_station(session, "Old", "old").id, stored)
        with engine.begin() as connection:
            rewind(connection, "0013")
        migrate(engine)
        with Session(engine) as session:
            revision = get_revision(session, "old", 1)
            counts = [get_station(session, "old").doubted_days, revision.doubted, revision.confirmed]
            counts += [doubted_after(days["2001-12-21":]), doubted_after(days)]
            first = read_record(session, "old", 1).extremes(Element.TMAX)
        engine.dispose()
    assert (counts, first.values[-1]) == ([0, 0, 0, 0, 1], 45)


def test_stored_quotes_gain_a_forecast_without_being_copied_or_losing_an_index(empty_database):
    def storage(connection):
        """Where the table and each of its indexes lie."""
        in_sqlite = "SELECT name, rootpage FROM sqlite_master WHERE tbl_name = 'quotes'"
        in_postgres = "SELECT relname, relfilenode FROM pg_class WHERE relname LIKE '%quotes%'"
        return dict(connection.execute(text(in_sqlite if engine.name == "sqlite" else in_postgres)).all())

    with empty_database() as url:
        engine = create_engine(url)
        migrate(engine)
        with engine.begin() as connection:
            rewind(connection, "0010")
            columns = "id, created_at, valuation_date, summary, document"
            insert = text(f"INSERT INTO quotes ({columns}) VALUES ('q', '2026-01-01', '2026-01-01', '{{}}', :quote)")
            connection.execute(insert, {"quote": '{"contract": {"index": {}, "payoff": {"direction": null}}}'})
            before = storage(connection)
        migrate(engine)
        with engine.connect() as connection:
            after, held = storage(connection), connection.execute(text("SELECT id, forecast_id FROM quotes")).all()
        engine.dispose()
    assert "ix_quotes_station_id_created_at" in before
    assert after == before | {"ix_quotes_forecast_id": after["ix_quotes_forecast_id"]}
    assert held == [("q", None)]


def test_an_earlier_restore_gains_its_target_and_a_station_its_extremes(empty_database):
    def state(session):
        return get_station(session, "old").extremes, [get_revision(session, "old", n).target for n in range(1, 6)]

    with empty_database() as url:
        engine = create_engine(url)
        migrate(engine)
        with Session(engine) as session, session.begin():
            create_station(session, "Old", "old")
            for year in (2000, 2001, 2003):
                crossed = Record.of(date(year, 12, 30), tmax=np.array([5.0, 0, np.nan]), tmin=np.array([1.0, 2, 3]))
                store_observations(session, "old", crossed)
            for revision in (1, 2):
                restore_revision(session, "old", revision)
            before = state(session)
        with engine.begin() as connection:
            rewind(connection, "0014")
        migrate(engine)
        with Session(engine) as session:
            after = state(session)
        engine.dispose()
    assert after == before and before[1] == [None, None, None, 1, 2] and before[0]["tmin"]["days"] == 4


def test_an_earlier_book_counts_its_legs_and_only_unfinished_jobs_keep_their_requests(empty_database):
    with empty_database() as url:
        migrate(engine := create_engine(url))
        with Session(engine) as session, session.begin():
            create_book(session, BookIn(name="Old"), "bok")
            for at, terms in enumerate([{}, {"basket": None}, {"basket": [{}, {}, {}]}]):
                session.add(PositionRow(id=f"pos{at}", book_id="bok", book_revision=at, terms=terms))
            session.add_all(Job(id=status, kind="quote", status=status, payload={"a": 1}) for status in Status)
            session.flush()
            rewind(session.connection(), "0017")
        migrate(engine)
        with Session(engine) as session:
            assert get_book(session, "bok").leg_count == 5
            assert [status for status in Status if session.get(Job, status).payload] == ["queued", "running"]
        engine.dispose()
