"""The jobs that a worker has in memory, and when each may come in."""

import math
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial

from cachetools import LRUCache

from degreedesk.quant.numerics.allowance import interruptible
from degreedesk.service.http.heap import give_memory_back
from degreedesk.service.http.places import LARGE_MEGABYTES, ThreadPlaces
from degreedesk.service.jobs.run import JobRun

_VISITING_MEGABYTES = 400
_WAITING_CHECK_SECONDS = 2.0  # a hundred may be waiting


class LoadedJobs:
    """It keeps its own jobs to their ends, and for their next chunks the latest of those that other workers have."""

    def __init__(self, open_run: Callable[[str], JobRun]) -> None:
        self._open_run = open_run
        self._small, self._large = ThreadPlaces(16, share=8), ThreadPlaces(2, share=1)
        # Many may wait for their chunks, so that a small one can pass, but few may load, plan or finish at once.
        self.computing = ThreadPlaces(3, share=2)
        self._own: dict[str, JobRun] = {}
        self._visiting = LRUCache[str, JobRun](_VISITING_MEGABYTES, _weight)
        self._has_worked = False
        self._lock = threading.Lock()

    @contextmanager
    def admitted(self, job_id: str) -> Iterator[JobRun]:
        """One that proves large gives up its place, and waits for another with nothing loaded."""
        run = self._open_run(job_id)
        run.wait_for_twins()
        with interruptible(partial(run.checkpoint, _WAITING_CHECK_SECONDS)):
            for places, most in ((self._small, LARGE_MEGABYTES), (self._large, math.inf)):
                with places.one(run.creator):
                    with self.computing.one(run.creator):
                        if places is self._large:
                            give_memory_back()
                        if not run.load(most):
                            continue
                    self._own[job_id] = run
                    try:
                        yield run
                    finally:
                        self._own.pop(job_id, None)
                        run.unload()
                    return

    def for_chunk(self, job_id: str) -> JobRun:
        with self._lock:
            run, self._has_worked = self._own.get(job_id) or self._visiting.get(job_id), True
        if run is None:
            (run := self._open_run(job_id)).load()
            with self._lock:
                self._visiting[job_id] = run
        return run

    def keep_only(self, unfinished: Collection[str]) -> None:
        """It also gives back what chunks have left, as one that was cut short does."""
        with self._lock:
            for job_id in self._visiting.keys() - unfinished:
                del self._visiting[job_id]
            has_worked, self._has_worked = self._has_worked, False
        if has_worked:
            give_memory_back()


def _weight(run: JobRun) -> float:
    return min(LARGE_MEGABYTES + run.megabytes, _VISITING_MEGABYTES)
