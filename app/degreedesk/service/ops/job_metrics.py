"""The metrics of jobs and workers. They come from the database, so a worker needs no port."""

from collections.abc import Iterator
from contextlib import suppress

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from degreedesk.service.db import OUTAGES, Sessions, check_writable
from degreedesk.service.jobs.backlog import longest_wait
from degreedesk.service.jobs.heartbeats import live_workers
from degreedesk.service.jobs.tables import Job, Status


class JobCollector(Collector):
    def __init__(self, sessions: Sessions) -> None:
        self._sessions = sessions

    def collect(self) -> Iterator[GaugeMetricFamily]:
        gauges, up = [], False
        # A database that is read-only or full can still tell of its jobs.
        with suppress(*OUTAGES):
            gauges = self._read()
            check_writable(self._sessions.kw["bind"])
            up = True
        yield GaugeMetricFamily("degreedesk_database_up", "1 if the database answers and takes writes.", value=up)
        yield from gauges

    def _read(self) -> list[GaugeMetricFamily]:
        with self._sessions() as session:
            counts = {row[0]: row[1] for row in session.execute(select(Job.status, func.count()).group_by(Job.status))}
            wait = longest_wait(session)
            workers = len(live_workers(session))
        jobs = GaugeMetricFamily("degreedesk_jobs", "Jobs by status.", labels=["status"])
        for status in Status:
            jobs.add_metric([status], counts.get(status, 0))
        return [
            jobs,
            GaugeMetricFamily(
                "degreedesk_job_wait_seconds", "Longest that a job or chunk has been waiting.", value=wait
            ),
            GaugeMetricFamily("degreedesk_workers", "Workers with a current heartbeat.", value=workers),
        ]
