"""Runs a job's task a step at a time, and keeps the job's row in step with it."""

import logging
import math
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

from propcache import cached_property
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm.exc import ObjectDeletedError

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import interruptible, metered
from degreedesk.quant.numerics.rounds import Json
from degreedesk.service.db import OUTAGES, Sessions
from degreedesk.service.http.heap import give_memory_back
from degreedesk.service.jobs import service
from degreedesk.service.jobs.task import Pinned, Task, TaskBuilder

T = TypeVar("T")
log = logging.getLogger(__name__)

_CHECK_SECONDS = 0.25
_RETRY_SECONDS = 1.0

INTERNAL_ERROR = Refusal(ErrorCode.INTERNAL_ERROR, "The job met a fault. The worker's log has it, by the job's id.")


class JobEndedError(Exception):
    """The job was cancelled, has failed or was finished by another worker: there is nothing more to do."""


class _TooLargeError(Exception):
    pass


class JobRun:
    """Each step waits out a database outage. On any other error it fails the job and raises JobEndedError."""

    def __init__(self, sessions: Sessions, builders: Mapping[str, TaskBuilder], job_id: str) -> None:
        self._sessions = sessions
        self._builders = builders
        self._job_id = job_id
        self._next_check, self._has_ended = 0.0, False
        self.megabytes, self._most_megabytes = 0.0, math.inf

    @cached_property
    def creator(self) -> str | None:
        return self._attempt(lambda: self._commit(service.get_job).created_by)

    def wait_for_twins(self) -> None:
        while self._attempt(lambda: self._commit(service.has_earlier_twin)):
            time.sleep(_RETRY_SECONDS)

    def load(self, most_megabytes: float = math.inf) -> bool:
        """False, with nothing kept, as soon as the task is seen to need more."""
        self._most_megabytes = most_megabytes
        try:
            self._attempt(lambda: self._task)
        except _TooLargeError:
            return False
        finally:
            self._most_megabytes = math.inf
        return True

    def unload(self) -> None:
        vars(self).pop("_task", None)
        give_memory_back()

    def next_chunks(self, total: Json | None) -> list[Json]:
        return self._attempt(lambda: self._task.next_chunks(total))

    def run_chunk(self, chunk: Json) -> Json:
        self._attempt(self._start)
        return self._attempt(lambda: self._task.run_chunk(chunk))

    def merge(self, total: Json | None, result: Json) -> Json:
        return self._attempt(lambda: self._task.merge(total, result))

    def advance(self, progress: float) -> None:
        self._attempt(lambda: self._commit(service.advance_job, progress))

    def finish(self, total: Json | None) -> None:
        def store() -> None:
            self._start()
            task = self._task
            with self._sessions.begin() as session:
                session.info["created_by"] = self.creator
                if not service.succeed_job(session, self._job_id, task.finish(session, total)):
                    raise JobEndedError

        self._attempt(store)
        log.info("job succeeded", extra={"job_id": self._job_id})

    def fail(self, error: Refusal) -> None:
        self._outlast_outages(lambda: self._commit(service.fail_job, error))
        log.warning("job failed", extra={"job_id": self._job_id, "code": error.code})

    def checkpoint(self, patience: float = 0.0) -> None:
        """Raises JobEndedError soon after the job ends, or `patience` seconds later. Any loop can afford it."""
        if time.monotonic() >= self._next_check and not self._has_ended:
            self._next_check = time.monotonic() + _CHECK_SECONDS + patience
            try:
                self._has_ended = not self._commit(service.is_unfinished)
            except OUTAGES:
                # The work in hand may need no database, and is very likely still wanted.
                self._next_check = time.monotonic() + _RETRY_SECONDS
        if self._has_ended:
            raise JobEndedError

    @cached_property
    def _task(self) -> Task:
        while (task := self._build()) is None:
            give_memory_back()
        return task

    def _build(self) -> Task | None:
        """None if it has pinned the payload instead."""
        self.megabytes = 0.0
        with self._sessions() as session, metered(self._count):
            if (job := service.work_of(session, self._job_id)) is None:
                raise JobEndedError
            built = self._builders[job.kind](session, job.payload)
        if not isinstance(built, Pinned):
            return built
        self._commit(service.pin_job, job.payload, built)
        return None

    def _count(self, megabytes: float) -> None:
        self.megabytes += megabytes
        if self.megabytes > self._most_megabytes:
            raise _TooLargeError

    def _start(self) -> None:
        if not self._commit(service.start_job):
            raise JobEndedError

    def _commit(self, change: Callable[..., T], *arguments: object) -> T:
        with self._sessions.begin() as session:
            return change(session, self._job_id, *arguments)

    def _attempt(self, step: Callable[[], T]) -> T:
        try:
            with interruptible(self.checkpoint):
                return self._outlast_outages(step)
        except (JobEndedError, _TooLargeError):
            raise
        except Refusal as error:
            self.fail(error)
        except (IntegrityError, ObjectDeletedError):
            log.warning("the job's result could not be stored", extra={"job_id": self._job_id}, exc_info=True)
            self.fail(Refusal(ErrorCode.CONFLICT, "Something that the job refers to was deleted while it ran."))
        except MemoryError:
            self.fail(Refusal(ErrorCode.OVERLOADED, "The worker ran out of memory. Give it more, then send it again."))
        except Exception:
            log.exception("unexpected error in a job", extra={"job_id": self._job_id})
            self.fail(INTERNAL_ERROR)
        raise JobEndedError

    def _outlast_outages(self, step: Callable[[], T]) -> T:
        while True:
            try:
                return step()
            except OUTAGES as error:
                log.warning("waiting for the database", extra={"job_id": self._job_id, "cause": str(error)})
                time.sleep(_RETRY_SECONDS)
