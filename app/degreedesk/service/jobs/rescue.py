"""Picks up work that has stopped though no worker died. DBOS would leave it as it is for ever."""

import logging
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from itertools import takewhile

from dbos import DBOS, error

from degreedesk.service.db import Sessions
from degreedesk.service.jobs import service
from degreedesk.service.jobs.queue import JobQueue
from degreedesk.service.jobs.run import INTERNAL_ERROR

log = logging.getLogger(__name__)

list_workflows = partial(DBOS.list_workflows, load_input=False, load_output=False)
# Steps wait out an outage, so an error that comes back this often is not one.
_RETRIES = 3


class Rescue:
    """Neither way of picking work up counts towards `worker_lost`."""

    def __init__(self, sessions: Sessions, queue: JobQueue, worker_id: str, running: Collection[str]) -> None:
        self._sessions = sessions
        self._queue = queue
        self._worker_id = worker_id
        self._running = running
        self._idle: set[tuple[str, int | None]] = set()
        self._retries = Counter[str]()

    def requeue_lost_claims(self) -> None:
        """A worker that claims work, and never hears that the claim was committed, owns it without knowing."""
        owned = list_workflows(status="PENDING", executor_id=self._worker_id)
        idle = {(each.workflow_id, each.dequeued_at) for each in owned if each.workflow_id not in self._running}
        # Work seen idle only once may be just starting or ending.
        lost = sorted(workflow_id for workflow_id, _ in idle & self._idle)
        self._idle = idle
        if lost:
            log.warning("queueing lost work again", extra={"worker_id": self._worker_id, "lost": lost})
            DBOS.resume_workflows(lost)

    def revive_jobs(self) -> None:
        """An unfinished job needs a workflow, and one that has not ended in an error."""
        with self._sessions() as session:
            unfinished = service.unfinished_jobs(session)
        if not unfinished:
            return
        statuses = {each.workflow_id: each.status for each in list_workflows(workflow_ids=unfinished)}
        for job_id in unfinished:
            if job_id not in statuses:
                log.warning("queueing a job again", extra={"job_id": job_id})
                with self._sessions.begin() as session:
                    self._queue.enqueue(session, job_id)
            elif statuses[job_id] == "ERROR":
                self._retry(job_id)

    def _retry(self, job_id: str) -> None:
        if self._retries[job_id] >= _RETRIES:
            with self._sessions.begin() as session:
                service.fail_job(session, job_id, INTERNAL_ERROR)
            log.warning("job failed", extra={"job_id": job_id, "code": INTERNAL_ERROR.code})
            return
        log.warning("trying a job again", extra={"job_id": job_id})
        # Another worker may be doing the same, and then DBOS refuses.
        with suppress(error.DBOSException):
            for chunk in list_workflows(parent_workflow_id=job_id, status="ERROR"):
                DBOS.rewind_workflow(chunk.workflow_id)
            # The steps before the error are kept, so that the same chunks are merged.
            kept = list(takewhile(lambda step: not step["error"], DBOS.list_workflow_steps(job_id)))
            DBOS.rewind_workflow(job_id, start_step=len(kept) + 1)
        self._retries[job_id] += 1
