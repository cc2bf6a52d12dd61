"""Prometheus metrics, as totals of the server's processes."""

import os
from collections.abc import Iterator
from http import HTTPMethod
from pathlib import Path

import psutil
from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, ProcessCollector, values
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from degreedesk.service.db import Sessions
from degreedesk.service.ops.job_metrics import JobCollector

_BUCKETS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


class Metrics:
    def __init__(self, sessions: Sessions, folder: Path | None) -> None:
        """With `folder`, this is one of a supervisor's processes, which all keep their counts there."""
        self.registry = own = CollectorRegistry()
        self.registry.register(JobCollector(sessions))
        if folder:
            os.environ["PROMETHEUS_MULTIPROC_DIR"], own = str(folder), CollectorRegistry()
            values.ValueClass = values.get_value_class()  # it was chosen at the import, before there was a folder
            MultiProcessCollector(self.registry)
            self.registry.register(_FamilyCollector())
        else:
            ProcessCollector(registry=own)
        labels = ["method", "route"]
        self._requests = Counter("degreedesk_http_requests", "Requests answered.", [*labels, "status"], registry=own)
        self._durations = Histogram(
            "degreedesk_http_request_duration_seconds",
            "Time from a request's arrival to the end of its answer.",
            labels,
            registry=own,
            buckets=_BUCKETS,
        )

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        """`route` is the path's template. No label takes a value that a client made up, so their number is bounded."""
        method = method if method in HTTPMethod.__members__ else "other"
        self._requests.labels(method, route, status).inc()
        self._durations.labels(method, route).observe(seconds)


class _FamilyCollector(Collector):
    """The process_* metrics of the supervisor and all its processes, which the library does not add up."""

    def collect(self) -> Iterator[Metric]:
        supervisor = psutil.Process(os.getppid())
        times, totals = supervisor.cpu_times(), list(ProcessCollector(pid=os.getppid, registry=None).collect())
        added = dict.fromkeys((metric.name for metric in totals), 0.0)
        added["process_cpu_seconds"] = times.children_user + times.children_system  # of those that have died
        for child in supervisor.children():
            for metric in ProcessCollector(pid=child.pid.__int__, registry=None).collect():
                added[metric.name] += metric.samples[0].value * (metric.name != "process_start_time_seconds")
        for metric in totals:
            [own], metric.samples = metric.samples, []
            metric.add_sample(own.name, {}, own.value + added[metric.name])
            yield metric
