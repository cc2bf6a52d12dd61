"""The metrics of jobs and workers. They come from the database, so a worker needs no port."""

from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from app.db import OUTAGES, Sessions, utc_now
from app.jobs.heartbeats import live_workers
from app.jobs.tables import Job, Status


class JobCollector(Collector):
    def __init__(self, sessions: Sessions) -> None:
        self._sessions = sessions

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            gauges = self._read()
        except OUTAGES:
            gauges = []
        yield GaugeMetricFamily("degreedesk_database_up", "1 if the database answers.", value=bool(gauges))
        yield from gauges

    def _read(self) -> list[GaugeMetricFamily]:
        with self._sessions() as session:
            counts = {row[0]: row[1] for row in session.execute(select(Job.status, func.count()).group_by(Job.status))}
            oldest = session.scalar(select(func.min(Job.created_at)).where(Job.status == Status.QUEUED))
            workers = len(live_workers(session))
        jobs = GaugeMetricFamily("degreedesk_jobs", "Jobs by status.", labels=["status"])
        for status in Status:
            jobs.add_metric([status], counts.get(status, 0))
        wait = (utc_now() - oldest).total_seconds() if oldest else 0
        return [
            jobs,
            GaugeMetricFamily("degreedesk_job_wait_seconds", "Age of the oldest queued job.", value=wait),
            GaugeMetricFamily("degreedesk_workers", "Workers with a current heartbeat.", value=workers),
        ]
