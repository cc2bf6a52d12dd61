"""A worker: runs jobs and chunks, picks up those that have stopped, and prunes finished work."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta
from functools import partial

from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer
from sqlalchemy import event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DBAPIError

from degreedesk.errors import StartError
from degreedesk.service.db import OUTAGES, create_engine, create_sessions, new_id, utc_now
from degreedesk.service.http.middleware.idempotency import forget_old_keys
from degreedesk.service.jobs import backlog, heartbeats, service
from degreedesk.service.jobs.loaded import LoadedJobs
from degreedesk.service.jobs.queue import APPLICATION, CHUNK_QUEUE, ENGINE_VERSION, JOB_QUEUE, JOB_WORKFLOW, JobQueue
from degreedesk.service.jobs.rescue import Rescue, list_workflows
from degreedesk.service.jobs.run import JobRun
from degreedesk.service.jobs.task import TaskBuilder
from degreedesk.service.jobs.workflows import POLL_SECONDS, WORKER_LOST, declare_workflows
from degreedesk.service.settings import Settings

log = logging.getLogger(__name__)

_BEATS_A_TIMEOUT = 5
# By then, no worker is still writing to a finished job's records.
_TIMEOUTS_BEFORE_PRUNING = 3
_BROKEN = ["CANCELLED", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]
_DROP_SECONDS = 0.5
_RESCUE_SECONDS = 1.0


class Worker:
    """One a process. There is no way to stop it but to `retire` and end the process, which is safe at any moment."""

    def __init__(self, settings: Settings, builders: Mapping[str, TaskBuilder]) -> None:
        self.id = new_id("wrk")
        self._timeout = settings.worker_timeout_seconds
        self._engine = create_engine(settings.database_url)
        event.listen(self._engine, "handle_error", _have_dbos_wait)
        self._sessions = create_sessions(self._engine)
        self._jobs = LoadedJobs(partial(JobRun, self._sessions, builders))
        self._retired = threading.Event()
        self._beating = threading.Lock()
        self._last_beat = time.monotonic()
        self._sweep_after = 0.0

    def start(self) -> None:
        config = DBOSConfig(
            name=APPLICATION,
            application_version=ENGINE_VERSION,
            executor_id=self.id,
            system_database_url=self._engine.url.render_as_string(hide_password=False),
            system_database_engine=self._engine,
            serializer=DBOSPortableJSONSerializer(),
            run_migrations=False,
            # No workflow waits for a message, and LISTEN would take a connection that a pooler cannot give.
            use_listen_notify=False,
            log_level="WARNING",
        )
        DBOS(config=config)
        running: list[str] = []
        declare_workflows(self._jobs, running)
        rescue = Rescue(self._sessions, JobQueue(self._engine), self.id, running)
        try:
            self._beat()
        except DBAPIError as error:
            raise StartError(f"a worker cannot write to the database. {error.orig}") from None
        DBOS.launch()
        DBOS.register_queue(JOB_QUEUE, polling_interval_sec=POLL_SECONDS)
        # One chunk at a time: a chunk spreads itself over the worker's threads.
        DBOS.register_queue(CHUNK_QUEUE, polling_interval_sec=POLL_SECONDS, worker_concurrency=1)
        self._repeat(self._beat, self._timeout / _BEATS_A_TIMEOUT)
        self._repeat(self._sweep, self._timeout / _BEATS_A_TIMEOUT)
        self._repeat(rescue.requeue_lost_claims, _RESCUE_SECONDS)
        self._repeat(rescue.revive_jobs, _RESCUE_SECONDS)
        self._repeat(self._drop_unwanted_chunks, _DROP_SECONDS)
        self._repeat(self._tidy, self._timeout)
        log.info("worker started", extra={"worker_id": self.id})

    def retire(self) -> None:
        """Drop the heartbeat, so that others take this worker's work at once and not after the timeout."""

        def drop() -> None:
            with self._beating, suppress(*OUTAGES), self._sessions.begin() as session:
                heartbeats.retire(session, self.id)

        self._retired.set()
        # A database that is down or locked must not hold up the exit.
        dropping = threading.Thread(target=drop, daemon=True)
        dropping.start()
        dropping.join(timeout=2)
        log.info("worker stopped", extra={"worker_id": self.id})

    def _repeat(self, chore: Callable[[], None], seconds: float) -> None:
        def loop() -> None:
            while not self._retired.is_set():
                try:
                    chore()
                except OUTAGES as error:
                    log.warning("waiting for the database", extra={"worker_id": self.id, "cause": str(error)})
                except Exception:
                    log.exception("unexpected error in a worker", extra={"worker_id": self.id})
                self._retired.wait(seconds)

        threading.Thread(target=loop, name=chore.__name__, daemon=True).start()

    def _beat(self) -> None:
        with self._beating:
            if self._retired.is_set():
                return
            with self._sessions.begin() as session:
                heartbeats.beat(session, self.id, self._timeout)
        if self._is_late():
            # What held this beat up held up the others' too. Give them time to show that they are alive.
            self._sweep_after = time.monotonic() + self._timeout
        self._last_beat = time.monotonic()

    def _is_late(self) -> bool:
        return time.monotonic() - self._last_beat > self._timeout / 2

    def _sweep(self) -> None:
        # Owners first: a worker beats before it takes work, so a new one cannot be missed below.
        pending = list_workflows(status="PENDING")
        owners = {workflow.executor_id for workflow in pending if workflow.executor_id} - {self.id}
        if not owners:
            return
        with self._sessions() as session:
            dead = sorted(owners - heartbeats.live_workers(session))
        if dead and not self._is_late() and time.monotonic() >= self._sweep_after:
            log.warning("taking over from dead workers", extra={"worker_id": self.id, "dead": dead})
            DBOS.recover_workflows(dead)

    def _drop_unwanted_chunks(self) -> None:
        with self._sessions() as session:
            unwanted = backlog.unwanted_chunks(session)
        if unwanted:
            DBOS.cancel_workflows(unwanted)

    def _tidy(self) -> None:
        workflows = partial(list_workflows, name=JOB_WORKFLOW)
        broken = [workflow.workflow_id for workflow in workflows(status=_BROKEN)]
        cutoff = utc_now() - timedelta(seconds=self._timeout * _TIMEOUTS_BEFORE_PRUNING)
        old = [each.workflow_id for each in workflows(status="SUCCESS", completed_before=cutoff.isoformat())]
        erred = [each.workflow_id for each in workflows(status="ERROR", completed_before=cutoff.isoformat())]
        with self._sessions.begin() as session:
            old += [job_id for job_id in erred if not service.is_unfinished(session, job_id)]
            for job_id in broken:
                service.fail_job(session, job_id, WORKER_LOST)
            heartbeats.forget_dead_workers(session)
            forget_old_keys(session)
            unfinished = service.unfinished_jobs(session)
        self._jobs.keep_only(unfinished)
        for job_id in old + broken:
            DBOS.delete_workflow(job_id, delete_children=True)


def _have_dbos_wait(context: ExceptionContext) -> None:
    """DBOS retries whatever lost it a connection. At other outages, such as a full SQLite, it drops the workflow."""
    # SQLAlchemy sets the first only if an earlier listener has replaced the error.
    error = getattr(context, "chained_exception", context.sqlalchemy_exception)
    if isinstance(error, OUTAGES) and isinstance(error, DBAPIError):
        error.connection_invalidated = True
