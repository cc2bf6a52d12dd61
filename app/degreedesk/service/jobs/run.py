"""Runs a job's task a step at a time, and keeps the job's row in step with it."""

import logging
import time
from collections.abc import Callable, Mapping
from typing import TypeVar

from propcache import cached_property
from sqlalchemy.exc import IntegrityError

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import interruptible
from degreedesk.quant.numerics.rounds import Json
from degreedesk.service.db import OUTAGES, Sessions
from degreedesk.service.jobs import service
from degreedesk.service.jobs.task import Task, TaskBuilder

T = TypeVar("T")
log = logging.getLogger(__name__)

_CHECK_SECONDS = 0.25
_RETRY_SECONDS = 1.0

INTERNAL_ERROR = Refusal(ErrorCode.INTERNAL_ERROR, "The job met a fault. The worker's log has it, by the job's id.")


class JobEndedError(Exception):
    """The job was cancelled, has failed or was finished by another worker: there is nothing more to do."""


class JobRun:
    """Each step waits out a database outage. On any other error it fails the job and raises JobEndedError."""

    def __init__(self, sessions: Sessions, builders: Mapping[str, TaskBuilder], job_id: str) -> None:
        self._sessions = sessions
        self._builders = builders
        self._job_id = job_id
        self._next_check = 0.0

    def next_chunks(self, total: Json | None) -> list[Json]:
        with interruptible(self.checkpoint):
            return self._attempt(lambda: self._task.next_chunks(total))

    def run_chunk(self, chunk: Json) -> Json:
        self._attempt(self._start)
        with interruptible(self.checkpoint):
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
                session.info["created_by"] = service.get_job(session, self._job_id).created_by
                if not service.succeed_job(session, self._job_id, task.finish(session, total)):
                    raise JobEndedError

        self._attempt(store)
        log.info("job succeeded", extra={"job_id": self._job_id})

    def fail(self, error: Refusal) -> None:
        self._outlast_outages(lambda: self._commit(service.fail_job, error))
        log.warning("job failed", extra={"job_id": self._job_id, "code": error.code})

    def checkpoint(self) -> None:
        """Raises JobEndedError soon after the job ends. It is cheap enough for any loop."""
        if time.monotonic() < self._next_check:
            return
        self._next_check = time.monotonic() + _CHECK_SECONDS
        try:
            with self._sessions() as session:
                if not service.is_unfinished(session, self._job_id):
                    raise JobEndedError
        except OUTAGES:
            # The work in hand may need no database, and is very likely still wanted.
            self._next_check = time.monotonic() + _RETRY_SECONDS

    @cached_property
    def _task(self) -> Task:
        with self._sessions() as session:
            if not service.is_unfinished(session, self._job_id):
                raise JobEndedError
            job = service.get_job(session, self._job_id)
            return self._builders[job.kind](session, job.payload)

    def _start(self) -> None:
        if not self._commit(service.start_job):
            raise JobEndedError

    def _commit(self, change: Callable[..., T], *arguments: object) -> T:
        with self._sessions.begin() as session:
            return change(session, self._job_id, *arguments)

    def _attempt(self, step: Callable[[], T]) -> T:
        try:
            return self._outlast_outages(step)
        except JobEndedError:
            raise
        except Refusal as error:
            self.fail(error)
        except IntegrityError:
            log.warning("the job's result could not be stored", extra={"job_id": self._job_id}, exc_info=True)
            self.fail(Refusal(ErrorCode.CONFLICT, "Something that the job refers to was deleted while it ran."))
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
