"""The durable workflows: one a job, which plans and merges, and one a chunk, which any worker may run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from dbos import DBOS, SetEnqueueOptions, WorkflowHandle, error

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.rounds import Json, run_rounds
from degreedesk.service.jobs.loaded import LoadedJobs
from degreedesk.service.jobs.queue import CHUNK_QUEUE, JOB_WORKFLOW
from degreedesk.service.jobs.run import JobEndedError, JobRun

POLL_SECONDS = 0.1
# A chunk that kills its worker must not go on to kill them all. A job's own workflow does little, and lives through
# every restart of a long job.
_CHUNK_RECOVERIES = 3
_JOB_RECOVERIES = 25

WORKER_LOST = Refusal(
    ErrorCode.WORKER_LOST,
    "The job's worker died each time it was tried. Check the workers' logs and memory, then send it again.",
)


def declare_workflows(jobs: LoadedJobs, running: list[str]) -> None:
    """Register the workflows with DBOS, and keep in `running` the ids of those that run here.

    A recovered job replays its recorded steps, and so merges the same results. Steps are known by their position, so
    to add or drop one would break the jobs that an earlier release began.
    """
    waiting: list[str] = []

    @DBOS.workflow(name="chunk", max_recovery_attempts=_CHUNK_RECOVERIES)
    def run_chunk(job_id: str, chunk: Json) -> Json:
        try:
            with _listed(running):
                return {"result": jobs.for_chunk(job_id).run_chunk(chunk)}
        except JobEndedError:
            return None

    @DBOS.step(name="plan")
    def plan(run: JobRun, total: Json | None) -> list[Json] | None:
        try:
            with jobs.computing.one(run.creator):
                run.checkpoint()
                return run.next_chunks(total)
        except JobEndedError:
            return None

    def enqueue(run: JobRun, job_id: str, chunk: Json, position: int) -> WorkflowHandle[Json]:
        run.checkpoint()
        # Lower runs first: a new job's first chunks pass the later ones of a large job.
        with SetEnqueueOptions(priority=position + 1):
            return DBOS.enqueue_workflow(CHUNK_QUEUE, run_chunk, job_id, chunk)

    def result_of(run: JobRun, handle: WorkflowHandle[Json]) -> Json:
        run.checkpoint()
        try:
            # The more jobs wait, the less often each asks, so that together they load the database no more.
            outcome = handle.get_result(polling_interval_sec=POLL_SECONDS * max(1, len(waiting) / 5))
        except error.DBOSAwaitedWorkflowMaxRecoveryAttemptsExceeded:
            run.fail(WORKER_LOST)
            outcome = None
        except error.DBOSAwaitedWorkflowCancelledError:
            outcome = None
        if outcome is None:
            raise JobEndedError
        return outcome["result"]

    def to_the_end(run: JobRun, job_id: str) -> None:
        position, progress = 0, 0.0

        def next_round(total: Json | None) -> list[Json]:
            if (chunks := plan(run, total)) is None:
                raise JobEndedError
            return chunks

        def on_workers(chunks: Sequence[Json]) -> Iterator[Json]:
            nonlocal position, progress
            handles = [enqueue(run, job_id, chunk, position + offset) for offset, chunk in enumerate(chunks)]
            position += len(chunks)
            # Another round may follow, so a round never claims all that is left.
            stride = (1 - progress) / (len(chunks) + 1)
            for handle in handles:
                yield result_of(run, handle)
                progress += stride
                run.advance(progress)

        with suppress(JobEndedError):
            total = run_rounds(next_round, on_workers, run.merge, None)
            with jobs.computing.one(run.creator):
                run.finish(total)

    @DBOS.workflow(name=JOB_WORKFLOW, max_recovery_attempts=_JOB_RECOVERIES)
    def run_job(job_id: str) -> None:
        # The chunks that an ended job leaves in the queue are the worker's to drop.
        with _listed(running), suppress(JobEndedError), jobs.admitted(job_id) as run, _listed(waiting):
            to_the_end(run, job_id)


@contextmanager
def _listed(ids: list[str]) -> Iterator[None]:
    """A list and not a set, since a workflow that was taken over may run here twice."""
    workflow_id = DBOS.workflow_id
    assert workflow_id is not None
    ids.append(workflow_id)
    try:
        yield
    finally:
        ids.remove(workflow_id)
