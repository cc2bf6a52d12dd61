"""Prometheus metrics. Those of jobs and workers come from the database, so a worker needs no port."""

from collections.abc import Iterator
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from app.db import OUTAGES, Sessions, utc_now
from app.jobs.heartbeats import live_workers
from app.jobs.tables import Job, Status

_BUCKETS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


class Metrics:
    def __init__(self, sessions: Sessions) -> None:
        self.registry = CollectorRegistry()
        self._requests = Counter(
            "degreedesk_http_requests", "Requests answered.", ["method", "route", "status"], registry=self.registry
        )
        self._durations = Histogram(
            "degreedesk_http_request_duration_seconds",
            "Time from a request's arrival to the end of its answer.",
            ["method", "route"],
            buckets=_BUCKETS,
            registry=self.registry,
        )
        ProcessCollector(registry=self.registry)
        self.registry.register(_JobCollector(sessions))

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        """`route` is the path's template. No label takes a value that a client made up, so their number is bounded."""
        method = method if method in HTTPMethod.__members__ else "other"
        self._requests.labels(method, route, status).inc()
        self._durations.labels(method, route).observe(seconds)


class _JobCollector(Collector):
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
