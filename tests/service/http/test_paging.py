from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import insert, select, text

from degreedesk.service.backtests.tables import BacktestRow
from degreedesk.service.calibrations.tables import ParameterSetRow
from degreedesk.service.jobs.tables import Job
from degreedesk.service.stations.tables import Revision, Station
from tests.database_work import work_for_a_page

SIZE = 4000
SET = {"model": "new", "parameters": {}, "warnings": []}


@pytest.mark.parametrize(
    ("table", "row", "wanted"),
    [
        (Job, {"kind": "quote", "payload": {}, "status": "new"}, ["status"]),
        (ParameterSetRow, SET, ["station_id"]),
        (ParameterSetRow, SET, ["model"]),
        (ParameterSetRow, SET, ["station_id", "model"]),
        (BacktestRow, {"request": {}, "scores": [], "warnings": [], "years": []}, ["station_id"]),
        (Revision, {"action": "upload", "added": 0, "corrected": 0, "removed": 0}, ["station_id"]),
    ],
)
def test_a_filter_reads_little_if_it_matches_nearly_all_rows_or_a_few_old_ones(session, table, row, wanted):
    session.add_all(Station(id=id, name=id) for id in ("old", "new"))
    start, old = datetime(2025, 1, 1, tzinfo=UTC), dict.fromkeys(wanted, "old")
    rows = [
        {"id": str(at), "created_at": start + timedelta(seconds=at), "revision": at, "station_id": "new"}
        | row
        | (old if at < SIZE / 100 else {})
        for at in range(SIZE)
    ]
    session.execute(insert(table), rows)
    session.execute(text(f"ANALYZE {table.__tablename__}"))
    scan = work_for_a_page(session, select(table).where(table.id + "" == "none"))
    for filters in (old, dict.fromkeys(wanted, "new")):
        assert work_for_a_page(session, select(table).filter_by(**filters)) < scan / 20
    session.rollback()
