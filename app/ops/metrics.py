"""Prometheus metrics."""

from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector

from app.db import Sessions
from app.ops.job_metrics import JobCollector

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
        self.registry.register(JobCollector(sessions))

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        """`route` is the path's template. No label takes a value that a client made up, so their number is bounded."""
        method = method if method in HTTPMethod.__members__ else "other"
        self._requests.labels(method, route, status).inc()
        self._durations.labels(method, route).observe(seconds)
