"""Prometheus metrics, as totals of the server's processes.

The client library's own way to add up processes needs files, which a killed server would leave behind.
"""

import os
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from http import HTTPMethod

import numpy as np
from prometheus_client import CollectorRegistry, Metric, ProcessCollector
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from degreedesk.service.db import Sessions
from degreedesk.service.http.sharing import shared_integers
from degreedesk.service.ops.job_metrics import JobCollector

_BUCKETS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, float("inf"))
# A row is a count for each bucket, the microseconds spent, and the labels as text.
_SPENT = len(_BUCKETS)
_LABELS = _SPENT + 1
_ROW = _LABELS + 25
# Several times as many as there are methods, routes and statuses that can go together.
_ROWS = 8192


class RequestCollector(Collector):
    """Each process writes the table of its own seat, and goes on from what the last one in that seat left."""

    def __init__(self, seats: int) -> None:
        self._tables = [shared_integers(_ROWS * _ROW) for _ in range(seats)]
        self._lengths = shared_integers(seats)
        self.take_seat(0)

    def take_seat(self, seat: int) -> None:
        self._seat = seat
        self._own = dict(self._rows(seat))

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        """`route` is the path's template. No label takes a value that a client made up, so their number is bounded."""
        labels = f"{method if method in HTTPMethod.__members__ else 'other'} {route} {status}"
        row = self._own.get(labels) or self._add(labels)
        row[bisect_left(_BUCKETS, seconds)] += 1
        row[_SPENT] += round(seconds * 1e6)

    def collect(self) -> Iterator[Metric]:
        by_status: dict[tuple[str, ...], int] = defaultdict(int)
        by_route: dict[tuple[str, ...], np.ndarray] = defaultdict(lambda: np.zeros(_LABELS))
        for seat in range(len(self._tables)):
            for labels, row in self._rows(seat):
                method, route, status = labels.split()
                numbers = row[:_LABELS].tolist()
                by_status[method, route, status] += sum(numbers[:_SPENT])
                by_route[method, route] += numbers
        requests = CounterMetricFamily(
            "degreedesk_http_requests", "Requests answered.", labels=["method", "route", "status"]
        )
        for values, count in by_status.items():
            requests.add_metric(values, count)
        durations = HistogramMetricFamily(
            "degreedesk_http_request_duration_seconds",
            "Time from a request's arrival to the end of its answer.",
            labels=["method", "route"],
        )
        for values, sums in by_route.items():
            buckets = list(zip(map(floatToGoString, _BUCKETS), sums[:_SPENT].cumsum(), strict=True))
            durations.add_metric(values, buckets, sums[_SPENT] / 1e6)
        yield from (requests, durations)

    def _add(self, labels: str) -> memoryview:
        row = self._own[labels] = self._row(self._seat, len(self._own))
        text = row[_LABELS:].cast("B")
        text[:] = labels.encode().ljust(len(text))
        # Last, so that no reader sees a row without its labels.
        self._lengths[self._seat] = len(self._own)
        return row

    def _rows(self, seat: int) -> Iterator[tuple[str, memoryview]]:
        for number in range(self._lengths[seat]):
            row = self._row(seat, number)
            yield row[_LABELS:].tobytes().decode().rstrip(), row

    def _row(self, seat: int, number: int) -> memoryview:
        return self._tables[seat][number * _ROW : (number + 1) * _ROW]


class UsageCollector(Collector):
    """The standard process_* metrics, added up. The start time is that of the first seat."""

    def __init__(self, seats: int) -> None:
        self._pids = shared_integers(seats)
        # Milliseconds of processor time: as last seen, and as they stood when the seat's process started.
        self._spent = shared_integers(seats)
        self._inherited = shared_integers(seats)
        self.take_seat(0)

    def take_seat(self, seat: int) -> None:
        self._pids[seat] = os.getpid()
        self._inherited[seat] = self._spent[seat]

    def collect(self) -> Iterator[Metric]:
        totals: dict[str, Metric] = {}
        for seat in range(len(self._pids)):
            inherited = self._inherited[seat]
            for metric in ProcessCollector(pid=self._pids[seat].__int__, registry=None).collect():
                total, value = totals.setdefault(metric.name, metric), metric.samples[0].value
                if metric.name == "process_cpu_seconds":
                    self._spent[seat] = max(self._spent[seat], inherited + round(value * 1000))
                elif total is not metric and metric.name != "process_start_time_seconds":
                    _set(total, total.samples[0].value + value)
        if "process_cpu_seconds" in totals:
            _set(totals["process_cpu_seconds"], sum(self._spent) / 1000)
        yield from totals.values()


class Metrics:
    def __init__(self, sessions: Sessions, *collectors: Collector) -> None:
        self.registry = CollectorRegistry()
        for collector in (*collectors, JobCollector(sessions)):
            self.registry.register(collector)


def _set(metric: Metric, value: float) -> None:
    metric.samples = [metric.samples[0]._replace(value=value)]
